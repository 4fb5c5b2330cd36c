import asyncio
from collections.abc import AsyncIterator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager, contextmanager
from typing import Any

import pytest
from network import Network
from server import Server, until
from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import Route
from web import Site, running

from headroom import AsyncHeadroom, HeadroomError
from headroom.asgi import Guard, Scope, problem_handler


@contextmanager
def start_app(options: dict[str, Any]) -> Iterator[tuple[Site, AsyncHeadroom]]:
    headroom = AsyncHeadroom(**options)

    async def handle(request: Request) -> Response:
        if request.path_params["action"] == "pool":
            (await headroom.record_usage(request.path_params["org"], {"shared": 100}, offering="pool")).value
        if "raise" in request.headers:
            raise RuntimeError("The handler failed.")
        return PlainTextResponse("done", int(request.headers.get("status", 200)))

    @asynccontextmanager
    async def lifespan(app: Starlette) -> AsyncIterator[None]:
        async with headroom:
            yield

    async def tenant(scope: Scope) -> str:
        return scope["path_params"]["org"]

    def size(scope: Scope) -> dict[str, str]:
        return {"tokens": Request(scope).headers["size"]}

    app = Starlette(routes=[Route("/{org}/{action}", handle, methods=["GET", "POST"])], lifespan=lifespan)
    app.add_exception_handler(HeadroomError, problem_handler)
    for route, requirement in (
        ("POST /{org}/report", {"quota": "reports"}),
        ("GET /{org}/download", {"feature": "exports"}),
        ("/{org}/export", {"feature": "exports", "quota": "reports"}),
        ("/{org}/soft", {"quota": {"soft": 2}}),
        ("/{org}/ask", {"quota": size, "labels": lambda scope: {"user": "u1"}}),
        ("/{org}/stacked", {"feature": "exports"}),
        ("/{org}/stacked", {"quota": "reports"}),
    ):
        app.add_middleware(Guard, headroom=headroom, tenant=tenant, route=route, **requirement)
    with running(app) as site:
        yield site, headroom


@pytest.fixture(scope="module")
def site(server: Server) -> Iterator[Site]:
    with start_app(server.options()) as (started, _):
        yield started


def test_a_success_says_what_is_left_and_a_refusal_when_to_come_back(server: Server, site: Site) -> None:
    answers = [site.call(f"/{tenant}/report") for tenant in [server.new_tenant()] * 4]
    assert [answer.status for answer in answers] == [200, 200, 200, 429]
    assert [answer.headers["ratelimit"] for answer in answers] == [f'"reports";r={n};t=43200' for n in (2, 1, 0, 0)]
    assert answers[0].headers["ratelimit-policy"] == '"reports";q=3;w=86400'
    assert answers[3].headers["retry-after"] == "43200"
    assert answers[3].json()["detail"] == "Daily reports: you have used 3 of 3 reports. Try again in 12 hours."


def test_parallel_requests_never_pass_the_limit(server: Server, site: Site) -> None:
    tenant = server.new_tenant()
    with ThreadPoolExecutor(30) as pool:
        assert [answer.status for answer in pool.map(site.call, [f"/{tenant}/report"] * 30)].count(200) == 3
    until(lambda: server.used_and_held(tenant, "reports") == (3, 0))


def test_a_feature_and_a_quota_take_one_round_trip(server: Server, network: Network) -> None:
    free, pro = server.new_tenant(), server.new_tenant("pro")
    with start_app(network.options()) as (site, _):
        refused = site.call(f"/{free}/export")
        assert (refused.status, refused.json()["detail"]) == (403, "Your plan does not include CSV exports.")
        assert site.call(f"/{pro}/export").status == 200
    assert [path.split("/")[-1] for _, path, _ in network.requests] == ["batch", "batch", "settle"]
    assert [server.used_and_held(tenant, "reports") for tenant in (free, pro)] == [(0, 0), (1, 0)]


def test_a_request_that_fails_uses_nothing(server: Server) -> None:
    tenant = server.new_tenant()
    with start_app(server.options()) as (site, _):
        assert site.call(f"/{tenant}/report", status="400").status == 400
        assert site.call(f"/{tenant}/report", **{"raise": "yes"}).status == 500
        assert site.call(f"/{tenant}/stacked").status == 403
    assert server.used_and_held(tenant, "reports") == (0, 0)


