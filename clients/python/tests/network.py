"""A proxy in front of the real server that can fail, and a clock that is moved by hand."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from datetime import datetime, timedelta
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any

from server import NOW, Server


class FakeClock:
    def __init__(self) -> None:
        self.time = datetime.fromisoformat(NOW)
        self.timers: dict[object, tuple[datetime, Callable[[], None]]] = {}

    def now(self) -> datetime:
        return self.time

    def after(self, seconds: float, action: Callable[[], None]) -> Callable[[], Any]:
        key = object()
        self.timers[key] = (self.time + timedelta(seconds=seconds), action)
        return lambda: self.timers.pop(key, None)

    def advance(self, seconds: float) -> None:
        self.time += timedelta(seconds=seconds)
        for key, (due, action) in list(self.timers.items()):
            if due <= self.time:
                del self.timers[key]
                action()


class Exchange(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def read_body(self) -> bytes:
        return self.rfile.read(int(self.headers.get("content-length", 0)))

    def answer(self, status: int, body: bytes) -> None:
        self.send_response_only(status)
        self.send_header("content-length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)


@contextmanager
def serving(handle: Callable[[Exchange], object]) -> Iterator[str]:
    """Serves on loopback, and gives the address."""

    class Handler(Exchange):
        def do_GET(self) -> None:
            with suppress(ConnectionError):
                handle(self)

        do_PUT = do_POST = do_DELETE = do_GET

    class Listener(ThreadingHTTPServer):
        request_queue_size = 256

    with Listener(("127.0.0.1", 0), Handler) as http:
        threading.Thread(target=http.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{http.server_port}"
        finally:
            http.shutdown()


class Network:
    """`fault` is "none", "down", "hang" (until `resume` is set) or "lose the answer". Those in `next` come first."""

    def __init__(self, server: Server) -> None:
        self._server = server
        self.url = ""
        self.fault = "none"
        self.next: list[str] = []
        self.requests: list[tuple[str, str, bytes]] = []
        self.resume = threading.Event()
        self.clock = FakeClock()

    @staticmethod
    @contextmanager
    def start(server: Server) -> Iterator[Network]:
        network = Network(server)
        with serving(network._forward) as network.url:
            yield network
            network.resume.set()

    def options(self, **others: Any) -> dict[str, Any]:
        return self._server.options(url=self.url, clock=self.clock, **others)

    def _forward(self, exchange: Exchange) -> None:
        body, fault = exchange.read_body(), self.next.pop(0) if self.next else self.fault
        self.requests.append((exchange.command, exchange.path, body))
        if fault == "down":
            return exchange.answer(502, b"<h1>Bad Gateway</h1>")
        if fault == "hang":
            self.resume.wait()
        with closing(HTTPConnection(self._server.url.removeprefix("http://"))) as upstream:
            upstream.request(exchange.command, exchange.path, body, dict(exchange.headers))
            response = upstream.getresponse()
            content = response.read()
        if fault == "lose the answer":
            exchange.close_connection = True
        else:
            exchange.answer(response.status, content)
