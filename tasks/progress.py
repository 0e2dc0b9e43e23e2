"""What the tasks tell the program that runs them."""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any
from uuid import UUID

__all__ = ["HOOKS", "Listener", "listening", "tell", "unconfirmed"]

# It is given a step's name and its state.
Listener = Callable[[str, str], None]

_LISTENER: ContextVar[Listener | None] = ContextVar("listener", default=None)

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


def _on_change(task: Any, task_run: Any, state: Any) -> None:
    if state.is_final():
        unconfirmed.append(task_run.id)
    tell(task.name, state.name)


_on_change.log_on_run = False  # type: ignore[attr-defined]
HOOKS: dict[str, Any] = {name: [_on_change] for name in ("on_running", "on_completion", "on_failure")}