@pytest.mark.parametrize(
    "method, action, status",
    [
        ("GET", "download", 403),
        ("HEAD", "download", 403),
        ("GET", "download\n", 403),
        ("GET", "download/all", 403),
        ("POST", "download", 200),
        ("GET", "downloads", 200),
    ],
)
def test_a_route_covers_its_method_and_what_is_below_it(
    server: Server, site: Site, method: str, action: str, status: int
) -> None:
    assert site.call(f"/{server.new_tenant()}/{action}", method).status == status


def test_amounts_and_labels_may_depend_on_the_request(server: Server, site: Site) -> None:
    assert site.call(f"/{server.new_tenant()}/ask", size="300").headers["ratelimit"].startswith('"tokens";r=700;')


def test_a_warning_names_any_tenant_in_a_legal_header(server: Server, site: Site) -> None:
    server.operator.sign_up("日本")
    assert site.call("/日本/soft").headers["headroom-warning"] == "%E6%97%A5%E6%9C%AC is over its limit of 1 soft"


def test_a_raised_refusal_is_answered_without_an_offerings_figures(server: Server, site: Site) -> None:
    answer = site.call(f"/{server.new_tenant()}/pool")
    assert (answer.json()["code"], answer.headers["ratelimit"]) == ("quota_exceeded", None)
    assert [(over["offering"], over.get("limit")) for over in answer.json()["violations"]] == [("pool", None)]
    assert "77" not in answer.json()["detail"]


@pytest.mark.parametrize("tenant", ["nobody", "..", "a b", "a\0b", "%2F", pytest.param("x" * 9000, id="long")])
def test_an_unknown_tenant_is_forbidden(site: Site, tenant: str) -> None:
    assert [site.call(f"/{tenant}/{action}").status for action in ("report", "export")] == [403, 403]


def test_only_the_log_explains_the_apps_own_fault(server: Server, caplog: pytest.LogCaptureFixture) -> None:
    with start_app(server.options(token="wrong", when_unavailable="open")) as (site, _):
        answer = site.call("/acme/report")
    assert (answer.status, answer.json()["detail"]) == (500, "Limits could not be checked.")
    assert "unauthenticated" in caplog.text


def test_other_requests_are_served_while_one_waits_for_headroom(server: Server, network: Network) -> None:
    tenant = server.new_tenant()
    network.fault = "hang"
    with start_app(network.options()) as (site, _), ThreadPoolExecutor() as pool:
        waiting = pool.submit(site.call, f"/{tenant}/report")
        until(lambda: network.requests)
        assert site.call(f"/{tenant}/unguarded").status == 200
        assert not waiting.done()
        network.resume.set()
        assert waiting.result().status == 200


def test_all_the_checks_of_a_request_share_one_deadline(network: Network) -> None:
    network.fault = "hang"
    with start_app(network.options(when_unavailable="open", timeout=0.5)) as (site, _):
        assert site.call("/acme/stacked").json()["code"] == "feature_disabled"
    until(lambda: network.requests)
    assert [method for method, _, _ in network.requests] == ["PUT"]


def test_an_outage_is_a_503_when_failing_closed(network: Network) -> None:
    network.fault = "down"
    with start_app(network.options()) as (site, _):
        answer = site.call("/acme/report")
    assert (answer.status, answer.headers["retry-after"]) == (503, "1")


def test_in_an_outage_each_tenant_keeps_its_features_and_is_counted_later(server: Server, network: Network) -> None:
    tenants = server.new_tenant(), server.new_tenant("pro")
    with start_app(network.options(when_unavailable="open")) as (site, headroom):
        assert [site.call(f"/{tenant}/export").status for tenant in tenants] == [403, 200]
        asyncio.run(headroom.flush())
        network.fault = "down"
        assert [site.call(f"/{tenant}/export").status for tenant in tenants] == [403, 200]
        until(lambda: headroom.buffered == 1)
        network.fault = "none"
    assert [server.used_and_held(tenant, "reports") for tenant in tenants] == [(0, 0), (2, 0)]


@pytest.mark.parametrize("route", ["reports", "post /reports", "/{org", ""])
def test_a_malformed_route_is_named(server: Server, route: str) -> None:
    with pytest.raises(ValueError, match="route"):
        Guard(Starlette(), headroom=AsyncHeadroom(**server.options()), tenant=str, route=route, quota="reports")
