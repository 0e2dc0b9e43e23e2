"""What a command prints and how it exits. Results go to standard output, all else to standard error."""

import io
import json
import os
import shutil
import signal
import sys
import threading
import traceback
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, redirect_stdout, suppress
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any, ClassVar, NoReturn

import typer

from camwright.errors import CamwrightError, DamagedRecordError, InfeasibleError, Problem, SpecError

__all__ = ["AsJson", "Each", "Everything", "Out", "Output", "SpecPath", "Strict", "command"]

AsJson = Annotated[bool, typer.Option("--json", help="Print the result as one JSON document, for a program.")]
Everything = Annotated[bool, typer.Option("--all", help="Show every figure, check, part and assumption.")]
Strict = Annotated[bool, typer.Option("--strict", help="Exit with 1 if there is any warning.")]
Each = Annotated[
    Path | None,
    typer.Option(
        metavar="TABLE", help="Do it for each row of a CSV or Excel table of name and paths of the spec."
    ),
]
SpecPath = Annotated[Path, typer.Argument(metavar="SPEC", help="The spec's file: YAML, JSON or TOML.")]
Out = Annotated[
    Path, typer.Option("--out", metavar="DIR", help="The folder of the records. Default: artifacts.")
]
_USUAL_WIDTH = 100


class Output:
    """Text is never read as markup, and with `as_json` only the document is printed."""

    started: ClassVar[bool] = False

    def __init__(self, as_json: bool, strict: bool = False) -> None:
        self.as_json, self.strict, self.stdout, self.passed = as_json, strict, sys.stdout, True
        self._width: int | None = None

    def lines_of(self, show: Callable[["Output"], None]) -> int:
        """Count the lines that something would take in this terminal, or in a usual one, without printing them."""
        trial = Output(False, self.strict)
        trial.stdout = text = io.StringIO()
        trial._width = shutil.get_terminal_size((_USUAL_WIDTH, 24)).columns
        show(trial)
        return sum(-(-len(line) // trial._width) or 1 for line in text.getvalue().splitlines())

    def document(self, data: Any) -> None:
        if self.as_json:
            plain = (self.stdout.encoding or "").lower() != "utf-8"
            print(
                json.dumps(data, indent=2, ensure_ascii=plain, allow_nan=False, default=str),
                file=self.stdout,
                flush=True,
            )

    def _print(self, content: Any, **options: Any) -> None:
        if not self.as_json:
            from rich.console import Console

            console = Console(file=self.stdout, markup=False, highlight=False, emoji=False)
            console.width = self._width or (console.width if console.is_terminal else 200)
            console.print(content, **options)

    def line(self, text: str = "", style: str | None = None) -> None:
        self._print(text, style=style, soft_wrap=True)

    def table(self, heads: Sequence[str], rows: Iterable[Sequence[str]], align: str) -> None:
        """`align` has an l or an r for each column."""
        from rich import box
        from rich.table import Table
        from rich.text import Text

        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
        for head, side in zip(heads, align, strict=True):
            table.add_column(Text(head), justify="right" if side == "r" else "left", overflow="fold")
        signs = {} if (self.stdout.encoding or "").lower() == "utf-8" else {ord("≤"): "<=", ord("≥"): ">="}
        for row in rows:
            table.add_row(
                *(Text(cell.translate(signs), "bold red" if cell == "FAIL" else "") for cell in row)
            )
        self._print(table)

    def paragraph(self, text: str, style: str | None = None) -> None:
        """Prints a text, which a terminal gets wrapped at words."""
        self._print(text, style=style, soft_wrap=not (self._width or self.stdout.isatty()))

    def verdict(self, passed: bool, text: str) -> None:
        self.passed = passed
        self.line(f"{'PASS' if passed else 'FAIL'}  {text}", "bold green" if passed else "bold red")

    def note(self, text: str) -> None:
        print(text, file=sys.stderr, flush=True)

    def errors(self, status: str, problems: Sequence[Problem], **more: object) -> None:
        for problem in problems:
            self.note(f"error: {problem}")
        self.document({"status": status, "errors": [asdict(problem) for problem in problems], **more})

    def abandon(self, message: str, **more: object) -> NoReturn:
        """End the process now, from any thread, whatever the others are waiting for."""
        try:
            self.errors("error", [Problem(message)], **more)
        finally:
            os._exit(2)


@contextmanager
def command(as_json: bool = False, strict: bool = False) -> Iterator[Output]:
    """Turns the errors that are meant for the user into messages and exit codes."""
    output, Output.started = Output(as_json, strict), True
    signals: list[int] = []

    def interrupt(number: int, _: object) -> None:
        signals.append(number)
        raise KeyboardInterrupt

    if threading.current_thread() is threading.main_thread():
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, interrupt)
    try:
        with redirect_stdout(sys.stderr):  # whatever a library prints
            yield output
    except BrokenPipeError:
        raise
    except BaseException as error:
        # Libraries turn an interruption into errors of their own.
        stopped = signals or not isinstance(error, Exception)
        raise typer.Exit(_report(output, KeyboardInterrupt() if stopped else error)) from None
    raise typer.Exit(0 if output.passed else 1)


def _report(output: Output, error: BaseException) -> int:
    """Returns the exit code."""
    from camwright.record.disk import full_disk

    error = full_disk(error) or error
    if isinstance(error, KeyboardInterrupt):
        code, problems = 130, [Problem("interrupted")]
    elif isinstance(error, SpecError):
        code, problems = 2, list(error.problems)
    elif isinstance(error, CamwrightError):
        code, problems = (
            1 if isinstance(error, InfeasibleError | DamagedRecordError) else 2,
            [Problem(str(error))],
        )
    elif isinstance(error, OSError):
        code, problems = 2, [Problem(error.strerror or str(error), file=str(error.filename or ""))]
    else:  # a script must not take this for a verdict on the design
        traceback.print_exception(error)
        code, problems = 3, [Problem(f"a fault in Camwright: {error!r}")]
    try:
        output.errors("fail" if code == 1 else "error", problems)
        output.stdout.flush()
    except OSError:  # the output itself is what cannot be written, and Python would try again as it exits
        with suppress(OSError):
            output.stdout.close()
    return code
