"""The real server, with a clock that stands still."""

from __future__ import annotations

import os
import subprocess
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path
from typing import Any

from headroom import Headroom

ROOT = Path(__file__).parents[3]
EXECUTABLE = ROOT / "src/Headroom.Cli/bin/Release/net10.0/headroom"
NOW = "2026-03-10T12:00:00Z"
ENVIRONMENT = {name: value for name, value in os.environ.items() if not name.startswith("HEADROOM_")}


class Server:
    def __init__(self, url: str, admin_token: str) -> None:
        self.url, self._admin_token = url, admin_token
        self.operator = Headroom(url, admin_token, timeout=60)
        self.token = self.operator.request("POST", "/v1/tokens", {"role": "app"}).value["token"]

    @staticmethod
    @contextmanager
    def start(data: Path) -> Iterator[Server]:
        assert EXECUTABLE.exists(), "Build the server first: dotnet build src/Headroom.Cli -c Release"
        token, definitions = str(uuid.uuid4()), ROOT / "clients/test-definitions.yaml"
        command = [EXECUTABLE, "serve", "--data", data, "--urls", "http://127.0.0.1:0", "--test-clock", NOW]
        environment = {**ENVIRONMENT, "HEADROOM_ADMIN_TOKEN": token}
        with subprocess.Popen(
            [*command, "-f", definitions], env=environment, stdout=subprocess.PIPE, text=True
        ) as process:
            try:
                line = next(line for line in process.stdout or () if line.startswith("Headroom is listening on "))
                yield Server(line.split()[-1], token)
            finally:
                process.kill()

    def options(self, **others: Any) -> dict[str, Any]:
        """An app's token, and so much time that a busy machine is not taken for an outage."""
        return {"url": self.url, "token": self.token, "timeout": 60, "retry_delay": 0, **others}

    def apply(self, file: Path) -> None:
        environment = {**ENVIRONMENT, "HEADROOM_URL": self.url, "HEADROOM_TOKEN": self._admin_token}
        subprocess.run([EXECUTABLE, "apply", "-f", file], env=environment, check=True)

    def new_tenant(self, plan: str | None = None) -> str:
        return self.operator.sign_up(f"auth0|{uuid.uuid4()}", plan=plan).value.name

    def used_and_held(self, scope: str, resource: str) -> tuple[Decimal, Decimal]:
        rows = self.operator.quotas(scope).value
        return next((row.used, row.held) for row in rows if row.resource == resource and not row.selector)


def until(condition: Callable[[], object]) -> None:
    end = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < end, "The condition did not come true."
        time.sleep(0.002)
