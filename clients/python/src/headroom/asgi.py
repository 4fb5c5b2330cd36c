"""Middleware that puts features and quotas in front of an ASGI application, such as Starlette or FastAPI."""

import inspect
import json
import re
import time
from collections.abc import Awaitable, Callable, MutableMapping, Sequence
from typing import Any, TypeVar

from ._answers import NO_TENANT, limit_headers, problem_document, public_problem
from ._async_client import AsyncHeadroom
from ._connection import is_addressable
from ._decisions import content
from ._hold import DEFAULT_TTL_SECONDS, Hold
from ._result import HeadroomError, Problem
from ._settings import log
from ._values import Amounts, Labels

__all__ = ["Guard", "ProblemResponse", "problem_handler"]

T = TypeVar("T")
Scope = MutableMapping[str, Any]
Message = MutableMapping[str, Any]
Receive = Callable[[], Awaitable[Message]]
Send = Callable[[Message], Awaitable[None]]
App = Callable[[Scope, Receive, Send], Awaitable[None]]

# How long a request has waited for Headroom, so that all of its checks share one timeout.
WAITED = "headroom.waited"


class Guard:
    """Lets a request through only if its tenant has the features and the quota.

    `route` is a path with an optional method, as in "POST /orgs/{org}/reports", and covers the paths below it too.
    `quota` is 1 of the named resource, some amounts, or a function that gives amounts. A request uses it only if it
    is answered with a status below 400. `tenant`, `quota` and `labels` are called with the ASGI scope, which has the
    route's parameters in "path_params". `tenant` may be async, and a request for which it gives None is refused.
    """

    def __init__(
        self,
        app: App,
        *,
        headroom: AsyncHeadroom,
        tenant: Callable[[Scope], str | None | Awaitable[str | None]],
        route: str = "/",
        feature: str | Sequence[str] = (),
        quota: str | Amounts | Callable[[Scope], Amounts] | None = None,
        labels: Callable[[Scope], Labels] | None = None,
    ) -> None:
        if not isinstance(headroom, AsyncHeadroom):
            raise TypeError("A guard needs an AsyncHeadroom.")
        if not feature and not quota:
            raise ValueError("A guard needs a feature, a quota or both.")
        self._app, self._headroom, self._tenant, self._labels = app, headroom, tenant, labels
        self._route = _Route(route)
        self._features = [feature] if isinstance(feature, str) else list(feature)
        self._quota = {quota: 1} if isinstance(quota, str) else quota

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        parameters = self._route.match(scope)
        if parameters is None:
            return await self._app(scope, receive, send)

        request = {**scope, "path_params": {**scope.get("path_params", {}), **parameters}}
        found = self._tenant(request)
        tenant = await found if inspect.isawaitable(found) else found
        if not tenant or not is_addressable(tenant):
            return await ProblemResponse(NO_TENANT)(scope, receive, send)

        decisions = self._headroom._decisions
        if self._quota is None:
            checked = await self._ask(scope, lambda: decisions.check(str(tenant), self._features))
            if checked.problem:
                return await ProblemResponse(checked.problem)(scope, receive, send)
            return await self._app(scope, receive, send)

        cost = self._quota(request) if callable(self._quota) else self._quota
        body = content(cost, self._labels(request) if self._labels else None, None, ttlSeconds=DEFAULT_TTL_SECONDS)
        hold = await self._ask(scope, lambda: Hold(decisions, str(tenant), None, body, self._features))
        if hold.problem:
            return await ProblemResponse(hold.problem)(scope, receive, send)
        await self._run_holding(hold, cost, scope, receive, send)

    async def _ask(self, scope: Scope, check: Callable[[], T]) -> T:
        start = time.monotonic() - scope.get(WAITED, 0)
        outcome = await self._headroom._workers.run(check, start + self._headroom._connection.settings.timeout)
        scope[WAITED] = time.monotonic() - start
        return outcome

    async def _run_holding(self, hold: Hold, cost: Amounts, scope: Scope, receive: Receive, send: Send) -> None:
        succeeded = False

        async def send_with_limits(message: Message) -> None:
            nonlocal succeeded
            if message["type"] == "http.response.start":
                # A success counts from its first byte, so that hanging up does not make the work free.
                succeeded = message["status"] < 400
                headers = [*message.get("headers", ()), *limit_headers(hold.rate_limit, hold.warnings)]
                message = {**message, "headers": headers}
                if succeeded:
                    self._headroom._workers.start(lambda: hold.settle(cost))
                else:
                    self._headroom._workers.start(hold.release)
            await send(message)

        try:
            await self._app(scope, receive, send_with_limits)
        finally:
            if not succeeded:
                self._headroom._workers.start(hold.release)


class ProblemResponse:
    """An ASGI response that answers a problem as a guard does. A cause that the user may not see goes to the log."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        problem, shown = self._problem, public_problem(self._problem)
        if shown.status >= 500 or shown.code != problem.code:
            log.warning(
                "A request was answered %d, since Headroom gave %s: %s", shown.status, problem.code, problem.detail
            )
        body = json.dumps(problem_document(shown)).encode()
        headers = [(b"content-type", b"application/problem+json"), (b"content-length", b"%d" % len(body))]
        headers += limit_headers(shown.rate_limit, (), shown.retry_after_seconds)
        await send({"type": "http.response.start", "status": shown.status, "headers": headers})
        await send({"type": "http.response.body", "body": body})


async def problem_handler(request: object, error: Exception) -> Any:
    """For Starlette and FastAPI: `app.add_exception_handler(HeadroomError, problem_handler)`."""
    if not isinstance(error, HeadroomError):
        raise error
    return ProblemResponse(error.problem)


class _Route:
    def __init__(self, route: str) -> None:
        parts = re.fullmatch(r"(?:([A-Z]+) )?((?:/(?:\{[A-Za-z_]\w*\}|[^/{}\s]+))*)/?", route)
        if not parts or "/" not in route:
            raise ValueError(f'The route {route!r} must be like "/api" or "POST /orgs/{{org}}/reports".')
        # A router answers HEAD with the handler of GET.
        self._methods = {"GET", "HEAD"} if parts[1] == "GET" else {parts[1]} if parts[1] else None
        segments = (
            f"/(?P<{each[1:-1]}>[^/]+)" if each[0] == "{" else "/" + re.escape(each) for each in parts[2].split("/")[1:]
        )
        # "$" also matches before a final line break, as it does in Starlette's routes.
        self._path = re.compile("".join(segments) + "(?:/|$)")

    def match(self, scope: Scope) -> dict[str, str] | None:
        if scope["type"] != "http" or (self._methods and scope["method"] not in self._methods):
            return None
        # Servers differ on whether the path includes the root at which the application is mounted.
        path = scope["path"]
        found = self._path.match(path.removeprefix(scope.get("root_path", ""))) or self._path.match(path)
        return found.groupdict() if found else None
