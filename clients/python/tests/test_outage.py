import asyncio
import socket
import time
from datetime import timedelta
from urllib.parse import quote

import pytest
from network import Exchange, Network, serving
from server import Server

from headroom import AsyncHeadroom, DroppedUsage, Headroom, HeadroomError


def test_a_retry_sends_the_same_id_so_a_lost_answer_counts_once(server: Server, network: Network) -> None:
    tenant = server.new_tenant()
    network.next = ["down", "lose the answer"]
    assert Headroom(**network.options()).record_usage(tenant, {"reports": 1}).value.duplicate
    assert (len(network.requests), len(set(network.requests))) == (3, 1)
    assert server.used_and_held(tenant, "reports") == (1, 0)


def test_neither_a_refusal_nor_a_call_that_is_unsafe_to_repeat_is_retried(server: Server, network: Network) -> None:
    headroom, tenant = Headroom(**network.options()), server.new_tenant()
    headroom.record_usage(tenant, {"reports": 4})
    network.next = ["lose the answer"]
    assert headroom.sign_in_link(tenant).is_unavailable
    assert len(network.requests) == 2


def test_a_503_for_one_tenant_does_not_keep_others_from_being_asked_about(server: Server, network: Network) -> None:
    headroom, stuck = Headroom(**network.options()), server.new_tenant()
    assert all(headroom.record_usage(stuck, {"stale": 1}).problem.partial for _ in range(4))
    assert headroom.record_usage(server.new_tenant(), {"reports": 1})


def test_a_call_to_a_server_that_hangs_ends_by_itself(network: Network) -> None:
    network.fault = "hang"
    assert "did not answer in time" in Headroom(**network.options(timeout=0.2)).quotas("acme").problem.detail


def test_the_deadline_covers_an_answer_that_trickles_in(server: Server) -> None:
    def trickle(exchange: Exchange) -> None:
        exchange.wfile.write(b"HTTP/1.1 200 OK\r\nConnection: close\r\n\r\n")
        for _ in range(3000):
            exchange.wfile.write(b" ")
            time.sleep(0.01)
        exchange.close_connection = True

    with serving(trickle) as url:
        assert "in time" in Headroom(**server.options(url=url, timeout=0.2)).balance("acme").problem.detail


def test_a_refused_connection_is_an_outage(server: Server) -> None:
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{not_listening.getsockname()[1]}"
        assert "can't be reached" in Headroom(**server.options(url=url)).balance("acme").problem.detail


def test_async_calls_that_wait_for_a_thread_keep_their_deadline(network: Network) -> None:
    network.fault = "hang"
    headroom = AsyncHeadroom(**network.options(timeout=0.3, breaker_failures=1000))

    async def work() -> list[str]:
        return [each.problem.code for each in await asyncio.gather(*(headroom.balance("acme") for _ in range(640)))]

    assert set(asyncio.run(work())) == {"unavailable"}
    assert len(network.requests) < 640


def test_a_page_that_is_not_headrooms_does_not_fail_open(server: Server) -> None:
    with serving(lambda exchange: (exchange.read_body(), exchange.answer(200, b"<html>"))) as url:
        claim = Headroom(**server.options(url=url, when_unavailable="open")).claim("acme", "a", {"seats": 1})
    assert "Is the address right" in claim.problem.detail


def test_after_three_failures_in_a_row_one_probe_leaves_every_five_seconds(server: Server, network: Network) -> None:
    headroom, tenant = Headroom(**network.options(retries=0)), server.new_tenant()

    def sent_of_ten() -> int:
        network.requests.clear()
        for _ in range(10):
            headroom.balance(tenant)
        return len(network.requests)

    network.fault, network.next = "down", ["down", "down", "none"]
    assert sent_of_ten() == 6
    network.clock.advance(4.999)
    assert sent_of_ten() == 0
    network.clock.advance(0.001)
    assert sent_of_ten() == 1
    network.fault = "none"
    network.clock.advance(5)
    assert sent_of_ten() == 10


