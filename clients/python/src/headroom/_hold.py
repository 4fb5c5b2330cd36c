"""A reservation that renews itself until it is settled or released."""

from __future__ import annotations

import threading
import uuid
import weakref
from collections.abc import Mapping, Sequence

from ._clock import Action
from ._connection import Call, scope_path
from ._decisions import Decisions
from ._replies import Usage
from ._result import HeadroomError, Result
from ._settings import log
from ._values import Amount, Amounts, Json, amount_texts, without_none

DEFAULT_TTL_SECONDS = 60


class Hold:
    """A `with` block releases it at its end, unless it was settled. It is false if it was refused; see `problem`."""

    def __init__(
        self, decisions: Decisions, scope: str, id: str | None, body: Json, features: Sequence[str] = ()
    ) -> None:
        self.scope = scope
        self.id = str(uuid.uuid4()) if id is None else id
        self._decisions, self._body = decisions, body
        self._connection, self._clock = decisions.connection, decisions.connection.settings.clock
        self._path = scope_path(scope, "claims", self.id)
        self._renewed_at = self._clock.now()

        claim = decisions.claim(scope, self.id, body, features)
        self.problem = claim.problem
        self.warnings = claim.value.warnings if claim else ()
        self.rate_limit = claim.problem.rate_limit if claim.problem else claim.value.rate_limit
        self.failed_open = bool(claim) and claim.value.failed_open
        self.lost = False

        # A renewal that arrived after the hold's end would make it again, so the two take turns.
        self._lock = threading.Lock()
        self._must_release = self._renews = bool(claim) and not self.failed_open
        self._cancel_timer: Action | None = self._schedule_renewal() if self._renews else None

    def __bool__(self) -> bool:
        return self.problem is None

    def __enter__(self) -> Hold:
        return self

    def __exit__(self, *exception: object) -> None:
        self.release()

    def settle(self, used: Amount | Amounts) -> Result[Usage]:
        """Records what was really used, above the estimate too. A bare amount is for a hold on one resource."""
        if self.problem:
            raise HeadroomError(self.problem)
        amounts = used if isinstance(used, Mapping) else {self._only_resource(): used}
        with self._connection.sharing_deadline(), self._lock:
            self._stop_renewing()
            if self.failed_open:
                labels, offering = self._body.get("labels"), self._body.get("offering")
                usage = without_none(resources=amount_texts(amounts), labels=labels, offering=offering)
                result = self._decisions.usage(self.scope, self.id, usage, enforce=False)
            else:
                result = self._decisions.settle(self.scope, self.id, amounts)
            if result.problem:
                log.error("Headroom did not settle the hold %r: %s", self.id, result.problem.detail)
            else:
                self._must_release = False
            return result

    def release(self) -> None:
        """Gives the estimate back, unless the hold was settled. If the server can't be reached, the hold expires."""
        with self._connection.sharing_deadline(), self._lock:
            self._stop_renewing()
            must_release, self._must_release = self._must_release, False
            if must_release and (problem := self._connection.send(Call("DELETE", self._path)).problem):
                log.warning("The hold %r is left to expire: %s", self.id, problem.detail)

    def _only_resource(self) -> str:
        resources: list[str] = list(self._body["resources"])
        if len(resources) != 1:
            raise TypeError("This hold names several resources, so settling it must say how much of each was used.")
        return resources[0]

    def _stop_renewing(self) -> None:
        self._renews = False
        if self._cancel_timer:
            self._cancel_timer()

    def _schedule_renewal(self) -> Action:
        # The timer must not keep its hold alive: one that is dropped without a release is collected, and then expires.
        reference = weakref.ref(self)

        def renew() -> None:
            if hold := reference():
                hold._renew()

        return self._clock.after(self._body["ttlSeconds"] / 3, renew)

    def _renew(self) -> None:
        with self._lock:
            if not self._renews:
                return
            sent_at = self._clock.now()
            result = self._connection.send(Call("PUT", self._path, self._body))
            expiring = (self._clock.now() - self._renewed_at).total_seconds() > self._body["ttlSeconds"] * 0.9
            if result.problem is None:
                self._renewed_at = sent_at
            elif expiring or not result.is_unavailable:
                log.warning("The hold %r is lost: %s", self.id, result.problem.detail)
                self.lost = True
                return
            self._cancel_timer = self._schedule_renewal()
