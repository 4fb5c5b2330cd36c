"""Words for an application's own users."""

import math
from collections.abc import Iterable
from decimal import ROUND_HALF_UP, Decimal, localcontext

from ._replies import Quota
from ._result import Problem, Violation
from ._values import UNLIMITED

BYTE_UNITS = ("bytes", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB")

FIXED_MESSAGES = {
    "subscription_inactive": "Your subscription is not active.",
    "credit_exhausted": "You do not have enough credit.",
    "policy_blocked": "A policy on your account blocks this request.",
    "order_limit": "This amount can't be ordered.",
    "unavailable": "Limits can't be checked now.",
}


def user_message(problem: Problem) -> str:
    """Says in plain text why a request did not pass. It tells nothing of other tenants or the application's set-up."""
    if problem.code == "quota_exceeded":
        return _over_limits(problem.violations) + _try_again(problem.retry_after_seconds)
    if problem.code == "feature_disabled":
        return problem.detail
    return FIXED_MESSAGES.get(problem.code, "Limits could not be checked.")


def usage_caption(quota: Quota) -> str:
    """The caption of a usage bar, such as "1.5 GiB of 2 GiB used"."""
    if quota.limit == UNLIMITED:
        return f"{format_amount(quota.used, quota.unit)} used"
    return f"{_share(quota.used, quota.limit, quota.unit)} used"


def format_amount(amount: Decimal, unit: str | None = None) -> str:
    """An amount as people read it. It is rounded to two places, unless it is below 1 and so might read as zero."""
    if amount == UNLIMITED:
        return "unlimited"
    with localcontext(prec=50, rounding=ROUND_HALF_UP):
        if unit == "bytes":
            power = sum(abs(amount) >= 1024**each for each in range(1, len(BYTE_UNITS)))
            amount, unit = amount / 1024**power, BYTE_UNITS[power]
        number = format(amount, ".9f" if abs(amount) < 1 else ",.2f").rstrip("0").rstrip(".")
    return f"{number} {unit}" if unit else number


def not_in_plan(name: str, description: str | None) -> str:
    return f"Your plan does not include {_display_name(name, description)}."


def _display_name(name: str, description: str | None) -> str:
    return (description or "").strip().removesuffix(".") or name


def _over_limits(violations: Iterable[Violation]) -> str:
    sentences: dict[str, str] = {}
    for over in violations:
        # An offering's figures are those of all its tenants.
        if over.offering is None and over.limit is not None and over.used is not None:
            name, share = _display_name(over.resource, over.description), _share(over.used, over.limit, over.unit)
            needs = f", and this needs {format_amount(over.requested, over.unit)}" if over.used < over.limit else ""
            sentence = f"{name}: you have used {share}{needs}."
            sentences.setdefault(
                over.resource, sentence if over.limit else not_in_plan(over.resource, over.description)
            )
    return " ".join(sentences.values()) or "There is not enough room for this request."


def _share(used: Decimal, limit: Decimal, unit: str | None) -> str:
    return f"{format_amount(used, unit if unit == 'bytes' else None)} of {format_amount(limit, unit)}"


def _try_again(seconds: int | None) -> str:
    if seconds is None:
        return ""
    steps = (("day", 86_400, 2 * 86_400), ("hour", 3600, 2 * 3600), ("minute", 60, 60), ("second", 1, 0))
    # Rounds up, so that whoever waits that long is not refused again.
    unit, count = next((unit, math.ceil(seconds / length)) for unit, length, least in steps if seconds >= least)
    return f" Try again in {count} {unit}{'' if count == 1 else 's'}."
