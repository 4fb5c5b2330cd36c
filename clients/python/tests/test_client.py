import asyncio
import json
import os
import threading
from datetime import datetime, timedelta, timezone
from decimal import Decimal
from urllib.parse import quote

import pytest
from network import Exchange, Network, serving
from server import ROOT, Server, until

from headroom import (
    UNLIMITED,
    AsyncHeadroom,
    Headroom,
    HeadroomError,
    escape_name,
    format_amount,
    unescape_name,
    usage_caption,
    user_message,
    verify_webhook,
)
from headroom._clock import SystemClock


def test_signing_up_again_changes_nothing(server: Server, headroom: Headroom) -> None:
    first = headroom.sign_up("jo+dev@example.com", plan="pro", trial=True, credit=Decimal("5.10")).value
    again = headroom.sign_up(first.name, credit=9).value
    assert (first.created, again.created, again.subscription.status) == (True, False, "trialing")
    assert headroom.balance(first.name).value.balance == Decimal("5.1")
    assert headroom.sign_in_link(first.name).value.url.startswith(server.url)


def test_a_refusal_is_a_value_that_names_the_limit(server: Server, headroom: Headroom) -> None:
    tenant = server.new_tenant()
    assert headroom.record_usage(tenant, {"reports": 3}).value.rate_limit.remaining == 0
    refused = headroom.record_usage(tenant, {"reports": 1})
    assert not refused
    assert (refused.status, refused.problem.code, refused.problem.retry_after_seconds) == (429, "quota_exceeded", 43200)
    assert user_message(refused.problem) == "Daily reports: you have used 3 of 3 reports. Try again in 12 hours."
    with pytest.raises(HeadroomError, match="quota_exceeded"):
        refused.value


def test_a_repeated_id_counts_once(server: Server, headroom: Headroom) -> None:
    tenant = server.new_tenant()
    assert [headroom.record_usage(tenant, {"reports": 1}, id="job").value.duplicate for _ in "12"] == [False, True]
    assert server.used_and_held(tenant, "reports") == (1, 0)


def test_amounts_are_exact_beyond_what_a_float_holds(server: Server, headroom: Headroom) -> None:
    tenant = server.new_tenant("pro")
    for tokens in (2**53 + 1, 0.1, Decimal("0.2"), Decimal("1E-9"), "1Ki", Decimal("1E+3")):
        assert headroom.record_usage(tenant, {"tokens": tokens})
    row = next(row for row in headroom.quotas(tenant).value if row.resource == "tokens")
    assert (row.used, row.limit) == (Decimal("9007199254743017.300000001"), UNLIMITED)
    assert headroom.record_usage(tenant, {"tokens": float("nan")}).problem.code == "invalid_request"


def test_a_claim_is_held_until_it_is_released(server: Server, headroom: Headroom) -> None:
    tenant = server.new_tenant()
    assert headroom.claim(tenant, "müller?#1", {"seats": 1}).value.id == "müller?#1"
    assert headroom.claim(tenant, "second", {"seats": 1}).status == 403
    assert headroom.release(tenant, "müller?#1")
    assert headroom.claim(tenant, "second", {"seats": 1}).value.phase == "granted"


@pytest.mark.parametrize("id", ["..", ".", ""])
def test_an_id_that_a_url_would_drop_is_never_sent(network: Network, id: str) -> None:
    assert Headroom(**network.options()).release("acme", id).problem.code == "invalid_request"
    assert network.requests == []


def test_a_hold_settles_above_its_estimate_and_is_released_otherwise(server: Server, headroom: Headroom) -> None:
    tenant = server.new_tenant()
    with headroom.hold(tenant, {"tokens": 100}) as hold:
        assert server.used_and_held(tenant, "tokens") == (100, 100)
        assert hold.settle(150)
    with pytest.raises(TypeError, match="several"), headroom.hold(tenant, {"tokens": 100, "reports": 1}) as hold:
        hold.settle(1)
    with headroom.hold(tenant, {"tokens": 100}) as hold:
        assert hold.settle("many").problem.code == "invalid_request"
    assert server.used_and_held(tenant, "tokens") == (150, 0)


