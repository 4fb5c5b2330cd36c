"""Amounts and times, to and from the API's JSON."""

from collections.abc import Mapping
from datetime import datetime
from decimal import Decimal
from typing import Any

Amount = int | Decimal | str | float
"""An amount to send. Text may have a suffix, as in "24Gi"."""

Amounts = Mapping[str, Amount]
Labels = Mapping[str, str]
Json = dict[str, Any]

UNLIMITED = Decimal("Infinity")
"""The limit of what has none. It is greater than every amount."""


def amount_texts(amounts: Amounts) -> dict[str, str]:
    """Amounts travel as text, so that no JSON number rounds them."""
    return {resource: str(amount) for resource, amount in amounts.items()}


def time_text(time: datetime) -> str:
    if time.utcoffset() is None:
        raise ValueError("The time has no time zone. Use datetime.now(timezone.utc) or the like.")
    return time.isoformat()


def without_none(**fields: object) -> Json:
    return {name: value for name, value in fields.items() if value is not None}


def read_limit(text: str) -> Decimal:
    return UNLIMITED if text == "unlimited" else Decimal(text)


def read_optional_amount(text: str | None) -> Decimal | None:
    return None if text is None else read_limit(text)


def read_optional_time(text: str | None) -> datetime | None:
    return None if text is None else datetime.fromisoformat(text)
