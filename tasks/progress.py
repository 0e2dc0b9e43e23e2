"""What the tasks tell the program that runs them."""

import logging
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any
from uuid import UUID

from camwright.errors import CamwrightError

__all__ = ["HOOKS", "Listener", "listening", "sparsely", "tell", "unconfirmed"]

# It is given a step's name and its state.
Listener = Callable[[str, str], None]

_LISTENER: ContextVar[Listener | None] = ContextVar("listener", default=None)

_QUIET_SECONDS = 5.0

# The latest task runs that have ended, though the server may not know it yet.
unconfirmed: deque[UUID] = deque(maxlen=64)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    token = _LISTENER.set(listener)
    try:
        yield
    finally:
        _LISTENER.reset(token)


def tell(step: str, state: str) -> None:
    if listener := _LISTENER.get():
        listener(step, state)


def sparsely(write: Callable[[str], None]) -> Callable[[str], None]:
    """Thins reports out for a log: none of a short search, and of a long one a line after pauses of up to a minute."""
    pause = _QUIET_SECONDS
    due = time.monotonic() + pause

    def sometimes(text: str) -> None:
        nonlocal pause, due
        if time.monotonic() >= due:
            pause = min(1.5 * pause, 60.0)
            due = time.monotonic() + pause
            write(text)

    return sometimes


def _on_change(task: Any, task_run: Any, state: Any) -> None:
    if state.is_final():
        unconfirmed.append(task_run.id)
    tell(task.name, state.name)


def _worth_logging(record: logging.LogRecord) -> bool:
    """Prefect announces each call of a hook, and shows a traceback even for a mistake in a spec."""
    if record.exc_info and isinstance(record.exc_info[1], CamwrightError):
        record.msg, record.args, record.exc_info = "%s", (record.exc_info[1],), None
    return _on_change.__name__ not in str(record.msg) or record.levelno > logging.INFO


HOOKS: dict[str, Any] = {name: [_on_change] for name in ("on_running", "on_completion", "on_failure")}

for _name in ("task_runs", "flow_runs", "engine"):
    logging.getLogger(f"prefect.{_name}").addFilter(_worth_logging)
