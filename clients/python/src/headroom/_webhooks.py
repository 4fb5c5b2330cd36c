"""Verifies messages that are signed as in Standard Webhooks."""

import base64
import hmac
import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, timezone

from ._result import Problem, Result, failure
from ._values import Json

TOLERANCE_SECONDS = 300


@dataclass(frozen=True)
class WebhookEvent:
    """`data` is the alert. `id` is the same for each delivery of one message, so it tells repeats."""

    id: str
    type: str
    timestamp: datetime
    data: Json


def verify_webhook(
    secret: str, headers: Mapping[str, str], body: bytes, *, now: datetime | None = None
) -> Result[WebhookEvent]:
    """Checks that Headroom signed this message within five minutes of now, and reads it. `body` is as it arrived."""
    key = re.fullmatch("(?:whsec_)?([A-Za-z0-9+/]{16,}={0,2})", secret.strip())
    if not key:
        raise ValueError("The secret is not a webhook's. It is whsec_ and then Base64.")
    if not isinstance(body, bytes):
        raise TypeError("The body must be the bytes that arrived, and not text or parsed JSON.")

    lowered = {name.lower(): value for name, value in headers.items()}
    id, sent = lowered.get("webhook-id", ""), lowered.get("webhook-timestamp", "")
    if not re.fullmatch("[ -~]+", id) or not re.fullmatch("[0-9]{1,15}", sent):
        return _reject("The header webhook-id or webhook-timestamp is missing or malformed.")
    if abs((now or datetime.now(timezone.utc)).timestamp() - int(sent)) > TOLERANCE_SECONDS:
        return _reject("The message's timestamp is more than five minutes from now.")

    digest = hmac.digest(base64.b64decode(key[1]), f"{id}.{sent}.".encode() + body, "sha256")
    expected = b"v1," + base64.b64encode(digest)
    signatures = lowered.get("webhook-signature", "").encode(errors="replace").split()
    if not any(hmac.compare_digest(given, expected) for given in signatures):
        return _reject("No signature matches the message.")
    event = json.loads(body)
    return Result(200, WebhookEvent(id, event["type"], datetime.fromisoformat(event["timestamp"]), event["data"]))


def _reject(detail: str) -> Result[WebhookEvent]:
    return failure(Problem(401, "unauthenticated", "Unauthenticated", detail))
