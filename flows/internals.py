"""All that Camwright takes from Prefect beyond its documented interface. A new Prefect may break this file first.

Each function imports what it needs, because Prefect must not be imported before its settings are made.
"""

import asyncio
from typing import Any

__all__ = ["create_database", "drain_workers", "server_app"]


def drain_workers(seconds: float) -> None:
    """Send the events and the logs that are still queued, waiting so long for each."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    EventsWorker.drain_all(seconds, at_exit=False)
    APILogWorker.drain_all(seconds, at_exit=False)


def create_database() -> None:
    """Creates the database, or brings it up to this Prefect's schema."""
    from prefect.server.database import provide_database_interface

    asyncio.run(provide_database_interface().create_db())


def server_app(role: str) -> Any:
    """The ASGI application of a server in one of the roles of `hosting.embedded`."""
    from prefect.server.api.server import create_app

    return create_app(ephemeral=role == "run", webserver_only=role == "view")
