"""Whole commands: `design` against an empty flow on Prefect's stock server, and `check` against its imports."""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from statistics import median

from timing import CASES, best_seconds, watched

EMPTY_FLOW = """
import cadquery, ezdxf, matplotlib.figure, pandas, scipy.optimize
from prefect import flow, task

@task
def step(number): return number

@flow
def empty():
    for number in range(7): step(number)

empty()
"""
COMMAND = [sys.executable, "-m", "camwright"]

with tempfile.TemporaryDirectory() as name:
    folder = Path(name)
    environment = {key: value for key, value in os.environ.items() if not key.startswith("PREFECT_")} | {
        "CAMWRIGHT_HOME": str(folder / "camwright"),
        "PREFECT_HOME": str(folder / "stock"),
        "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
        "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "120",
        "DO_NOT_TRACK": "1",
    }
    (folder / "empty.py").write_text(EMPTY_FLOW)
    ours, stock = [], []
    for turn in range(6):
        # A new name each time, so that no stage comes from the cache.
        spec = (
            (CASES / "rocker-inertial.yaml").read_text().replace("name: rocker-inertial", f"name: run-{turn}")
        )
        (folder / "spec.yaml").write_text(spec)
        ours.append(watched([*COMMAND, "design", "spec.yaml"], cwd=folder, env=environment))
        stock.append(watched([sys.executable, "empty.py"], cwd=folder, env=environment))
design, empty = (median(seconds for seconds, _ in runs[1:]) for runs in (ours, stock))
print(
    f"design: {design:.2f} s warm, {ours[0][0]:.1f} s the first time, {max(max(s) for _, s in ours):.0f} MB a process"
)
print(f"empty flow on the stock server: {empty:.2f} s; ratio {design / empty:.2f}")

commands = {
    "check": [*COMMAND, "check", CASES / "rocker-inertial.yaml"],
    "--help": [*COMMAND, "--help"],
    "imports": [sys.executable, "-c", "import scipy.optimize, scipy.interpolate, pydantic, yaml"],
    "bare imports": [sys.executable, "-c", "import scipy, pydantic, yaml"],
}
seconds = best_seconds(
    {k: partial(subprocess.run, c, capture_output=True, check=True) for k, c in commands.items()}, 10
)
print(", ".join(f"{name}: {value:.2f} s" for name, value in seconds.items()))
