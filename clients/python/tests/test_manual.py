"""Runs the examples of docs/reference/python.md as they stand on the page."""

import re
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import pytest
from server import ROOT, Server, until
from starlette.applications import Starlette
from starlette.responses import Response
from starlette.routing import Route
from web import running

from headroom import AsyncHeadroom, Headroom, HeadroomError


def examples(heading: str, language: str = "python", page: str = "reference/python.md") -> str:
    section = (ROOT / "docs" / page).read_text().split(f"\n## {heading}\n")[1].split("\n## ")[0]
    return "".join(re.findall(f"```{language}\n(.*?)```", section, re.DOTALL))


def run(heading: str, server: Server, **names: Any) -> dict[str, Any]:
    known = {"url": server.url, "token": server.token}
    exec(examples("Connect"), known)
    known.update(names)
    exec(examples(heading), known)
    return known


class Provider:
    """Stands in for OpenAI's SDK, with the fields of its answer that tell the usage."""

    def __init__(self, reports_usage: bool = True) -> None:
        self.calls: list[str] = []
        self.chat = SimpleNamespace(completions=self)
        self._reports_usage = reports_usage

    def create(self, *, model: str, messages: list[dict[str, str]], max_completion_tokens: int) -> SimpleNamespace:
        self.calls.append(model)
        details = SimpleNamespace(cached_tokens=8000)
        usage = SimpleNamespace(prompt_tokens=10_000, prompt_tokens_details=details, completion_tokens=500)
        return SimpleNamespace(usage=usage if self._reports_usage else None)


def test_the_example_of_results_shows_a_refusal(
    server: Server, headroom: Headroom, capsys: pytest.CaptureFixture[str]
) -> None:
    run("Results", server, headroom=headroom, customer="customer")
    assert capsys.readouterr().out == "seats: you have used 0 of 5, and this needs 10.\n"


def test_the_example_of_a_hold_records_the_real_amount(server: Server) -> None:
    customer = server.new_tenant("pro")
    run("Holds", server, customer=customer, work=lambda: SimpleNamespace(tokens=123))["headroom"].close()
    assert server.used_and_held(customer, "tokens")[0] == 123


def test_calls_to_a_model_cost_their_real_tokens_within_the_budget(
    server: Server, headroom: Headroom, tmp_path: Path
) -> None:
    definitions = examples("1. Describe the prices and the budget", "yaml", "guides/language-models.md")
    (tmp_path / "models.yaml").write_text(definitions)
    server.apply(tmp_path / "models.yaml")
    customer, other, provider = server.new_tenant(), server.new_tenant(), Provider()

    def ask(customer: str, openai: Provider) -> None:
        run(
            "Language models",
            server,
            headroom=headroom,
            customer=customer,
            openai=openai,
            model="large",
            prompt="x" * 10_000,
        )

    ask(other, Provider(reports_usage=False))
    assert server.used_and_held(other, "spend") == (Decimal("0.03525"), 0)
    ask(customer, provider)
    assert server.used_and_held(customer, "spend") == (Decimal("0.02"), 0)

    with ThreadPoolExecutor(33) as pool:
        calls = [pool.submit(ask, customer, provider) for _ in range(99)]
    refused = [error for call in calls if (error := call.exception())]
    assert all(isinstance(error, HeadroomError) and error.problem.code == "quota_exceeded" for error in refused)
    assert 28 <= len(provider.calls) == 100 - len(refused) <= 50
    assert server.used_and_held(customer, "spend") == (Decimal("0.02") * len(provider.calls), 0)


def test_the_example_for_asgi_guards_its_route(server: Server) -> None:
    app = Starlette(routes=[Route("/orgs/{org}/reports", lambda request: Response(), methods=["POST"])])
    run("ASGI", server, app=app, headroom=AsyncHeadroom(**server.options()))
    path = f"/orgs/{server.new_tenant()}/reports"
    with running(app) as site:
        assert [site.call(path).status for _ in range(4)] == [200, 200, 200, 429]


def test_the_example_of_a_webhook_takes_only_the_servers_messages(server: Server) -> None:
    printed, tenant = [], server.new_tenant()
    names = run("Webhooks", server, Response=Response, print=lambda *words: printed.append(words))
    with running(Starlette(routes=[Route("/hooks", names["receive_hook"], methods=["POST"])])) as site:
        hook = {"url": f"http://127.0.0.1:{site.port}/hooks", "scope": tenant, "types": ["quota.threshold"]}
        names["secret"] = server.operator.request("PUT", "/v1/webhooks/manual", hook).value["secret"]
        assert site.call("/hooks").status == 401
        server.operator.record_usage(tenant, {"reports": 3})
        until(lambda: printed)
        assert server.operator.request("DELETE", "/v1/webhooks/manual")
    assert printed == [("quota.threshold", "for", tenant)]