def test_hold_raises_a_refusal_and_try_hold_gives_it(server: Server, headroom: Headroom) -> None:
    tenant = server.new_tenant()
    with pytest.raises(HeadroomError):
        headroom.hold(tenant, {"tokens": 5001})
    with headroom.try_hold(tenant, {"tokens": 5001}) as hold:
        assert not hold and hold.problem.code == "quota_exceeded"


def test_a_hold_is_renewed_until_it_is_settled_or_dropped(server: Server, network: Network) -> None:
    headroom, tenant = Headroom(**network.options()), server.new_tenant()
    hold = headroom.hold(tenant, {"tokens": 1})
    network.clock.advance(20)
    network.clock.advance(20)
    hold.settle(1)
    headroom.hold(tenant, {"tokens": 1})
    network.clock.advance(20)
    assert [method for method, _, _ in network.requests] == ["PUT", "PUT", "PUT", "POST", "PUT"]


def test_a_hold_is_lost_once_no_renewal_has_got_through_for_its_lifetime(server: Server, network: Network) -> None:
    hold = Headroom(**network.options()).hold(server.new_tenant(), {"tokens": 1})
    network.fault = "down"
    for lost in (False, False, True):
        network.clock.advance(20)
        assert hold.lost == lost


def test_an_earlier_timer_fires_while_a_later_one_waits() -> None:
    clock, fired = SystemClock(), threading.Event()
    cancel = clock.after(3600, fired.clear)
    clock.after(0, fired.set)
    assert fired.wait(30)
    cancel()


def test_an_async_hold_settles_or_releases_itself(server: Server) -> None:
    tenant = server.new_tenant()

    async def work() -> None:
        async with AsyncHeadroom(**server.options()) as headroom:
            async with headroom.hold(tenant, {"tokens": 100}) as hold:
                await hold.settle(30)
            async with headroom.hold(tenant, {"tokens": 100}):
                assert server.used_and_held(tenant, "tokens") == (130, 100)
            assert not await headroom.try_hold(tenant, {"tokens": 5000})

    asyncio.run(work())
    assert server.used_and_held(tenant, "tokens") == (30, 0)


def test_a_hold_whose_task_is_canceled_while_it_is_made_is_released(server: Server, network: Network) -> None:
    tenant = server.new_tenant()
    network.fault = "hang"

    async def work() -> None:
        async with AsyncHeadroom(**network.options()) as headroom:
            task = asyncio.ensure_future(headroom.hold(tenant, {"tokens": 100}))
            await asyncio.to_thread(until, lambda: network.requests)
            task.cancel()
            await asyncio.wait([task])
            network.resume.set()

    asyncio.run(work())
    assert [method for method, _, _ in network.requests] == ["PUT", "DELETE"]
    assert server.used_and_held(tenant, "tokens") == (0, 0)


def test_features_follow_the_plan_and_a_wrong_token_is_raised(server: Server, headroom: Headroom) -> None:
    free, pro = server.new_tenant(), server.new_tenant("pro")
    assert (headroom.is_enabled(free, "exports"), headroom.is_enabled(pro, "example.com/sso")) == (False, True)
    assert [feature.enabled for feature in headroom.features(pro).value] == [True, True]
    with pytest.raises(HeadroomError, match="unauthenticated"):
        Headroom(**server.options(token="wrong", when_unavailable="open")).is_enabled(pro, "exports")


def test_quotas_by_label_are_those_that_one_user_would_meet(server: Server, headroom: Headroom) -> None:
    tenant = server.new_tenant()
    headroom.record_usage(tenant, {"tokens": 400}, labels={"user": "a&b +c"})
    headroom.record_usage(tenant, {"tokens": 1}, labels={"user": "other"})
    rows = headroom.quotas(tenant, labels={"user": "a&b +c"}).value
    assert [usage_caption(row) for row in rows if row.per] == ["400 of 1,000 used"]


def test_a_list_is_read_to_its_last_page(server: Server, headroom: Headroom) -> None:
    tenant = server.new_tenant()
    bodies = [{"id": f"u{n}", "resources": {"tokens": 1}, "labels": {"user": f"u{n}"}} for n in range(1000)]
    operations = [{"method": "POST", "path": f"/v1/scopes/{quote(tenant)}/usage", "body": body} for body in bodies]
    assert headroom.request("POST", "/v1/batch", {"operations": operations})
    assert sum(1 for row in headroom.quotas(tenant).value if row.per) == 1000


