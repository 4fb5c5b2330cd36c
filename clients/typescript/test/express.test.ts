import assert from "node:assert/strict";
import { createServer } from "node:http";
import { type TestContext, test } from "node:test";
import express, { type Request, type RequestHandler, type Response } from "express";
import type { HeadroomOptions, Problem } from "headroom-client";
import { createGuard } from "headroom-client/express";
import { connectThroughProxy } from "./network.js";
import { listen, newTenant, until, use } from "./server.js";

async function startApp(t: TestContext, options?: HeadroomOptions) {
  const client = await connectThroughProxy(t, options);
  const guard = createGuard(client.headroom, (req: Request<{ org: string }>) => req.params.org);
  const done: RequestHandler = (_, res) => res.send("done");
  const unanswered: Response[] = [];
  const app = express().set("env", "test");
  app.post("/:org/report", guard({ quota: "reports" }), done);
  app.post("/:org/export", guard({ feature: "exports", quota: "reports" }), done);
  app.post("/:org/stacked", guard({ feature: "exports" }), guard({ quota: "reports" }), done);
  app.post("/:org/soft", guard({ quota: { soft: 2 } }), done);
  app.post(
    "/:org/ask",
    guard({ quota: (req) => ({ tokens: req.get("size") ?? 1 }), labels: () => ({ user: "u1" }) }),
    done,
  );
  app.post("/:org/invalid", guard({ quota: "reports" }), (_, res) => res.sendStatus(400));
  app.post("/:org/throw", guard({ quota: "reports" }), () => Promise.reject(new Error("The handler failed.")));
  app.post("/:org/slow", guard({ quota: "reports" }), (_, res) => unanswered.push(res));
  const url = await listen(t, createServer(app));
  const post = (org: string, route: string, init?: RequestInit) =>
    fetch(`${url}/${encodeURIComponent(org)}/${route}`, { method: "POST", ...init });
  return { ...client, post, unanswered };
}

const problemIn = async (response: globalThis.Response) => (await response.json()) as Problem;

test("a success says what is left, and a refusal when to come back", async (t) => {
  const { post } = await startApp(t);
  const tenant = await newTenant();
  for (const left of [2, 1, 0]) {
    const { status, headers } = await post(tenant, "report");
    assert.deepEqual(
      [status, headers.get("ratelimit"), headers.get("ratelimit-policy")],
      [200, `"reports";r=${left};t=43200`, '"reports";q=3;w=86400'],
    );
  }
  const refused = await post(tenant, "report");
  assert.deepEqual(
    [refused.status, refused.headers.get("retry-after"), refused.headers.get("ratelimit")],
    [429, "43200", '"reports";r=0;t=43200'],
  );
  assert.equal(
    (await problemIn(refused)).detail,
    "Daily reports: you have used 3 of 3 reports. Try again in 12 hours.",
  );
});

test("parallel requests never pass the limit", async (t) => {
  const { post, headroom } = await startApp(t);
  const tenant = await newTenant();
  const responses = await Promise.all(Array.from({ length: 30 }, () => post(tenant, "report")));
  assert.equal(responses.filter(({ ok }) => ok).length, 3);
  await headroom.flush();
  assert.deepEqual(await use(tenant, "reports"), { used: "3", held: "0" });
});

test("a feature and a quota take one round trip, and without the feature nothing is used", async (t) => {
  const { post, network, headroom } = await startApp(t);
  const [free, pro] = [await newTenant(), await newTenant("pro")];
  const { status, code, detail } = await problemIn(await post(free, "export"));
  assert.deepEqual([status, code, detail], [403, "feature_disabled", "Your plan does not include CSV exports."]);
  assert.equal((await use(free, "reports")).used, "0");
  assert.equal((await post(pro, "export")).status, 200);
  await headroom.flush();
  assert.deepEqual(
    network.requests.map((request) => /\/(\w+) /.exec(request)?.[1]),
    ["batch", "batch", "settle"],
  );
});

test("a request that fails uses nothing", async (t) => {
  const { post, headroom } = await startApp(t);
  const tenant = await newTenant();
  assert.deepEqual([(await post(tenant, "invalid")).status, (await post(tenant, "throw")).status], [400, 500]);
  await headroom.flush();
  assert.equal((await use(tenant, "reports")).used, "0");
});

test("hanging up does not make the work free, and an abandoned request is released", async (t) => {
  const { post, headroom, unanswered, clock } = await startApp(t);
  const tenant = await newTenant();
  const caller = new AbortController();
  const requests = [1, 2].map(() => post(tenant, "slow", { signal: caller.signal }));
  await until(() => unanswered.length === 2);
  caller.abort();
  await Promise.allSettled(requests);
  await until(() => unanswered.every(({ closed }) => closed));
  unanswered[0]?.send("done");
  await headroom.flush();
  assert.deepEqual(await use(tenant, "reports"), { used: "2", held: "1" });
  clock.advance(60_000);
  await headroom.flush();
  assert.deepEqual(await use(tenant, "reports"), { used: "1", held: "0" });
});

test("amounts and labels may depend on the request", async (t) => {
  const { post } = await startApp(t);
  const response = await post(await newTenant(), "ask", { headers: { size: "300" } });
  assert.match(response.headers.get("ratelimit") ?? "", /^"tokens";r=700;/);
});

test("a warning names any tenant in a legal header", async (t) => {
  const { post, headroom } = await startApp(t);
  await headroom.signUp({ name: "日本" });
  assert.equal(
    (await post("日本", "soft")).headers.get("headroom-warning"),
    "%E6%97%A5%E6%9C%AC is over its limit of 1 soft",
  );
  await headroom.flush();
});

test("an unknown tenant is a 403, and the app's own fault a 500 that only the log explains", async (t) => {
  const { post } = await startApp(t);
  for (const tenant of ["nobody", "a/b", "a b", "a\0b", "%2F", "x".repeat(9000)]) {
    for (const route of ["report", "export"])
      assert.equal((await post(tenant, route)).status, 403, `${route} for ${tenant}`);
  }
  const broken = await startApp(t, { token: "wrong", whenUnavailable: "open" });
  const { status, detail } = await problemIn(await broken.post("acme", "report"));
  assert.deepEqual([status, detail], [500, "Limits could not be checked."]);
  assert.match(broken.headroom.log.join(), /unauthenticated/);
});

test("all the checks of a request share one deadline", async (t) => {
  const { post, network, clock } = await startApp(t);
  const tenant = await newTenant("pro");
  network.next = ["none", "hang"];
  network.onRequest = () => clock.advance(network.requests.length === 1 ? 1500 : 500);
  const response = await post(tenant, "stacked", { signal: AbortSignal.timeout(30_000) });
  assert.deepEqual([response.status, response.headers.get("retry-after"), network.requests.length], [503, "1", 2]);
});

test("in an outage each tenant keeps its own features, and what it used is counted later", async (t) => {
  const { post, network, headroom } = await startApp(t, { whenUnavailable: "open" });
  const [free, pro] = [await newTenant(), await newTenant("pro")];
  const statuses = async () => [(await post(free, "export")).status, (await post(pro, "export")).status];
  assert.deepEqual(await statuses(), [403, 200]);
  await headroom.flush();
  network.fault = "down";
  assert.deepEqual(await statuses(), [403, 200]);
  await until(() => headroom.buffered === 1);
  network.fault = "none";
  await headroom.flush();
  assert.deepEqual([(await use(free, "reports")).used, (await use(pro, "reports")).used], ["0", "2"]);
});
