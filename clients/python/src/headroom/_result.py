"""The outcome of a call: its value, or why it did not pass."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Generic, TypeVar, cast

from ._values import Json, read_optional_amount

T = TypeVar("T")
U = TypeVar("U")


@dataclass(frozen=True)
class Violation:
    """A limit that a request goes over. `requested` is the growth."""

    scope: str
    resource: str
    requested: Decimal
    limit: Decimal | None
    used: Decimal | None
    selector: Json | None
    offering: str | None
    unit: str | None
    description: str | None

    @staticmethod
    def read_all(items: list[Json] | None) -> tuple[Violation, ...]:
        return tuple(
            Violation(
                each["scope"],
                each["resource"],
                Decimal(each["requested"]),
                read_optional_amount(each.get("limit")),
                read_optional_amount(each.get("used")),
                each.get("selector"),
                each.get("offering"),
                each.get("unit"),
                each.get("description"),
            )
            for each in items or ()
        )


@dataclass(frozen=True)
class RateLimit:
    """The tightest limit that a call met, among those that reset."""

    resource: str
    limit: Decimal
    remaining: Decimal
    reset_seconds: int
    window_seconds: int

    @staticmethod
    def read(body: Json | None) -> RateLimit | None:
        if body is None:
            return None
        limit, remaining = Decimal(body["limit"]), Decimal(body["remaining"])
        return RateLimit(body["resource"], limit, remaining, body["resetSeconds"], body["windowSeconds"])


@dataclass(frozen=True)
class Problem:
    """Why a call did not pass. Programs go by `code`, and `detail` is for people."""

    status: int
    code: str
    title: str
    detail: str
    field: str | None = None
    violations: tuple[Violation, ...] = ()
    retry_after_seconds: int | None = None
    rate_limit: RateLimit | None = None
    partial: bool = False
    """Set on a 503 that concerns only this tenant or this kind of call."""

    @staticmethod
    def read(body: Json) -> Problem:
        return Problem(
            body["status"],
            body["code"],
            body["title"],
            body["detail"],
            body.get("field"),
            Violation.read_all(body.get("violations")),
            body.get("retryAfterSeconds"),
            RateLimit.read(body.get("rateLimit")),
            body.get("partial", False),
        )


class HeadroomError(Exception):
    """A problem, raised where there is no result to put it in."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.problem = problem

    def __str__(self) -> str:
        return f"{self.problem.code}: {self.problem.detail}"


@dataclass(frozen=True)
class Result(Generic[T]):
    """A refusal, a bad request and an outage are all values, told apart by `problem.code`. It is true if it passed."""

    status: int
    _value: T | None = None
    problem: Problem | None = None

    @property
    def value(self) -> T:
        """The reply. If the call did not pass, this raises `HeadroomError`."""
        if self.problem:
            raise HeadroomError(self.problem)
        return cast(T, self._value)

    @property
    def is_unavailable(self) -> bool:
        return self.problem is not None and self.problem.code == "unavailable"

    def __bool__(self) -> bool:
        return self.problem is None

    def map(self, convert: Callable[[T], U]) -> Result[U]:
        """Converts the value, and keeps a problem as it is."""
        return failure(self.problem) if self.problem else Result(self.status, convert(self.value))


def failure(problem: Problem) -> Result[Any]:
    return Result(problem.status, None, problem)


def unavailable(detail: str) -> Problem:
    return Problem(503, "unavailable", "Unavailable", detail)
