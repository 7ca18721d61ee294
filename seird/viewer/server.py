"""The web server of the live view, on loopback and only for those who have its token."""

import asyncio
import contextlib
import json
import secrets
import socket
from collections.abc import AsyncIterator
from typing import Any

import tornado.httpserver
import tornado.netutil
import tornado.web
import tornado.websocket

from seird.errors import ConfigError
from seird.viewer import assets
from seird.viewer.session import Session

LOOPBACK = "127.0.0.1"
MAX_ORDER_BYTES = 4096
TAKEN_OVER = 4000  # The code with which a socket closes when another page has opened one.
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
        "img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


class _Guarded(tornado.web.RequestHandler):
    """Refuses a request with a foreign host or origin, or without the token.

    The token is the first part of every path. A cookie would go to all ports of this host.
    """

    def set_default_headers(self) -> None:
        for name, value in _HEADERS.items():
            self.set_header(name, value)

    def prepare(self) -> None:
        headers, token = self.request.headers, self.request.path.split("/")[1:2]
        host = headers.get("Host", "").lower()
        if host not in self.settings["hosts"]:
            self._refuse("The live view answers only to the address that it printed.")
        if headers.get("Origin", f"http://{host}") != f"http://{host}":
            self._refuse("The live view answers only to its own page.")
        if not secrets.compare_digest("".join(token).encode(), self.settings["token"].encode()):
            self._refuse("This address lacks the token. Use the one that `seird live` printed.")

    def _refuse(self, reason: str, status: int = 403) -> None:
        self.set_status(status)
        self.set_header("Content-Type", "text/plain; charset=utf-8")
        raise tornado.web.Finish(reason)


class _Page(_Guarded):
    def get(self) -> None:
        _, token, *rest = self.request.path.split("/", 2)
        if not rest:
            return self.redirect(f"/{token}/")
        if rest[0] not in self.settings["files"]:
            self._refuse("There is no such page.", 404)
        kind, text = self.settings["files"][rest[0]]
        self.set_header("Content-Type", f"text/{kind}; charset=utf-8")
        return self.write(text)


class _Socket(_Guarded, tornado.websocket.WebSocketHandler):
    def open(self, *_: str, **__: str) -> None:
        self.set_nodelay(True)
        for other in list(self.settings["sockets"]):
            other.close(TAKEN_OVER)
        self.settings["sockets"].add(self)

    def on_close(self) -> None:
        self.settings["sockets"].discard(self)

    async def on_message(self, message: str | bytes) -> None:
        """No order is read before the last reply has left, so replies cannot pile up."""
        try:
            order = json.loads(message)
        except (ValueError, RecursionError):
            order = None
        with contextlib.suppress(tornado.websocket.WebSocketClosedError):
            await self.write_message(self.settings["session"].answer(order), binary=True)


def listen(port: int) -> list[socket.socket]:
    """Bind a port on loopback. Port 0 is any free one."""
    try:
        return tornado.netutil.bind_sockets(port, LOOPBACK, socket.AF_INET)
    except OSError as error:
        remedy = "Choose another, or leave `--port` out for a free one"
        raise ConfigError(f"port {port} cannot be had: {error.strerror}. {remedy}") from None


@contextlib.asynccontextmanager
async def serving(session: Session, sockets: list[socket.socket]) -> AsyncIterator[str]:
    """Serve the page and its WebSocket while the context lasts, and give the page's address."""
    port, token = sockets[0].getsockname()[1], secrets.token_urlsafe(24)
    open_sockets: set[Any] = set()
    application = tornado.web.Application(
        [(r"/[^/]*/socket", _Socket), (r".*", _Page)],
        session=session,
        token=token,
        hosts={f"{name}:{port}".removesuffix(":80") for name in (LOOPBACK, "localhost")},
        sockets=open_sockets,
        files={
            "": ("html", assets.read("index.html")),
            "live.css": ("css", assets.read("live.css")),
            "live.js": ("javascript", assets.script("tab.js")),
        },
        websocket_max_message_size=MAX_ORDER_BYTES,
        log_function=lambda handler: None,  # A line of the log would hold the token.
    )
    server = tornado.httpserver.HTTPServer(application, max_body_size=MAX_ORDER_BYTES)
    server.add_sockets(sockets)
    try:
        yield f"http://{LOOPBACK}:{port}/{token}/"
    finally:
        server.stop()
        for each in list(open_sockets):
            each.close()
        await server.close_all_connections()
        await asyncio.sleep(0.05)  # For the pages to hear of it.
