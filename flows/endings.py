"""The log of `serve` has one line for each run that ends, in place of Prefect's own."""

import logging
import os
import sys
from datetime import datetime
from pathlib import Path
from typing import Any

from camwright.errors import CamwrightError
from camwright.family.results import FamilyResult
from camwright.report.notation import counted
from camwright.results import Result

__all__ = ["ENDINGS", "log_endings"]

# Each run has a process of its own, which inherits this.
_ASKED = "CAMWRIGHT_LOG_ENDINGS"


def log_endings() -> None:
    """Prefect's logs still go to its server. Call it once Prefect is imported, whose runner then keeps its errors."""
    os.environ[_ASKED] = "1"
    if "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL" not in os.environ:
        os.environ["PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL"] = "CRITICAL"
        for handler in logging.getLogger().handlers:
            handler.setLevel(logging.ERROR)


def _ending(state: Any) -> str:
    data = getattr(state.data, "result", state.data)
    found = getattr(data, "result", data)
    if isinstance(found, FamilyResult):
        new = "".join(
            f"\n    {row}" + f": {row.message}" * bool(row.message) for row in found.rows if not row.unchanged
        )
        return f"{'PASS' if found.passed else 'FAIL'}, {found.outcome}. See {found.index}{new}"
    if isinstance(found, Result):
        written = "unchanged since" if found.summary.get("unchanged") else "wrote"
        warned = f" with {counted(len(found.warnings), 'warning')}" * bool(found.warnings)
        return f"{'PASS' if found.passed else 'FAIL'}{warned}, {written} {found.record}. {' '.join(found.failures)}"
    cause = str(found) if isinstance(found, CamwrightError) else state.message or ""
    return f"{'ERROR' if state.is_failed() else state.name.upper()}, " + cause.replace("\n", "\n    ")


def _log(flow: Any, flow_run: Any, state: Any) -> None:
    if os.environ.get(_ASKED):
        files = (
            Path(flow_run.parameters[key]).name for key in ("spec", "table") if key in flow_run.parameters
        )
        line = f"{datetime.now().astimezone():%Y-%m-%d %H:%M:%S} {' with '.join(files)}: {_ending(state)}"
        print(line.rstrip(), file=sys.stderr, flush=True)


ENDINGS: dict[str, Any] = {
    name: [_log] for name in ("on_completion", "on_failure", "on_crashed", "on_cancellation")
}
