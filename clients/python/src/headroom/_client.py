"""The client whose calls block."""

from __future__ import annotations

import os
import uuid
from collections.abc import Callable
from datetime import datetime
from typing import Any, Literal, TypeVar
from urllib.parse import urlencode

from ._clock import Clock, SystemClock
from ._connection import Call, Connection, scope_path
from ._decisions import Decisions, content
from ._hold import DEFAULT_TTL_SECONDS, Hold
from ._replies import Balance, Claim, Feature, Quota, SignInLink, Signup, Usage
from ._result import HeadroomError, Result
from ._settings import DroppedUsage, Settings
from ._values import Amount, Amounts, Json, Labels, without_none

T = TypeVar("T")


class BaseClient:
    """The options and counters that both clients have."""

    def __init__(
        self,
        url: str | None = None,
        token: str | None = None,
        *,
        when_unavailable: Literal["open", "closed"] = "closed",
        timeout: float = 2,
        retries: int = 3,
        retry_delay: float = 0.2,
        breaker_failures: int = 3,
        probe_interval: float = 5,
        remembered_tenants: int = 10_000,
        buffer_size: int = 10_000,
        on_dropped: Callable[[DroppedUsage], object] | None = None,
        clock: Clock | None = None,
    ) -> None:
        """`url` and `token` default to HEADROOM_URL and HEADROOM_TOKEN. Times are in seconds."""
        settings = Settings(
            (os.environ.get("HEADROOM_URL", "http://127.0.0.1:7480") if url is None else url).rstrip("/"),
            (os.environ.get("HEADROOM_TOKEN", "") if token is None else token).strip(),
            when_unavailable,
            timeout,
            retries,
            retry_delay,
            breaker_failures,
            probe_interval,
            remembered_tenants,
            buffer_size,
            on_dropped,
            clock or SystemClock(),
        )
        self._connection = Connection(settings)
        self._decisions = Decisions(self._connection)

    @property
    def buffered(self) -> int:
        """How many records of usage wait to be sent."""
        return self._decisions.buffer.size

    @property
    def dropped(self) -> int:
        """How many records of usage have been lost."""
        return self._decisions.buffer.dropped


class Headroom(BaseClient):
    """A client of a Headroom server. Make one and share it; it is safe on any thread."""

    def sign_up(
        self,
        name: str,
        *,
        display_name: str | None = None,
        email: str | None = None,
        time_zone: str | None = None,
        plan: str | None = None,
        trial: bool | None = None,
        credit: Amount | None = None,
    ) -> Result[Signup]:
        """Makes a customer's organization. If it exists nothing changes, so this may be called at every login."""
        body = without_none(
            name=name, displayName=display_name, email=email, timeZone=time_zone, plan=plan, trial=trial
        )
        if credit is not None:
            body["credit"] = str(credit)
        result = self._connection.send(Call("POST", "/v1/signups", body))
        return result.map(lambda reply: Signup.read(reply, created=result.status == 201))

    def sign_in_link(self, scope: str, role: Literal["viewer", "admin"] = "viewer") -> Result[SignInLink]:
        """Makes a link that signs a person in to the scope's console once."""
        return self.request("POST", scope_path(scope, "sign-in-links"), {"role": role}).map(SignInLink.read)

    def record_usage(
        self,
        scope: str,
        used: Amounts,
        *,
        id: str | None = None,
        labels: Labels | None = None,
        offering: str | None = None,
        enforce: bool = True,
        time: datetime | None = None,
    ) -> Result[Usage]:
        """Checks usage against every limit, and records it if it fits. A repeated `id` counts once.

        With `enforce=False` it records what has already happened, whatever the limits, and may have a `time`.
        """
        id = str(uuid.uuid4()) if id is None else id
        return self._decisions.usage(scope, id, content(used, labels, offering), enforce, time)

    def claim(
        self,
        scope: str,
        id: str,
        amounts: Amounts,
        *,
        labels: Labels | None = None,
        offering: str | None = None,
        owner: str | None = None,
        wait: bool = False,
    ) -> Result[Claim]:
        """Takes resources until they are released. Claiming an id again replaces its amounts."""
        return self._decisions.claim(scope, id, content(amounts, labels, offering, owner=owner, wait=wait))

    def release(self, scope: str, id: str) -> Result[None]:
        return self.request("DELETE", scope_path(scope, "claims", id))

    def hold(
        self,
        scope: str,
        estimate: Amounts,
        *,
        id: str | None = None,
        labels: Labels | None = None,
        offering: str | None = None,
        ttl_seconds: int = DEFAULT_TTL_SECONDS,
    ) -> Hold:
        """Reserves an estimate. A refusal is raised as a `HeadroomError`, so the block never runs unreserved."""
        hold = self.try_hold(scope, estimate, id=id, labels=labels, offering=offering, ttl_seconds=ttl_seconds)
        if hold.problem:
            raise HeadroomError(hold.problem)
        return hold

    def try_hold(
        self,
        scope: str,
        estimate: Amounts,
        *,
        id: str | None = None,
        labels: Labels | None = None,
        offering: str | None = None,
        ttl_seconds: int = DEFAULT_TTL_SECONDS,
    ) -> Hold:
        """Reserves an estimate, and gives a refusal as a value, in the hold's `problem`."""
        return Hold(self._decisions, scope, id, content(estimate, labels, offering, ttlSeconds=ttl_seconds))

    def settle(self, scope: str, id: str, used: Amounts) -> Result[Usage]:
        """Settles a hold by its id, such as one that another process made."""
        return self._decisions.settle(scope, id, used)

    def is_enabled(self, scope: str, feature: str) -> bool:
        """Whether a feature is on. If that can't be told, as with a wrong token, it raises `HeadroomError`."""
        return self._decisions.feature(scope, feature).value.enabled

    def features(self, scope: str) -> Result[list[Feature]]:
        result = self._list(scope_path(scope, "features"), [], Feature.read)
        for feature in result.value if result else ():
            self._decisions.known.remember(scope, feature)
        return result

    def quotas(self, scope: str, *, labels: Labels | None = None) -> Result[list[Quota]]:
        """The scope's limits with their use. With `labels`, those that a request with exactly these would meet."""
        filters = [("label", f"{key}={value}") for key, value in (labels or {}).items()]
        return self._list(scope_path(scope, "quotas"), filters, Quota.read)

    def balance(self, scope: str) -> Result[Balance]:
        return self.request("GET", scope_path(scope, "balance")).map(Balance.read)

    def request(
        self, method: Literal["GET", "PUT", "POST", "DELETE"], path: str, body: Json | None = None
    ) -> Result[Any]:
        """Calls any route by its path, and gives its JSON. A POST is not retried, as it may not be safe to repeat."""
        return self._connection.send(Call(method, path, body), once=method == "POST")

    def flush(self) -> None:
        """Tries to send the buffered usage now."""
        self._decisions.buffer.flush(force=True)

    def close(self) -> None:
        """Flushes for the last time. What is still buffered after that is reported as dropped."""
        self._decisions.buffer.close()
        self._connection.close()

    def __enter__(self) -> Headroom:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _list(self, path: str, filters: list[tuple[str, str]], read: Callable[[Json], T]) -> Result[list[T]]:
        items: list[T] = []
        after: list[tuple[str, str]] = []
        with self._connection.sharing_deadline():
            while page := self.request("GET", f"{path}?{urlencode([*filters, ('limit', '1000'), *after])}"):
                items += map(read, page.value["items"])
                if not page.value.get("next"):
                    return Result(200, items)
                after = [("after", page.value["next"])]
            return page
