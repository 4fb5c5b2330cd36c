"""Keeps calls away from a server that is down, except for one probe in each interval."""

import threading

from ._settings import Settings, log


class Breaker:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._lock = threading.Lock()
        self._failures = 0
        self._tried_at = settings.clock.now()

    @property
    def is_open(self) -> bool:
        return self._failures >= self._settings.breaker_failures

    def admit(self) -> bool:
        """Whether a call may leave now. While the breaker is open, that call is the probe."""
        with self._lock:
            if not self.is_open:
                return True
            now = self._settings.clock.now()
            # A clock that was set back must not put the probe off.
            if abs((now - self._tried_at).total_seconds()) < self._settings.probe_interval:
                return False
            self._tried_at = now
            return True

    def succeeded(self) -> None:
        with self._lock:
            was_open, self._failures = self.is_open, 0
        if was_open:
            log.warning("Headroom answers again.")

    def failed(self, cause: str) -> None:
        with self._lock:
            self._failures += 1
            if self._failures != self._settings.breaker_failures:
                return
            self._tried_at = self._settings.clock.now()
        log.warning("Headroom is taken to be down, and is only probed until it answers. %s", cause)
