"""What the benchmarks share."""

import subprocess
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import psutil

CASES = Path(__file__).parents[1] / "configs" / "cases"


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
