"""Sends calls, each within a deadline. A retry sends the same bytes, so an id counts once."""

import json
import random
import re
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from http.client import HTTPException
from typing import Any
from urllib.parse import quote

from ._breaker import Breaker
from ._http import Http
from ._result import Problem, Result, failure, unavailable
from ._settings import Settings
from ._values import Json, without_none

LONGEST_PAUSE_SECONDS = 5

_shared_deadline: ContextVar[float | None] = ContextVar("headroom_deadline", default=None)


@dataclass(frozen=True)
class Call:
    """One call to the API, which is sent alone or in a batch."""

    method: str
    path: str
    body: Json | None = None
    if_earlier_passed: bool | None = None


def scope_path(scope: str, *rest: str) -> str:
    """A path below a scope, in which each of the caller's texts stays one segment."""
    return "/v1/scopes/" + "/".join(quote(part, safe="") for part in (scope, *rest))


def is_addressable(scope: str) -> bool:
    """Headroom decides which scopes exist. This only rules out text that a URL's path could not carry to it."""
    return scope not in (".", "..") and not re.search(r"[\x00-\x1f\ud800-\udfff]", scope) and len(quote(scope)) <= 4096


class Connection:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self._breaker = Breaker(settings)
        self._http = Http(settings.url, settings.token)

    def deadline(self) -> float:
        return _shared_deadline.get() or time.monotonic() + self.settings.timeout

    @contextmanager
    def sharing_deadline(self, deadline: float | None = None) -> Iterator[None]:
        """Gives all the calls in the block one deadline."""
        earlier = _shared_deadline.set(deadline or self.deadline())
        try:
            yield
        finally:
            _shared_deadline.reset(earlier)

    def send(self, call: Call, *, once: bool = False, force: bool = False) -> Result[Any]:
        """`once` is for a call that is not safe to repeat. With `force`, it is sent even if the breaker is open."""
        deadline = self.deadline()
        if problem := _check_path(call):
            return failure(problem)
        body = None if call.body is None else json.dumps(call.body).encode()
        if deadline <= time.monotonic():
            return failure(unavailable("No time was left to ask Headroom."))
        if not force and not self._breaker.admit():
            return failure(unavailable("Headroom is down, so it was not asked."))

        retries, delay = 0 if once else self.settings.retries, self.settings.retry_delay
        while True:
            result = self._attempt(call, body, deadline)
            if not (result.problem and result.is_unavailable):
                self._breaker.succeeded()
                return result
            if result.problem.partial:
                self._breaker.succeeded()

            # Part of the pause is random, so that clients which failed together do not come back together.
            pause = delay * random.uniform(0.5, 1)
            if retries <= 0 or self._breaker.is_open or time.monotonic() + pause >= deadline:
                if not result.problem.partial:
                    self._breaker.failed(result.problem.detail)
                return result
            time.sleep(pause)
            retries, delay = retries - 1, min(delay * 2, LONGEST_PAUSE_SECONDS)

    def batch(self, calls: Sequence[Call], *, force: bool = False) -> Result[list[Result[Any]]]:
        """Sends the calls in one round trip, and gives the result of each."""
        for call in calls:
            if problem := _check_path(call):
                return failure(problem)
        operations = [
            without_none(method=call.method, path=call.path, body=call.body, ifEarlierPassed=call.if_earlier_passed)
            for call in calls
        ]
        reply = self.send(Call("POST", "/v1/batch", {"operations": operations}), force=force)
        if reply and len((reply.value or {}).get("results", ())) != len(calls):
            return _unexpected(reply.status)
        return reply.map(lambda body: [_result_of(each["status"], each.get("body")) for each in body["results"]])

    def close(self) -> None:
        self._http.close()

    def _attempt(self, call: Call, body: bytes | None, deadline: float) -> Result[Any]:
        try:
            status, answer = self._http.exchange(call.method, call.path, body, deadline)
        except TimeoutError:
            return failure(unavailable(f"Headroom at {self.settings.url} did not answer in time."))
        except (OSError, HTTPException) as error:
            return failure(unavailable(f"Headroom at {self.settings.url} can't be reached: {error}."))
        try:
            return _result_of(status, json.loads(answer))
        except ValueError:
            return _result_of(status, None)


def _check_path(call: Call) -> Problem | None:
    # URLs drop the segments "." and "..", so releasing the claim ".." would otherwise delete its scope.
    if re.fullmatch("/[!-~]*", call.path) and not {"", ".", ".."} & set(call.path.partition("?")[0].split("/")[1:]):
        return None
    rule = 'must be URL-encoded and begin with a slash, and no scope, name or id in it may be empty, "." or ".."'
    return Problem(400, "invalid_request", "Invalid request", f"The path {call.path!r} {rule}.")


def _result_of(status: int, body: object) -> Result[Any]:
    if status == 204:
        return Result(status)
    if isinstance(body, dict) and 200 <= status < 300:
        return Result(status, body)
    if isinstance(body, dict) and {"status", "code", "title", "detail"} <= body.keys():
        return failure(Problem.read(body))
    if status in (502, 503, 504):
        return failure(unavailable(f"A proxy in front of Headroom answered {status}."))
    return _unexpected(status)


def _unexpected(status: int) -> Result[Any]:
    detail = f"The answer, with status {status}, is not one of Headroom's. Is the address right?"
    return failure(Problem(500, "internal_error", "Unexpected answer", detail))
