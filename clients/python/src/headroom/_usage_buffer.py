"""Keeps usage that the server could not take, and sends it later under the same ids."""

import threading
from collections import deque
from dataclasses import replace

from ._clock import Action
from ._connection import Call, Connection
from ._result import Problem, unavailable
from ._settings import DroppedUsage, log

BATCH_SIZE = 100


class UsageBuffer:
    def __init__(self, connection: Connection) -> None:
        self.dropped = 0
        self._connection = connection
        self._lock = threading.Lock()
        self._sending = threading.Lock()
        self._waiting: deque[Call] = deque()
        self._in_flight = 0
        self._cancel_timer: Action | None = None
        self._closed = False

    @property
    def size(self) -> int:
        with self._lock:
            return len(self._waiting) + self._in_flight

    def add(self, call: Call) -> None:
        self._waiting.append(call)
        self._trim_and_schedule()

    def flush(self, *, force: bool) -> None:
        """Tries each record once. With `force`, it does so even if the breaker is open."""
        with self._sending:
            left = len(self._waiting)
            while left > 0 and (finished := self._send(min(left, BATCH_SIZE), force)) is not None:
                left -= finished
        self._trim_and_schedule()

    def close(self) -> None:
        self.flush(force=True)
        self._closed = True
        if self._cancel_timer:
            self._cancel_timer()
        self._trim_and_schedule()

    def _send(self, count: int, force: bool) -> int | None:
        """Gives how many of the oldest records have had their turn, or None if no batch got through."""
        with self._lock:
            calls = [self._waiting.popleft() for _ in range(min(count, len(self._waiting)))]
            self._in_flight = len(calls)
        if not calls:
            return None
        reply = self._connection.batch(calls, force=force)
        again = calls
        if reply:
            outcomes = [self._finish(call, result.problem) for call, result in zip(calls, reply.value)]
            again = [corrected for corrected in outcomes if corrected]
        elif reply.problem and not reply.is_unavailable:
            log.error("Headroom did not take the buffered usage: %s", reply.problem.detail)
        with self._lock:
            self._in_flight = 0
            self._waiting.extendleft(reversed(again))
        return len(calls) - len(again) if reply else None

    def _finish(self, call: Call, problem: Problem | None) -> Call | None:
        """Gives the corrected record, if there is one to send in this one's place."""
        # A conflict means that the id is recorded: the first attempt arrived, and only its answer was lost.
        if problem is None or problem.code == "conflict":
            return None
        if problem.field == "time" and call.body and call.body.get("time"):
            # This machine's clock is far from the server's. Counting the usage late is better than losing it.
            return replace(call, body={**call.body, "time": None})
        if problem.status >= 500:
            self._waiting.append(call)
        else:
            self._drop(call, problem)
        return None

    def _trim_and_schedule(self) -> None:
        settings = self._connection.settings
        with self._lock:
            excess = len(self._waiting) - (0 if self._closed else settings.buffer_size)
            lost = [self._waiting.popleft() for _ in range(excess)]
            if self._waiting and self._cancel_timer is None:
                self._cancel_timer = settings.clock.after(settings.probe_interval, self._on_timer)
        for call in lost:
            self._drop(call, unavailable("The client was closed." if self._closed else "The buffer is full."))

    def _on_timer(self) -> None:
        with self._lock:
            self._cancel_timer = None
        self.flush(force=False)

    def _drop(self, call: Call, problem: Problem) -> None:
        with self._lock:
            self.dropped = count = self.dropped + 1
        # A full buffer drops a record for every request, which would flood the log.
        if count % 1000 == 1 or problem.code != "unavailable":
            log.error("Usage for Headroom was dropped (%d so far): %s", count, problem.detail)
        if on_dropped := self._connection.settings.on_dropped:
            try:
                on_dropped(DroppedUsage(call.path, call.body, problem))
            except Exception:
                log.exception("on_dropped raised an exception.")