def test_users_read_amounts_in_their_units(server: Server, headroom: Headroom) -> None:
    tenant = server.new_tenant()
    headroom.record_usage(tenant, {"traffic": "1536Mi"})
    message = user_message(headroom.record_usage(tenant, {"traffic": "1Gi"}).problem)
    assert message == "Downloads: you have used 1.5 GiB of 2 GiB, and this needs 1 GiB. Try again in 22 days."
    shown = [format_amount(Decimal(text), "EUR") for text in ("0", "0.000000001", "9007199254740993.005")]
    assert shown == ["0 EUR", "0.000000001 EUR", "9,007,199,254,740,993.01 EUR"]


@pytest.mark.parametrize("text, name", json.loads((ROOT / "clients/test-names.json").read_bytes()))
def test_any_text_becomes_a_name_that_the_server_takes(headroom: Headroom, text: str, name: str) -> None:
    assert (escape_name(text), unescape_name(name)) == (name, text)
    assert headroom.sign_up(name).value.name == name
    assert headroom.record_usage(name, {"reports": 1})


@pytest.mark.parametrize("name", ["~", "~2", "~FF"])
def test_a_malformed_name_is_not_unescaped(name: str) -> None:
    with pytest.raises(ValueError):
        unescape_name(name)


@pytest.mark.parametrize("name, value", [("url", "localhost:1"), ("token", "a\nb"), ("timeout", float("nan"))])
def test_a_bad_option_is_named_at_once(server: Server, name: str, value: object) -> None:
    with pytest.raises(ValueError, match=name):
        Headroom(**server.options(**{name: value}))


def test_a_webhook_verifies_only_as_the_server_sent_it(server: Server, headroom: Headroom) -> None:
    messages = []

    def receive(exchange: Exchange) -> None:
        messages.append((dict(exchange.headers), exchange.read_body()))
        exchange.answer(200, b"")

    tenant = server.new_tenant()
    with serving(receive) as url:
        hook = {"url": url, "scope": tenant, "types": ["quota.threshold"]}
        old = server.operator.request("PUT", "/v1/webhooks/test", hook).value["secret"]
        secret = server.operator.request("POST", "/v1/webhooks/test/rotate").value["secret"]
        headroom.record_usage(tenant, {"reports": 3})
        until(lambda: messages)
        assert server.operator.request("DELETE", "/v1/webhooks/test")
    headers, body = messages[0]

    event = verify_webhook(secret, headers, body).value
    assert (event.id, event.type, event.data["used"]) == (headers["webhook-id"], "quota.threshold", "3")
    assert verify_webhook(old, {name.title(): value for name, value in headers.items()}, body)

    now = datetime.now(timezone.utc)
    for result in (
        verify_webhook("whsec_" + "A" * 44, headers, body),
        verify_webhook(secret, headers, body + b" "),
        verify_webhook(secret, {**headers, "webhook-id": "other"}, body),
        verify_webhook(secret, {**headers, "webhook-signature": "v1,é"}, body),
        verify_webhook(secret, {}, body),
        verify_webhook(secret, headers, body, now=now + timedelta(minutes=10)),
        verify_webhook(secret, headers, body, now=now - timedelta(minutes=10)),
    ):
        assert result.status == 401
    with pytest.raises(ValueError, match="secret"):
        verify_webhook("", headers, body)


def test_a_forked_process_uses_no_connection_of_its_parent(server: Server) -> None:
    def tell_port(exchange: Exchange) -> None:
        exchange.answer(200, b'{"port": %d}' % exchange.client_address[1])

    with serving(tell_port) as url:
        headroom = Headroom(**server.options(url=url))
        parents = headroom.request("GET", "/port").value
        if (child := os.fork()) == 0:
            reply = headroom.request("GET", "/port")
            os._exit(0 if reply and reply.value != parents else 1)
        assert os.waitpid(child, 0)[1] == 0
        assert headroom.request("GET", "/port").value == parents
