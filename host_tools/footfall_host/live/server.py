"""Serves the live page, and the news that it polls for, to this computer alone."""

import json
import os
import socketserver
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from pathlib import Path
from typing import Any
from urllib.parse import parse_qs

from footfall_host.errors import FootfallError
from footfall_host.live.walk import LiveWalk
from footfall_host.report.rendering import render

LOOPBACK = "127.0.0.1"
USUAL_PORT = 8377  # the same each time, so that a page left open picks up the next run
TEMPLATE = Path(__file__).parent / "assets" / "live.html"
SCRIPTS = ("charts.js", "track.js", "plan.js", "live.js")


class _Server(socketserver.ThreadingTCPServer):
    daemon_threads = True
    allow_reuse_address = os.name != "nt"  # on Windows it would share a port that is in use
    walk: LiveWalk
    page: bytes

    def handle_error(self, request: Any, client_address: Any) -> None:
        if not isinstance(sys.exception(), ConnectionError):  # a tab that closes in mid-answer is no fault
            super().handle_error(request, client_address)


class _Handler(BaseHTTPRequestHandler):
    server: _Server
    protocol_version = "HTTP/1.0"
    timeout = 30

    def do_GET(self) -> None:
        path, _, query = self.path.partition("?")
        # A web site can point its own name at 127.0.0.1 and so read this server. Its requests still bear its name.
        name, _, port = self.headers.get("Host", "").lower().partition(":")
        if name not in (LOOPBACK, "localhost") or not (port.isdecimal() or not port):
            self.send_error(HTTPStatus.FORBIDDEN, explain=f"Open this page as http://{LOOPBACK} or http://localhost")
        elif path == "/":
            self._send(self.server.page, "text/html; charset=utf-8")
        elif path == "/news":
            self._send_news(parse_qs(query))
        else:
            self.send_error(HTTPStatus.NOT_FOUND)

    def _send_news(self, query: dict[str, list[str]]) -> None:
        try:
            count = max(0, int(query.get("count", ["0"])[0]))
        except ValueError:
            self.send_error(HTTPStatus.BAD_REQUEST, explain="count is not a whole number")
            return
        news = self.server.walk.news(query.get("token", [""])[0], count)
        self._send(json.dumps(news, separators=(",", ":")).encode(), "application/json")

    def _send(self, body: bytes, content_type: str) -> None:
        self.send_response(HTTPStatus.OK)
        self.send_header("Content-Type", content_type)
        self.send_header("Content-Length", str(len(body)))
        self.send_header("Cache-Control", "no-store")
        self.send_header("X-Content-Type-Options", "nosniff")
        self.send_header("Cross-Origin-Resource-Policy", "same-origin")
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, format: str, *args: Any) -> None:
        """Four polls a second would bury the terminal."""


@contextmanager
def serve(walk: LiveWalk, port: int | None = None) -> Iterator[str]:
    """Serves until the block ends, and gives the page's address. With no `port`, any will do if the usual is taken."""
    with _bind(port) as server:
        server.walk = walk
        server.page = render(TEMPLATE, SCRIPTS, may_connect_to="'self'")
        threading.Thread(target=server.serve_forever, args=(0.1,), daemon=True).start()
        try:
            yield f"http://{LOOPBACK}:{server.server_address[1]}/"
        finally:
            server.shutdown()


def _bind(port: int | None) -> _Server:
    try:
        return _Server((LOOPBACK, USUAL_PORT if port is None else port), _Handler)
    except OSError as error:
        if port is None:
            return _bind(0)
        raise FootfallError(
            f"cannot serve the page on port {port}: {error.strerror}. Leave out --http-port, or give another."
        ) from error