def test_features_are_as_last_seen_and_off_if_never_seen_or_forgotten(server: Server, network: Network) -> None:
    headroom = Headroom(**network.options(when_unavailable="open", remembered_tenants=2))
    pro, forgotten, free = server.new_tenant("pro"), server.new_tenant("pro"), server.new_tenant()
    for tenant in (pro, forgotten, pro, free):
        headroom.is_enabled(tenant, "exports")
    network.fault = "down"
    assert [headroom.is_enabled(tenant, "exports") for tenant in (pro, forgotten, free)] == [True, False, False]
    assert not headroom.is_enabled(pro, "example.com/sso")


def test_failing_closed_passes_nothing_and_keeps_only_what_has_happened(server: Server, network: Network) -> None:
    headroom, tenant = Headroom(**network.options()), server.new_tenant("pro")
    hold = headroom.hold(tenant, {"tokens": 100})
    network.fault = "down"
    assert headroom.record_usage(tenant, {"tokens": 1}).is_unavailable
    assert headroom.try_hold(tenant, {"tokens": 1}).problem.code == "unavailable"
    with pytest.raises(HeadroomError, match="unavailable"):
        headroom.is_enabled(tenant, "exports")
    assert hold.settle(20).value.buffered
    assert headroom.record_usage(tenant, {"tokens": 300}, enforce=False).value.buffered
    network.fault = "none"
    headroom.close()
    assert server.used_and_held(tenant, "tokens") == (320, 0)


def test_usage_from_an_outage_is_sent_by_itself_with_its_own_time(server: Server, network: Network) -> None:
    headroom, tenant = Headroom(**network.options(when_unavailable="open")), server.new_tenant()
    network.clock.time -= timedelta(days=1)
    network.fault = "down"
    assert all(headroom.record_usage(tenant, {"reports": 1}) for _ in range(250))
    with headroom.hold(tenant, {"reports": 1}) as hold:
        hold.settle(7)
    assert (hold.failed_open, headroom.buffered) == (True, 251)

    network.fault = "none"
    network.clock.advance(86_400)
    history = headroom.request("GET", f"/v1/scopes/{quote(tenant)}/history?resource=reports").value
    assert [point["value"] for point in history["series"][0]["points"][-2:]] == ["257", "0"]


def test_buffered_usage_that_had_arrived_after_all_counts_once(server: Server, network: Network) -> None:
    headroom, tenant = Headroom(**network.options(when_unavailable="open")), server.new_tenant()
    hold = headroom.hold(tenant, {"reports": 1})
    network.fault = "lose the answer"
    headroom.record_usage(tenant, {"reports": 1})
    hold.settle(1)
    headroom.flush()
    assert headroom.buffered == 2
    network.fault = "none"
    headroom.flush()
    assert (headroom.buffered, headroom.dropped, server.used_and_held(tenant, "reports")) == (0, 0, (2, 0))


def test_the_buffer_keeps_the_newest_records_and_reports_each_loss(
    network: Network, caplog: pytest.LogCaptureFixture
) -> None:
    lost: list[DroppedUsage] = []
    headroom = Headroom(**network.options(when_unavailable="open", on_dropped=lost.append))
    network.fault = "down"
    for number in range(10_002):
        headroom.record_usage("acme", {"reports": 1}, id=f"u{number}")
    assert (headroom.buffered, headroom.dropped, [usage.body["id"] for usage in lost]) == (10_000, 2, ["u0", "u1"])
    assert caplog.text.count("was dropped") == 1
    headroom.close()
    assert (headroom.buffered, len(lost)) == (0, 10_002)


def test_a_rejected_record_holds_up_no_other_and_a_wrong_clock_loses_none(server: Server, network: Network) -> None:
    headroom, tenant = Headroom(**network.options(when_unavailable="open")), server.new_tenant()
    network.clock.time += timedelta(hours=1)
    network.fault = "down"
    headroom.record_usage("nobody", {"reports": 1})
    headroom.record_usage(tenant, {"reports": 1})
    network.fault = "none"
    headroom.close()
    assert (headroom.dropped, server.used_and_held(tenant, "reports")) == (1, (1, 0))
