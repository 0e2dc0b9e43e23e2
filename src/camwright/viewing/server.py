"""The report on loopback. There is one address, and no file behind it."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from socketserver import TCPServer
from typing import Any
from urllib.parse import urlsplit

from jinja2 import Environment, PackageLoader, Template

from camwright.errors import CamwrightError
from camwright.inputs.text import read_bytes
from camwright.report.page import templates
from camwright.viewing.previews import Previews, PreviewState

__all__ = ["serve"]

_POLL = 0.05
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:; connect-src 'self'"


@cache
def _live() -> Template:
    return Environment(loader=PackageLoader("camwright.viewing", "."), autoescape=True).get_template(
        "live.html"
    )


def _page(state: PreviewState, name: str, run: str) -> str:
    report = state.report or templates().get_template("page.html").render(title=name)
    before, _, after = report.rpartition("</body>")
    return f"{before}{_live().render(state=state, run=run)}</body>{after}"


class _Handler(BaseHTTPRequestHandler):
    """`run` tells this server's pages from those of an earlier one on the same port."""

    timeout = 10

    def __init__(self, previews: Previews, run: str, *given: Any) -> None:
        self.previews, self.run = previews, run
        with suppress(ConnectionError):
            super().__init__(*given)

    def do_GET(self) -> None:
        state = self.previews.state
        tag = f'"{self.run}-{state.number}"'
        # A page of another site could reach loopback under a name of its own.
        if self.headers.get("Host", "").partition(":")[0].lower() not in ("127.0.0.1", "localhost"):
            self.send_error(HTTPStatus.FORBIDDEN)
        elif urlsplit(self.path).path != "/":
            self.send_error(HTTPStatus.NOT_FOUND)
        elif self.headers.get("If-None-Match") == tag:
            self.send_response(HTTPStatus.NOT_MODIFIED)
            self.end_headers()
        else:
            body = _page(state, self.previews.path.name, self.run).encode(errors="backslashreplace")
            self.send_response(HTTPStatus.OK)
            for name, value in {
                "Content-Type": "text/html; charset=utf-8",
                "Content-Length": str(len(body)),
                "Content-Security-Policy": _POLICY,
                "Cache-Control": "no-store",
                "ETag": tag,
            }.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(body)

    def log_message(self, format: str, *args: Any) -> None:
        """The terminal is for verdicts."""


class _Server(ThreadingHTTPServer):
    def server_bind(self) -> None:
        """Binds the socket without looking up the host's name."""
        TCPServer.server_bind(self)


def serve(spec: Path, port: int, ready: Callable[[str], None], tell: Callable[[str], None]) -> None:
    """Serves the page until interrupted. `ready` gets the address, and `tell` the outcome of each save."""
    read_bytes(spec)  # a spec may have mistakes, but it must exist
    previews = Previews(spec, tell)
    try:
        server = _Server(("127.0.0.1", port), partial(_Handler, previews, f"{time.time_ns():x}"))
    except OSError as error:
        raise CamwrightError(
            f"cannot serve on port {port}: {error.strerror}. Give another, or leave out --port"
        ) from None
    with server:
        threading.Thread(target=server.serve_forever, args=(_POLL,), daemon=True).start()
        try:
            previews.poll()
            previews.wait(1.0)
            ready(f"http://127.0.0.1:{server.server_address[1]}/")
            while True:
                time.sleep(_POLL)
                previews.poll()
        finally:
            server.shutdown()
            previews.close()
