"""The embedded server's process. It prints its port, then `ready`, and stops when its input closes."""

import gc
import os
import socket
import sys
import threading
import time
from importlib import metadata
from typing import Any, TextIO

from filelock import FileLock

from camwright.flows import internals
from camwright.hosting.settings import prefect_folder

_LINGER_SECONDS = 2.0


def _listen(port: int, parent: TextIO) -> socket.socket:
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        print(f"cannot listen on port {port}: {os.strerror(error.errno or 0)}. Choose another", file=parent)
        sys.exit(1)
    # Small replies would otherwise wait for the client's delayed acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    print(listener.getsockname()[1], file=parent, flush=True)
    return listener


def _migrate() -> None:
    """Migrates the database, in one process at a time and only for a new version of Prefect."""
    folder = prefect_folder()
    database, marker, version = folder / "prefect.db", folder / "schema-version", metadata.version("prefect")
    with FileLock(folder / "migration.lock"):
        if database.exists() and marker.exists() and marker.read_text() == version:
            return
        if not marker.exists():  # what an interrupted first start left
            for path in folder.glob("prefect.db*"):
                path.unlink()
        internals.create_database()
        marker.write_text(version)


def _stop_with_parent(pipe: int, started: list[Any]) -> None:
    while os.read(pipe, 1):
        pass
    for server in started:
        server.should_exit = True
        time.sleep(_LINGER_SECONDS)
    os._exit(0)


def main(role: str, port: int) -> None:
    parent, sys.stdout = sys.stdout, sys.stderr
    listener, started = _listen(port, parent), list[Any]()
    # On Windows, a read that waits on standard input itself can block the loading of compiled modules.
    pipe = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    threading.Thread(target=_stop_with_parent, args=(pipe, started), daemon=True).start()
    os.environ["PREFECT_SERVER_DATABASE_MIGRATE_ON_START"] = "false"
    os.environ["PREFECT_SERVER_UI_ENABLED"] = str(role != "run")
    os.environ["PREFECT_SERVER_UI_API_URL"] = "/api"
    gc.disable()  # searching newly imported modules for garbage only slows the start
    import uvicorn

    _migrate()
    app = internals.server_app(role)

    class Server(uvicorn.Server):
        async def startup(self, sockets: list[socket.socket] | None = None) -> None:
            await super().startup(sockets)
            if self.started:
                gc.freeze()
                gc.set_threshold(50_000)
                gc.enable()
                started.append(self)
                print("ready", file=parent, flush=True)

    Server(uvicorn.Config(app, log_level="error", lifespan="on", timeout_keep_alive=60)).run([listener])
    os._exit(0)


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
