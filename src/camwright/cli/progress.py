"""Progress on standard error: a live line in a terminal, plain lines in a log."""

import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn
from rich.text import Text

from camwright import progress
from camwright.messages import METRIC, Units
from camwright.tasks.progress import listening, sparsely

__all__ = ["counting", "following_search", "following_stages"]


def _console() -> Console:
    # Prefect's logs still go to its server.
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    return Console(stderr=True, markup=False, highlight=False)


class _Line:
    """What is being done now. A terminal shows every word of a search, and a log one now and then."""

    def __init__(self, doing: str) -> None:
        self.console = _console()
        self.status = self.console.status(doing)
        self.start(doing)

    def start(self, doing: str) -> None:
        self.doing, self.since = doing, time.monotonic()
        self.log = sparsely(lambda text: self.console.print(f"    {text}", soft_wrap=True))
        self.status.update(Text(doing))

    def show(self, text: str) -> None:
        if self.console.is_terminal:
            self.status.update(Text(f"{self.doing}: {text}", no_wrap=True, overflow="ellipsis"))
        else:
            self.log(text)


@contextmanager
def following_search() -> Iterator[None]:
    line = _Line("reproducing")
    with line.status, progress.listening(line.show):
        yield


@contextmanager
def following_stages(units: Units = METRIC) -> Iterator[Callable[[], None]]:
    """It gives a function that takes the display away."""
    line = _Line("starting Prefect")

    def show(step: str, state: str) -> None:
        from camwright.pipeline import STEPS  # Prefect's server starts before the library is imported.

        names = [each.name for each in STEPS]
        width = max(map(len, names)) + 3
        if state == "Running":
            line.start(f"{names.index(step) + 1}/{len(names)} {step}")
            return
        took = f"{time.monotonic() - line.since:.1f} s" if state == "Completed" else state.lower()
        line.console.print(f"  {step:<{width}}{took:>8}", style=None if state == "Completed" else "dim")

    with line.status, listening(show), progress.listening(lambda text: line.show(units.text(text))):
        yield line.status.stop


@contextmanager
def counting(total: int, what: str = "points") -> Iterator[Callable[[], None]]:
    """It is told how many points are done, or of each row. It gives a function that takes the display away."""
    console, shown, count = _console(), -1, 0
    columns = what, BarColumn(), MofNCompleteColumn(), TimeRemainingColumn()
    with Progress(*columns, console=console, disable=not console.is_terminal) as display:
        bar = display.add_task("", total=total)

        def show(step: str, said: str) -> None:
            nonlocal shown, count
            count = count + 1 if step == "row" else int(said)
            display.update(bar, completed=count)
            if step == "row":
                console.print(f"{count} of {total} {what}: {said}", soft_wrap=True)
            elif not console.is_terminal and (twentieth := 20 * count // total) > shown:
                console.print(f"{count} of {total} {what}")
                shown = twentieth

        with listening(show):
            yield display.stop
