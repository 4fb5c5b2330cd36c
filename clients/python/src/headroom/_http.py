"""HTTP on kept connections, in which a whole exchange ends by its deadline."""

from __future__ import annotations

import http.client
import io
import os
import socket
import ssl
import threading
import time
from concurrent.futures import Future
from typing import Any, cast
from urllib.parse import urlsplit

MAX_IDLE_CONNECTIONS = 64


class Http:
    def __init__(self, url: str, token: str) -> None:
        self._url = urlsplit(url)
        self._tls = ssl.create_default_context() if self._url.scheme == "https" else None
        self._headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
        self._idle: list[http.client.HTTPConnection] = []
        self._process = os.getpid()

    def exchange(self, method: str, path: str, body: bytes | None, deadline: float) -> tuple[int, bytes]:
        """Raises `OSError` or `HTTPException` if no whole answer comes."""
        connection = self._reuse() or self._connect(deadline)
        try:
            connection.sock.settimeout(_time_left(deadline))
            connection.request(method, self._url.path + path, body, self._headers)
            connection.response_class = _response_by(deadline)
            response = connection.getresponse()
            answer = response.read()
        except BaseException:
            connection.close()
            raise
        if response.will_close or len(self._idle) >= MAX_IDLE_CONNECTIONS:
            connection.close()
        else:
            self._idle.append(connection)
        return response.status, answer

    def close(self) -> None:
        idle, self._idle = self._idle, []
        for connection in idle:
            connection.close()

    def _reuse(self) -> http.client.HTTPConnection | None:
        # A forked process must not share its parent's connections, or each could read the other's answers.
        if self._process != os.getpid():
            self._process = os.getpid()
            self.close()
        while True:
            try:
                connection = self._idle.pop()
            except IndexError:
                return None
            if _is_still_open(connection.sock):
                return connection
            connection.close()

    def _connect(self, deadline: float) -> http.client.HTTPConnection:
        timeout = _time_left(deadline)
        connection = (
            http.client.HTTPSConnection(self._url.netloc, timeout=timeout, context=self._tls)
            if self._tls
            else http.client.HTTPConnection(self._url.netloc, timeout=timeout)
        )
        connected: Future[None] = Future()

        def connect() -> None:
            try:
                connection.connect()
                connected.set_result(None)
            except Exception as error:
                connected.set_exception(error)

        # Looking a name up takes no timeout, so it happens on a thread that can be left behind.
        threading.Thread(target=connect, name="headroom-connect", daemon=True).start()
        try:
            connected.result(timeout)
        except BaseException:
            connected.add_done_callback(lambda _: connection.close())
            raise
        return connection


class _Reader(io.RawIOBase):
    """A socket's timeout is for each read, so an answer that trickles in would outlast it. This one shrinks."""

    def __init__(self, sock: socket.socket, deadline: float) -> None:
        self._socket, self._deadline = sock, deadline
        # While this file is open the socket stays so, even if the connection is closed after the headers.
        self._file = sock.makefile("rb", buffering=0)

    def makefile(self, mode: str) -> io.BufferedReader:
        return io.BufferedReader(self)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        self._socket.settimeout(_time_left(self._deadline))
        return self._file.readinto(buffer) or 0

    def close(self) -> None:
        self._file.close()
        super().close()


def _response_by(deadline: float) -> Any:
    return lambda sock, method: http.client.HTTPResponse(cast(socket.socket, _Reader(sock, deadline)), method=method)


def _time_left(deadline: float) -> float:
    left = deadline - time.monotonic()
    if left <= 0:
        raise TimeoutError()
    return left


def _is_still_open(sock: socket.socket) -> bool:
    try:
        sock.setblocking(False)
        sock.recv(1)
    except (BlockingIOError, ssl.SSLWantReadError):
        return True
    except OSError:
        return False
    return False
