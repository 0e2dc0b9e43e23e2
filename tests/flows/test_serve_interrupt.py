import subprocess
import sys

# Prefect's runner, reduced to what matters: it outlives an error in starting a run, and pydantic makes such
# an error of a KeyboardInterrupt.
SERVE = """
import asyncio, signal
from contextlib import suppress
from camwright.cli.output import command
from camwright.flows import schedules

async def poll():
    with suppress(KeyboardInterrupt):
        signal.raise_signal(signal.SIGINT)
    await asyncio.sleep(0.1)
    print("still serving")

def serve(*deployments, **options):
    with suppress(KeyboardInterrupt):
        asyncio.run(poll())

schedules.serve = serve
with suppress(Exception), command():
    before = signal.getsignal(signal.SIGINT)
    schedules.serve_deployments([], 1)
    print("handler restored:", signal.getsignal(signal.SIGINT) is before)
"""


def test_ctrl_c_stops_serving_even_where_a_library_would_swallow_it():
    done = subprocess.run(
        [sys.executable, "-c", SERVE], capture_output=True, text=True, timeout=120, check=True
    )
    assert "still serving" not in done.stderr
    assert "handler restored: True" in done.stderr
