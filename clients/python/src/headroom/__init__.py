"""A client for Headroom: quotas, features and prepaid credit."""

from ._async_client import AsyncHeadroom, AsyncHold
from ._client import Headroom
from ._clock import Clock
from ._hold import Hold
from ._messages import format_amount, usage_caption, user_message
from ._names import escape_name, unescape_name
from ._replies import Balance, Claim, Feature, Quota, SignInLink, Signup, Subscription, Usage
from ._result import HeadroomError, Problem, RateLimit, Result, Violation
from ._settings import DroppedUsage
from ._values import UNLIMITED, Amount
from ._webhooks import WebhookEvent, verify_webhook

__all__ = [
    "UNLIMITED",
    "Amount",
    "AsyncHeadroom",
    "AsyncHold",
    "Balance",
    "Claim",
    "Clock",
    "DroppedUsage",
    "Feature",
    "Headroom",
    "HeadroomError",
    "Hold",
    "Problem",
    "Quota",
    "RateLimit",
    "Result",
    "SignInLink",
    "Signup",
    "Subscription",
    "Usage",
    "Violation",
    "WebhookEvent",
    "escape_name",
    "format_amount",
    "unescape_name",
    "usage_caption",
    "user_message",
    "verify_webhook",
]
