"""The calls that decide something, and what each comes to in an outage."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any

from ._connection import Call, Connection, scope_path
from ._known_features import KnownFeatures
from ._messages import not_in_plan
from ._replies import Claim, Feature, Usage
from ._result import Problem, Result, failure, unavailable
from ._usage_buffer import UsageBuffer
from ._values import Amounts, Json, Labels, amount_texts, time_text, without_none

SKIPPED = 424


def content(amounts: Amounts, labels: Labels | None, offering: str | None, **more: object) -> Json:
    """The body of a claim or of usage. It is a copy, since it may be sent after the caller has changed its own."""
    return without_none(resources=amount_texts(amounts), labels=labels and dict(labels), offering=offering, **more)


class Decisions:
    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        self.buffer = UsageBuffer(connection)
        self.known = KnownFeatures(connection.settings.remembered_tenants)
        self._fails_open = connection.settings.when_unavailable == "open"

    def usage(self, scope: str, id: str, used: Json, enforce: bool, time: datetime | None = None) -> Result[Usage]:
        body = without_none(**used, id=id, enforce=enforce, time=time and time_text(time))
        call = Call("POST", scope_path(scope, "usage"), body)
        happened = time or self.connection.settings.clock.now()
        result = self.connection.send(call)
        if result.is_unavailable and (self._fails_open or not enforce):
            return self._keep(id, replace(call, body={**body, "enforce": False, "time": time_text(happened)}))
        return result.map(Usage.read)

    def settle(self, scope: str, id: str, used: Amounts) -> Result[Usage]:
        call = Call("POST", scope_path(scope, "claims", id, "settle"), {"resources": amount_texts(used)})
        result = self.connection.send(call)
        return self._keep(id, call) if result.is_unavailable else result.map(Usage.read)

    def claim(self, scope: str, id: str, body: Json, features: Sequence[str] = ()) -> Result[Claim]:
        """Checks the features and then makes the claim, in one round trip. Nothing is claimed if a feature is off."""
        call = Call("PUT", scope_path(scope, "claims", id), body, if_earlier_passed=True)
        result = self.check(scope, features, call) if features else self.connection.send(call)
        if result.is_unavailable and self._fails_open:
            return Result(200, Claim(id, "held" if "ttlSeconds" in body else "granted", failed_open=True))
        return result.map(Claim.read)

    def check(self, scope: str, features: Sequence[str], then: Call | None = None) -> Result[Any]:
        """Gives the first problem with the features, or else the result of `then`, which travels with them."""
        calls = [Call("GET", scope_path(scope, "features", name)) for name in features] + ([then] if then else [])
        reply = self.connection.batch(calls)
        results = [failure(reply.problem)] * len(calls) if reply.problem else reply.value

        for answer in [self._or_last_known(scope, name, result) for name, result in zip(features, results)]:
            if not answer:
                return answer
            if not answer.value.enabled:
                detail = not_in_plan(answer.value.name, answer.value.description)
                return failure(Problem(403, "feature_disabled", "Feature disabled", detail))
        if then is None:
            return Result(200)
        return failure(unavailable("A feature could not be checked.")) if results[-1].status == SKIPPED else results[-1]

    def feature(self, scope: str, name: str) -> Result[Feature]:
        return self._or_last_known(scope, name, self.connection.send(Call("GET", scope_path(scope, "features", name))))

    def _or_last_known(self, scope: str, name: str, result: Result[Any]) -> Result[Feature]:
        feature = result.map(Feature.read)
        if feature:
            self.known.remember(scope, feature.value)
        elif feature.status == 404:
            self.known.forget(scope, name)
        return Result(200, self.known.recall(scope, name)) if feature.is_unavailable and self._fails_open else feature

    def _keep(self, id: str, call: Call) -> Result[Usage]:
        self.buffer.add(call)
        return Result(202, Usage(id, buffered=True))
