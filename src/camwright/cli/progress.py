"""Progress on standard error: a live line in a terminal, plain lines in a log."""

import os
import time
from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

from camwright.tasks.progress import listening

__all__ = ["counting_points", "following_stages"]


def _console() -> Console:
    # Prefect's logs still go to its server.
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    return Console(stderr=True, markup=False, highlight=False)


@contextmanager
def following_stages() -> Iterator[None]:
    console, since = _console(), time.monotonic()
    with console.status("starting Prefect") as status:

        def show(step: str, state: str) -> None:
            nonlocal since
            if state == "Running":
                since = time.monotonic()
                status.update(step)
                return
            took = f"{time.monotonic() - since:.1f} s" if state == "Completed" else state.lower()
            console.print(f"  {step:<24}{took:>8}", style=None if state == "Completed" else "dim")

        with listening(show):
            yield


@contextmanager
def counting_points(total: int) -> Iterator[None]:
    console, shown = _console(), -1
    columns = "points", BarColumn(), MofNCompleteColumn(), TimeRemainingColumn()
    with Progress(*columns, console=console, disable=not console.is_terminal) as progress:
        bar = progress.add_task("", total=total)

        def show(_: str, done: str) -> None:
            nonlocal shown
            progress.update(bar, completed=int(done))
            if not console.is_terminal and (twentieth := 20 * int(done) // total) > shown:
                console.print(f"{done} of {total} points")
                shown = twentieth

        with listening(show):
            yield
