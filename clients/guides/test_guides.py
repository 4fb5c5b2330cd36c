"""Follows each guide in an empty folder outside the checkout, with a package that is built from a copy of it."""

import os
import re
import shutil
import signal
import socket
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

ROOT = Path(__file__).parents[2]
SERVER_FOLDER = ROOT / "src/Headroom.Cli/bin/Release/net10.0"
NODE_MODULES = ROOT / "clients/typescript/node_modules"

TYPESCRIPT_USER = """
import { Headroom } from "headroom-client";
import { createGuard } from "headroom-client/express";
const headroom = new Headroom();
createGuard(headroom, () => "acme")({ quota: "reports" });
await using hold = await headroom.tryHold("acme", { tokens: 1 });
// @ts-expect-error A hold can't be settled before its refusal is ruled out.
await hold.settle(1);
if (hold.ok) await hold.settle(1);
"""

# Under --strict, mypy reports an "ignore" that hides no error.
PYTHON_USER = """
from decimal import Decimal
from headroom import AsyncHeadroom
async def use(headroom: AsyncHeadroom) -> Decimal:
    await headroom.record_usage("acme", {"reports": 1}, lables={})  # type: ignore[call-arg]
    async with headroom.hold("acme", {"tokens": 1}) as hold:
        await hold.settle(1)
    return (await headroom.balance("acme")).value.available
"""


def test_the_guide_for_node_works_and_its_package_has_types(tmp_path: Path) -> None:
    folder = follow("node.md", "typescript", tmp_path, app_port=3000)
    (folder / "user.mts").write_text(TYPESCRIPT_USER)
    options = ["--strict", "--noEmit", "--skipLibCheck", "--module", "nodenext", "--target", "es2022"]
    types = ["--types", "node", "--typeRoots", NODE_MODULES / "@types"]
    subprocess.run([NODE_MODULES / ".bin/tsc", *options, *types, "user.mts"], cwd=folder, check=True)


def test_the_guide_for_python_works_and_its_package_has_types(tmp_path: Path) -> None:
    folder = follow("python.md", "python", tmp_path, app_port=8000)
    (folder / "user.py").write_text(PYTHON_USER)
    options = ["--strict", "--python-executable", ".venv/bin/python"]
    subprocess.run([sys.executable, "-m", "mypy", *options, "user.py"], cwd=folder, check=True)


def follow(guide: str, client: str, work: Path, app_port: int) -> Path:
    """Runs the guide, checks what it prints against what it shows, and gives the folder that it ran in."""
    folder, clone = work / "app", work / "clone"
    folder.mkdir()
    built = shutil.ignore_patterns("node_modules", "dist", "build", "*.egg-info", "*cache*")
    shutil.copytree(ROOT / "clients" / client, clone / "clients" / client, ignore=built)

    ports = free_ports()
    text = (ROOT / "docs/guides" / guide).read_text()
    for written, here in {
        str(app_port): str(ports[1]),
        "headroom serve": f"headroom serve --urls http://127.0.0.1:{ports[0]} --test-clock 2026-03-10T12:00:00Z",
        # With the system's Starlette, uvicorn and setuptools, pip needs no index.
        "python3 -m venv": f"{sys.executable} -m venv --system-site-packages",
        "pip wheel": "pip wheel --no-build-isolation",
    }.items():
        text = text.replace(written, here)
    script, shown = read_guide(text, ports)

    environment = {name: value for name, value in os.environ.items() if not name.startswith(("HEADROOM_", "PYTHON"))}
    environment |= {
        "CLONE": str(clone),
        "HEADROOM_URL": f"http://127.0.0.1:{ports[0]}",
        "PATH": f"{SERVER_FOLDER}:{os.environ['PATH']}",
        "PIP_NO_INDEX": "1",
        "npm_config_prefer_offline": "true",
        "npm_config_audit": "false",
    }
    printed = run(script, folder, environment)
    expected = "\n".join(re.escape(line).replace("…", ".*") for line in shown)
    assert shown and re.search(expected, printed), printed
    return folder


def read_guide(text: str, ports: list[int]) -> tuple[str, list[str]]:
    """Gives the guide as a shell script, and the lines that it says are printed."""
    steps, shown, listeners = [], [], iter(ports)
    for prose, language, code in re.findall(r"(.*?)```(\w+)\n(.*?)```", text, re.DOTALL):
        if saved := re.search("Save this as `(.+?)`", prose):
            steps.append(f"cat >{saved[1]} <<'END'\n{code}END")
        elif language != "sh":
            shown += code.splitlines()
        elif code.endswith("&\n"):
            steps.append(f"{code}until curl -so /dev/null 127.0.0.1:{next(listeners)}; do kill -0 $!; sleep 0.1; done")
        else:
            steps.append(code + ('rm -rf "$CLONE"' if "$CLONE" in code else ""))
    return "\n".join(steps), shown


def run(script: str, folder: Path, environment: dict[str, str]) -> str:
    log = folder.parent / "output"
    with log.open("w") as output:
        shell = subprocess.Popen(
            ["bash", "-ec", script], cwd=folder, env=environment, stdout=output, start_new_session=True
        )
        try:
            assert shell.wait(300) == 0, log.read_text()
        finally:
            # The server and the app are in the shell's process group.
            with suppress(ProcessLookupError):
                os.killpg(shell.pid, signal.SIGKILL)
    return log.read_text()


def free_ports() -> list[int]:
    with socket.create_server(("127.0.0.1", 0)) as first, socket.create_server(("127.0.0.1", 0)) as second:
        return [first.getsockname()[1], second.getsockname()[1]]
