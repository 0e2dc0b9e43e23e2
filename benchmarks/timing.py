"""What the benchmarks share."""

import json
import re
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import psutil

CASES = Path(__file__).parents[1] / "configs" / "cases"
COMMAND = [sys.executable, "-m", "camwright"]


def best_seconds(jobs: Mapping[str, Callable[[], object]], repeats: int, calls: int = 1) -> dict[str, float]:
    """The least time of each job. They take turns, so a busy machine slows all alike."""
    times: dict[str, list[float]] = {name: [] for name in jobs}
    for _ in range(repeats + 1):
        for name, job in jobs.items():
            start = time.perf_counter()
            for _ in range(calls):
                job()
            times[name].append((time.perf_counter() - start) / calls)
    return {name: min(seconds[1:]) for name, seconds in times.items()}


def watched(command: Sequence[object], **options: object) -> tuple[float, list[float]]:
    """A command's time, and ten times a second the resident megabytes of its largest process."""
    start, sizes = time.perf_counter(), []
    process = psutil.Popen(
        list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, **options
    )
    while True:
        try:
            if process.wait(0.1):
                raise RuntimeError(f"{command} failed")
            return time.perf_counter() - start, sizes
        except psutil.TimeoutExpired:
            try:
                sizes.append(max(each.memory_info().rss for each in (process, *process.children(True))) / 1e6)
            except psutil.Error:
                continue


def run_job(code: str, argument: object, environment: dict[str, str] | None = None) -> object:
    """Run some code in a process of its own. It gets `argument`, and leaves its answer in `result`."""
    program = f"import json, sys\nargument = json.load(sys.stdin)\n{code}\nprint(json.dumps(result))"
    options = {"input": json.dumps(argument), "env": environment, "text": True, "stdout": subprocess.PIPE}
    return json.loads(subprocess.run([sys.executable, "-c", program], check=True, **options).stdout)


def own_folder(environment, folder):
    """The options of a command that has a folder and a Prefect history to itself."""
    folder.mkdir()
    plain = {key: value for key, value in environment.items() if not key.startswith("PREFECT_")}
    return {
        "cwd": folder,
        "env": {
            **plain,
            "CAMWRIGHT_HOME": str(folder / "camwright"),
            "PREFECT_HOME": str(folder / "stock"),
            "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
            "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "120",
            "DO_NOT_TRACK": "1",
        },
    }


def design_seconds(spec, turn, place):
    """Under a new name each time, so that no stage comes from the cache."""
    (place["cwd"] / "spec.yaml").write_text(re.sub("(?m)^name: .*", f"name: run-{turn}", spec.read_text()))
    return watched([*COMMAND, "design", "spec.yaml"], **place)
