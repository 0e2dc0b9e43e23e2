"""How a long search tells whoever waits for it how far it is."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

__all__ = ["listening", "report"]

_LISTENERS: ContextVar[tuple[Callable[[str], None], ...]] = ContextVar("progress_listeners", default=())


@contextmanager
def listening(callback: Callable[[str], None]) -> Iterator[None]:
    """Pass each report in this context to the callback too. It may raise, to cancel the search."""
    token = _LISTENERS.set((*_LISTENERS.get(), callback))
    try:
        yield
    finally:
        _LISTENERS.reset(token)


def report(text: str) -> None:
    for callback in _LISTENERS.get():
        callback(text)
