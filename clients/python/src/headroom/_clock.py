"""Time and timers."""

import heapq
import itertools
import threading
import time
from collections.abc import Callable
from datetime import datetime, timezone
from typing import Protocol

Action = Callable[[], None]


class Clock(Protocol):
    """The time of usage, probes and renewals. Tests may give their own; deadlines always go by real time."""

    def now(self) -> datetime:
        """The current time, with a time zone."""

    def after(self, seconds: float, action: Action) -> Action:
        """Runs the action later, and returns a function that cancels it."""


class SystemClock:
    """All timers share one thread, because a server may have thousands of holds that each wait for their renewal."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._timers: list[tuple[float, int, list[Action]]] = []
        self._order = itertools.count()
        self._thread: threading.Thread | None = None

    def now(self) -> datetime:
        return datetime.now(timezone.utc)

    def after(self, seconds: float, action: Action) -> Action:
        unless_canceled = [action]
        with self._changed:
            heapq.heappush(self._timers, (time.monotonic() + seconds, next(self._order), unless_canceled))
            if self._thread is None or not self._thread.is_alive():
                self._thread = threading.Thread(target=self._run, name="headroom-timers", daemon=True)
                self._thread.start()
            elif self._timers[0][2] is unless_canceled:
                self._changed.notify()
        return unless_canceled.clear

    def _run(self) -> None:
        with self._changed:
            while self._timers:
                wait = self._timers[0][0] - time.monotonic()
                if wait > 0:
                    self._changed.wait(wait)
                    continue
                for action in list(heapq.heappop(self._timers)[2]):
                    threading.Thread(target=action, name="headroom-timer", daemon=True).start()
            self._thread = None
