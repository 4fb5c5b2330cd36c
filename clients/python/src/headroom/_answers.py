"""What an end user may see of a decision: a problem document, and headers."""

import string
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from urllib.parse import quote

from ._messages import user_message
from ._result import Problem, RateLimit, Violation, unavailable
from ._values import Json, without_none

NO_TENANT = Problem(403, "forbidden", "Forbidden", "The request is not for a known tenant.")

ABOUT_THE_TENANT = {
    "quota_exceeded",
    "order_limit",
    "subscription_inactive",
    "credit_exhausted",
    "policy_blocked",
    "feature_disabled",
}


def public_problem(problem: Problem) -> Problem:
    """Leaves out details about the application, such as its token, and about other tenants."""
    detail = user_message(problem)
    if problem.code in ABOUT_THE_TENANT:
        violations = tuple(map(_without_offering, problem.violations))
        rate_limit = None if any(over.offering for over in violations) else problem.rate_limit
        return replace(problem, detail=detail, violations=violations, rate_limit=rate_limit)
    if problem is NO_TENANT or problem.code == "not_found" or problem.field == "scope":
        return NO_TENANT
    if problem.code == "unavailable":
        return replace(unavailable(detail), retry_after_seconds=1)
    return Problem(500, "internal_error", "Internal error", detail)


def problem_document(problem: Problem) -> Json:
    violations = [
        without_none(
            **{name: f"{value:f}" if isinstance(value, Decimal) else value for name, value in vars(over).items()}
        )
        for over in problem.violations
    ]
    return without_none(
        type=f"urn:headroom:problem:{problem.code}",
        status=problem.status,
        code=problem.code,
        title=problem.title,
        detail=problem.detail,
        violations=violations or None,
        retryAfterSeconds=problem.retry_after_seconds,
    )


def limit_headers(
    rate: RateLimit | None, warnings: Sequence[Violation] = (), retry_after_seconds: int | None = None
) -> list[tuple[bytes, bytes]]:
    """The headers that tell a caller what is left, which limits it is over, and when to come back."""
    headers = [] if retry_after_seconds is None else [("retry-after", str(retry_after_seconds))]
    if rate:
        headers.append(("ratelimit-policy", f'"{rate.resource}";q={_whole(rate.limit)};w={rate.window_seconds}'))
        headers.append(("ratelimit", f'"{rate.resource}";r={_whole(rate.remaining)};t={rate.reset_seconds}'))
    for over in map(_without_offering, warnings[:5]):
        scope, limit = quote(over.scope, safe=string.punctuation), "" if over.limit is None else f"{over.limit:f} "
        headers.append(("headroom-warning", f"{scope} is over its limit of {limit}{over.resource}"))
    return [(name.encode(), value.encode()) for name, value in headers]


def _without_offering(over: Violation) -> Violation:
    # An offering's figures tell what other tenants use.
    return over if over.offering is None else replace(over, limit=None, used=None)


def _whole(amount: Decimal) -> int:
    # These headers take whole numbers of at most fifteen digits.
    return min(int(amount), 999_999_999_999_999)
