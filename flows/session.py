"""A connection to Prefect for the length of a command, with no task state lost at its end."""

import os
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from typing import NoReturn
from uuid import UUID

from camwright.flows.admission import require_server
from camwright.flows.internals import drain_workers
from camwright.flows.watch import watching
from camwright.hosting.embedded import Role, embedded_server
from camwright.hosting.settings import configured_api_url, prefect_folder
from camwright.hosting.signals import uninterrupted
from camwright.record.disk import naming_full_disk

__all__ = ["prefect_session"]

_SETTLE_SECONDS = 20.0


@contextmanager
def prefect_session(
    role: Role = "run",
    port: int = 0,
    preload: Iterable[str] = (),
    lost: Callable[[str], NoReturn] | None = None,
    meanwhile: Callable[[], None] = lambda: None,
) -> Iterator[str | None]:
    """Use the user's server if there is one, else an embedded one, whose address it gives.

    Enter it before Prefect is imported. While the server starts, `meanwhile` runs and `preload` is imported.
    If the server is lost, `lost` is given the cause, in another thread, and must end the process.
    """
    with ExitStack() as stack:
        url = configured_api_url()
        stack.enter_context(naming_full_disk(*([] if url else [prefect_folder()])))
        server = None if url else stack.enter_context(embedded_server(role, port))
        meanwhile()
        with uninterrupted():
            for module in preload:
                import_module(module)
        from prefect.settings import PREFECT_API_URL, temporary_settings

        # Worker processes look in the environment, and a Prefect that was imported earlier does not.
        url = os.environ.setdefault("PREFECT_API_URL", url or "") or url
        stack.enter_context(temporary_settings({PREFECT_API_URL: url}))
        if server:
            server.wait()
        else:
            require_server(str(url), role)
        if lost:
            stack.enter_context(watching(str(url), server, lost))
        with _settling():
            yield server.address if server else None


@contextmanager
def _settling() -> Iterator[None]:
    try:
        yield
    finally:
        with suppress(Exception):  # the run's own outcome matters more than its bookkeeping
            _settle()


def _settle() -> None:
    """Task states reach the server as events, some time after the tasks have ended."""
    from prefect.client.orchestration import get_client
    from prefect.exceptions import ObjectNotFound

    from camwright.tasks.progress import unconfirmed

    drain_workers(_SETTLE_SECONDS)
    deadline = time.monotonic() + _SETTLE_SECONDS
    with get_client(sync_client=True) as client:

        def is_final(task_run: UUID) -> bool:
            with suppress(ObjectNotFound):
                state = client.read_task_run(task_run).state
                return bool(state and state.is_final())
            return False

        while unconfirmed and time.monotonic() < deadline:
            if is_final(unconfirmed[-1]):
                unconfirmed.pop()
            else:
                time.sleep(0.03)
