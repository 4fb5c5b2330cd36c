"""A client's options, checked once."""

import logging
import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from urllib.parse import urlsplit

from ._clock import Clock
from ._result import Problem
from ._values import Json

log = logging.getLogger("headroom")


@dataclass(frozen=True)
class DroppedUsage:
    """Usage that will never reach the server, as the call that would have recorded it."""

    path: str
    body: Json | None
    problem: Problem


@dataclass(frozen=True)
class Settings:
    url: str
    token: str = field(repr=False)
    when_unavailable: str
    timeout: float
    retries: int
    retry_delay: float
    breaker_failures: int
    probe_interval: float
    remembered_tenants: int
    buffer_size: int
    on_dropped: Callable[[DroppedUsage], object] | None
    clock: Clock

    def __post_init__(self) -> None:
        url = urlsplit(self.url)
        if url.scheme not in ("http", "https") or not url.hostname or "@" in url.netloc or url.port == 0:
            raise ValueError("url must be an http or https address without a user or password.")
        if not re.fullmatch("[!-~]+", self.token):
            raise ValueError("Give a token, or set HEADROOM_TOKEN. It must be printable ASCII without spaces.")
        if self.when_unavailable not in ("open", "closed"):
            raise ValueError('when_unavailable must be "open" or "closed".')
        for name in ("timeout", "breaker_failures", "probe_interval"):
            if not 0 < getattr(self, name) < math.inf:
                raise ValueError(f"{name} must be a finite number above zero.")
        for name in ("retries", "retry_delay", "remembered_tenants", "buffer_size"):
            if not 0 <= getattr(self, name) < math.inf:
                raise ValueError(f"{name} must be a finite number that is not negative.")
