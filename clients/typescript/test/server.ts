import { spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import type { Server } from "node:http";
import type { AddressInfo } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { type TestContext, after } from "node:test";
import { fileURLToPath } from "node:url";
import { Headroom, type HeadroomOptions, type Problem, type Result, unwrap } from "headroom-client";

export const NOW = "2026-03-10T12:00:00Z";

const root = fileURLToPath(new URL("../../../..", import.meta.url));
const executable = join(root, "src/Headroom.Cli/bin/Release/net10.0/headroom");
if (!existsSync(executable)) throw new Error("Build the server first: dotnet build src/Headroom.Cli -c Release");

export const readFile = (path: string) => readFileSync(join(root, path), "utf8");

// Each file of tests has a server of its own, whose clock stands still.
const data = mkdtempSync(join(tmpdir(), "headroom-"));
const adminToken = randomUUID();
const definitions = join(root, "clients/test-definitions.yaml");
const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith("HEADROOM_"));
const server = spawn(
  executable,
  ["serve", "--data", data, "--urls", "http://127.0.0.1:0", "--test-clock", NOW, "-f", definitions],
  {
    env: { ...Object.fromEntries(inherited), HEADROOM_ADMIN_TOKEN: adminToken },
  },
);
let errors = "";
server.stderr.on("data", (text: Buffer) => (errors += text.toString()));
process.on("exit", () => server.kill("SIGKILL"));
after(async () => {
  server.kill("SIGKILL");
  await once(server, "exit");
  rmSync(data, { recursive: true });
});

export const url = await new Promise<string>((resolve, reject) => {
  server.once("close", () => reject(new Error(`The server did not start: ${errors}`)));
  createInterface(server.stdout).on("line", (line) => {
    const address = /^Headroom is listening on (\S+)/.exec(line)?.[1];
    if (address) resolve(address);
  });
});

export const operator = new Headroom({ url, token: adminToken, timeoutMs: 60_000 });
export const { token } = unwrap(await operator.request<{ token: string }>("POST", "/v1/tokens", { role: "app" }));

/** A client with an app's token, and so much time that a busy machine is not taken for an outage. */
export function connect(options: HeadroomOptions = {}): Headroom & { log: string[] } {
  const log: string[] = [];
  const logger = { warn: (line: string) => log.push(line), error: (line: string) => log.push(line) };
  const time = options.clock ? {} : { timeoutMs: 60_000 };
  return Object.assign(new Headroom({ url, token, logger, retryDelayMs: 0, ...time, ...options }), { log });
}

export async function apply(yaml: string): Promise<void> {
  const response = await fetch(`${url}/v1/apply`, {
    method: "POST",
    headers: { authorization: `Bearer ${adminToken}` },
    body: yaml,
  });
  if (!response.ok) throw new Error(await response.text());
}

export async function newTenant(plan?: string): Promise<string> {
  return unwrap(await operator.signUp({ name: `auth0|${randomUUID()}`, plan })).name;
}

export async function use(scope: string, resource: string): Promise<{ used: string; held: string }> {
  const row = unwrap(await operator.quotas(scope)).find((each) => each.resource === resource && !each.selector);
  if (!row) throw new Error(`${scope} has no quota of ${resource}.`);
  return { used: row.used, held: row.held };
}

export function problemOf(result: Result<unknown> | { ok: true }): Problem {
  if (result.ok) throw new Error("The call passed.");
  return result.problem;
}

/** Serves on loopback until the test ends, and gives the address. */
export async function listen(t: TestContext, http: Server): Promise<string> {
  await once(http.listen(0, "127.0.0.1"), "listening");
  t.after(() => http.close().closeAllConnections());
  return `http://127.0.0.1:${(http.address() as AddressInfo).port}`;
}

export async function until(condition: () => boolean | Promise<boolean>): Promise<void> {
  const end = Date.now() + 30_000;
  while (!(await condition())) {
    if (Date.now() > end) throw new Error(`This did not come true: ${condition.toString()}`);
    await new Promise(setImmediate);
  }
}
