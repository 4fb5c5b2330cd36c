"""What the server answers."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from ._result import RateLimit, Violation
from ._values import Json, read_limit, read_optional_amount, read_optional_time


@dataclass(frozen=True)
class Subscription:
    plan: str
    status: str
    period_end: datetime
    trial_ends_at: datetime | None

    @staticmethod
    def read(body: Json) -> Subscription:
        period_end = datetime.fromisoformat(body["periodEnd"])
        return Subscription(body["plan"], body["status"], period_end, read_optional_time(body.get("trialEndsAt")))


@dataclass(frozen=True)
class Signup:
    """An organization. `created` is false if it was there already, in which case nothing has changed."""

    name: str
    created: bool
    display_name: str | None
    subscription: Subscription | None

    @staticmethod
    def read(body: Json, created: bool) -> Signup:
        subscription = Subscription.read(body["subscription"]) if body.get("subscription") else None
        return Signup(body["name"], created, body.get("displayName"), subscription)


@dataclass(frozen=True)
class SignInLink:
    url: str
    expires_at: datetime

    @staticmethod
    def read(body: Json) -> SignInLink:
        return SignInLink(body["url"], datetime.fromisoformat(body["expiresAt"]))


@dataclass(frozen=True)
class Usage:
    """Recorded usage. If `buffered`, the server was unavailable, and the usage is kept to be sent later."""

    id: str
    duplicate: bool = False
    cost: Decimal | None = None
    warnings: tuple[Violation, ...] = ()
    rate_limit: RateLimit | None = None
    buffered: bool = False

    @staticmethod
    def read(body: Json) -> Usage:
        cost, warnings = read_optional_amount(body.get("cost")), Violation.read_all(body.get("warnings"))
        return Usage(body["id"], body["duplicate"], cost, warnings, RateLimit.read(body.get("rateLimit")))


@dataclass(frozen=True)
class Claim:
    """A claim that is "granted", "held" or "pending". If `failed_open`, it passed without the server's answer."""

    id: str
    phase: str
    warnings: tuple[Violation, ...] = ()
    rate_limit: RateLimit | None = None
    failed_open: bool = False

    @staticmethod
    def read(body: Json) -> Claim:
        warnings = Violation.read_all(body.get("warnings"))
        return Claim(body["id"], body["phase"], warnings, RateLimit.read(body.get("rateLimit")))


@dataclass(frozen=True)
class Feature:
    name: str
    enabled: bool
    description: str | None = None

    @staticmethod
    def read(body: Json) -> Feature:
        return Feature(body["name"], body["enabled"], body.get("description"))


@dataclass(frozen=True)
class Quota:
    """One limit with its use. `limit` and `available` may be `UNLIMITED`, and `used` includes `held`."""

    resource: str
    limit: Decimal
    used: Decimal
    held: Decimal
    available: Decimal
    resets_at: datetime | None
    unit: str | None
    selector: Json | None
    per: tuple[str, ...]

    @staticmethod
    def read(body: Json) -> Quota:
        return Quota(
            body["resource"],
            read_limit(body["limit"]),
            Decimal(body["used"]),
            Decimal(body["held"]),
            read_limit(body["available"]),
            read_optional_time(body.get("resetsAt")),
            body.get("unit"),
            body.get("selector"),
            tuple(body.get("per") or ()),
        )


@dataclass(frozen=True)
class Balance:
    balance: Decimal
    held: Decimal
    available: Decimal
    locked: bool
    currency: str
    runs_out_at: datetime | None

    @staticmethod
    def read(body: Json) -> Balance:
        balance, held, available = Decimal(body["balance"]), Decimal(body["held"]), Decimal(body["available"])
        runs_out_at = read_optional_time(body.get("runsOutAt"))
        return Balance(balance, held, available, body["locked"], body["currency"], runs_out_at)
