"""What the page holds, and the work that renews it after a save."""

import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from camwright.errors import CamwrightError, SpecError
from camwright.pipeline import Design, Step, run_stages
from camwright.preflight import preflight
from camwright.progress import listening
from camwright.record.identity import spec_hash
from camwright.report.digest import Digest
from camwright.report.page import report_html
from camwright.spec import Source, read_source

__all__ = ["PreviewState", "Previews"]

_MOST_KEPT = 24
_Stamp = tuple[int, int, int] | None


@dataclass(frozen=True)
class PreviewState:
    """`report` is that of the last good design. `doing` is empty when all is done."""

    report: str = ""
    errors: tuple[str, ...] = ()
    doing: str = "Reading the spec"
    reports: int = 0
    number: int = 0


class _Cancelled(BaseException):
    """No handler of errors may take this for one."""


def _stamp(path: Path) -> _Stamp:
    try:
        found = path.stat()
    except OSError:
        return None
    return found.st_mtime_ns, found.st_size, found.st_ino


class Previews:
    """Each save gets a thread of its own, so none waits for the search that it cancels. `tell` hears each outcome."""

    def __init__(self, path: Path, tell: Callable[[str], None]) -> None:
        self.path, self.tell, self.state = path, tell, PreviewState()
        self._read: dict[Path, _Stamp] = {}
        self._seen: dict[Path, _Stamp] = {}
        self._stages: dict[tuple[str, str], Any] = {}
        self._save, self._lock, self._drawing = 0, threading.Lock(), threading.Lock()
        self._workers: list[threading.Thread] = []

    def poll(self) -> None:
        """Starts anew if the spec or a file that it names has changed, and has not since the last call."""
        now = {path: _stamp(path) for path in self._read}
        settled, self._seen = now == self._seen, now
        if not self._read or (settled and now != self._read):
            self._start()

    def wait(self, seconds: float) -> None:
        for worker in self._workers:
            worker.join(seconds)

    def close(self) -> None:
        self._save += 1
        self.wait(15.0)  # a thread that is still in compiled code when Python exits aborts the process

    def _start(self) -> None:
        with self._lock:
            save = self._save = self._save + 1
        self._read = {}
        with self._guard(save):
            source = read_source(self.path, opening=lambda path: self._read.setdefault(path, _stamp(path)))
            worker = threading.Thread(target=self._work, args=(save, source), daemon=True)
            self._workers = [*filter(threading.Thread.is_alive, self._workers), worker]
            worker.start()

    @contextmanager
    def _guard(self, save: int) -> Iterator[None]:
        with suppress(_Cancelled):
            try:
                yield
            except CamwrightError as error:
                self._fail(save, *map(str, error.problems if isinstance(error, SpecError) else [error]))
            except Exception as error:  # the next save may well mend it
                traceback.print_exception(error)
                self._fail(save, f"a fault in Camwright: {error!r}")

    def _publish(self, save: int, **changes: Any) -> None:
        with self._lock:
            if save != self._save:
                raise _Cancelled
            reports = self.state.reports + ("report" in changes)
            self.state = replace(self.state, **changes, reports=reports, number=self.state.number + 1)

    def _fail(self, save: int, *errors: str) -> None:
        self._publish(save, errors=errors, doing="")
        self.tell("\n".join(f"error: {error}" for error in errors))

    def _show(self, save: int, design: Design, doing: str = "") -> str:
        summary = design.summary()
        with self._drawing:  # Matplotlib's style is global
            self._publish(save)
            report = report_html(design, summary, None)
        self._publish(save, report=report, errors=(), doing=doing)
        return (
            f"{summary['status'].upper()}  {summary['name']}: {Digest(summary, design.source.spec).outcome}"
        )

    def _work(self, save: int, source: Source) -> None:
        with self._guard(save), source.locating():
            self._publish(save, errors=(), doing="Working")
            preflight(source)
            shown = stage = ""

            def searching(text: str) -> None:
                """The first word of a search brings up the spec as it is written, to read meanwhile."""
                nonlocal shown
                if not shown:
                    shown = "The page shows the last design."
                    with suppress(CamwrightError):
                        self._show(save, Design.as_written(source), "Searching")
                        shown = "The page shows the spec as it is written."
                self._publish(save, doing=f"{shown} Searching: {stage}{source.units.text(text)}")

            def run(step: Step[..., Any], /, *given: Any, **named: Any) -> Any:
                """A save that cannot change a search's result does not repeat it."""
                nonlocal stage
                self._publish(save)
                if not (step.costly and step.costly(given[0])):
                    return step.work(*given, **named)
                key, stage = (step.name, spec_hash(given[0])), f"{step.name}, "
                if (found := self._stages.get(key)) is None:
                    found = step.work(*given, **named)
                    self._stages = dict([*self._stages.items(), (key, found)][-_MOST_KEPT:])
                return found

            with listening(searching):
                design = run_stages(source, run)
            self.tell(self._show(save, design))
