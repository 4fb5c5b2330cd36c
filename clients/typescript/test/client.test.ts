import assert from "node:assert/strict";
import { createHmac } from "node:crypto";
import { type IncomingHttpHeaders, createServer } from "node:http";
import { buffer } from "node:stream/consumers";
import { test } from "node:test";
import {
  Headroom,
  HeadroomError,
  escapeName,
  formatAmount,
  publicProblem,
  unescapeName,
  unwrap,
  usageCaption,
  userMessage,
  verifyWebhook,
} from "headroom-client";
import { connectThroughProxy } from "./network.js";
import { apply, connect, listen, newTenant, operator, problemOf, readFile, token, until, url, use } from "./server.js";

const headroom = connect();

test("signing up again changes nothing", async () => {
  const first = unwrap(await headroom.signUp({ name: "jo+dev@example.com", plan: "pro", trial: true, credit: "5.10" }));
  const again = unwrap(await headroom.signUp({ name: first.name, credit: 9 }));
  assert.deepEqual([first.created, again.created, again.subscription?.status], [true, false, "trialing"]);
  assert.equal(unwrap(await headroom.balance(first.name)).balance, "5.1");
  assert.ok(unwrap(await headroom.signInLink(first.name)).url.startsWith(url));
});

test("a refusal is a value that names the limit", async () => {
  const tenant = await newTenant();
  assert.equal(unwrap(await headroom.recordUsage(tenant, { reports: 3 })).rateLimit?.remaining, "0");
  const problem = problemOf(await headroom.recordUsage(tenant, { reports: 1 }));
  assert.deepEqual([problem.status, problem.code, problem.retryAfterSeconds], [429, "quota_exceeded", 43_200]);
  assert.equal(userMessage(problem), "Daily reports: you have used 3 of 3 reports. Try again in 12 hours.");
});

test("a repeated id counts once", async () => {
  const tenant = await newTenant();
  await headroom.recordUsage(tenant, { reports: 1 }, { id: "job" });
  assert.equal(unwrap(await headroom.recordUsage(tenant, { reports: 1 }, { id: "job" })).duplicate, true);
  assert.equal((await use(tenant, "reports")).used, "1");
});

test("amounts are exact beyond what a number holds", async () => {
  const tenant = await newTenant("pro");
  for (const tokens of [9_007_199_254_740_993n, 0.1, 0.2, 1e-9, "1Ki"])
    unwrap(await headroom.recordUsage(tenant, { tokens }));
  assert.equal((await use(tenant, "tokens")).used, "9007199254742017.300000001");
  for (const tokens of [2 ** 53, NaN, Infinity])
    await assert.rejects(headroom.recordUsage(tenant, { tokens }), RangeError);
});

test("a claim is held until it is released", async () => {
  const tenant = await newTenant();
  assert.equal(unwrap(await headroom.claim(tenant, "müller?#1", { seats: 1 })).id, "müller?#1");
  assert.equal(problemOf(await headroom.claim(tenant, "second", { seats: 1 })).status, 403);
  unwrap(await headroom.release(tenant, "müller?#1"));
  assert.equal(unwrap(await headroom.claim(tenant, "second", { seats: 1 })).phase, "granted");
});

test("an id that a URL would drop is never sent", async (t) => {
  const { headroom, network } = await connectThroughProxy(t);
  for (const id of ["..", ".", ""]) assert.equal(problemOf(await headroom.release("acme", id)).code, "invalid_request");
  assert.deepEqual(network.requests, []);
});

test("a hold settles above its estimate, and is released if its block throws", async () => {
  const tenant = await newTenant();
  {
    await using hold = await headroom.hold(tenant, { tokens: 100 });
    assert.deepEqual(await use(tenant, "tokens"), { used: "100", held: "100" });
    unwrap(await hold.settle(150));
  }
  await assert.rejects(async () => {
    await using hold = await headroom.hold(tenant, { tokens: 100, reports: 1 });
    await hold.settle(1);
  }, /several resources/);
  assert.deepEqual(await use(tenant, "tokens"), { used: "150", held: "0" });
});

test("a hold whose settlement is malformed is still released", async () => {
  const tenant = await newTenant();
  {
    await using hold = await headroom.hold(tenant, { tokens: 100 });
    assert.equal(problemOf(await hold.settle("many")).code, "invalid_request");
  }
  assert.equal((await use(tenant, "tokens")).used, "0");
});

test("hold throws a refusal, and tryHold gives it", async () => {
  const tenant = await newTenant();
  await assert.rejects(headroom.hold(tenant, { tokens: 5001 }), HeadroomError);
  await using hold = await headroom.tryHold(tenant, { tokens: 5001 });
  assert.equal(problemOf(hold).code, "quota_exceeded");
});

test("a hold is renewed until it is settled", async (t) => {
  const { headroom, network, clock } = await connectThroughProxy(t);
  const hold = await headroom.hold(await newTenant(), { tokens: 1 });
  clock.advance(20_000);
  await headroom.flush();
  clock.advance(20_000);
  await hold.settle(1);
  assert.deepEqual(
    network.requests.map((request) => request.split(" ")[0]),
    ["PUT", "PUT", "PUT", "POST"],
  );
  assert.equal(clock.timers.size, 0);
  assert.deepEqual(await use(hold.scope, "tokens"), { used: "1", held: "0" });
});

test("a hold is lost once no renewal has got through for its lifetime", async (t) => {
  const { headroom, network, clock } = await connectThroughProxy(t);
  const hold = await headroom.hold(await newTenant(), { tokens: 1 });
  network.fault = "down";
  for (const lost of [false, false, true]) {
    clock.advance(20_000);
    await headroom.flush();
    assert.equal(hold.lost.aborted, lost);
  }
});

test("features follow the plan, and a wrong token is thrown", async () => {
  const [free, pro] = [await newTenant(), await newTenant("pro")];
  assert.equal(await headroom.isEnabled(free, "exports"), false);
  assert.equal(await headroom.isEnabled(pro, "example.com/sso"), true);
  assert.deepEqual(
    unwrap(await headroom.features(pro)).map(({ enabled }) => enabled),
    [true, true],
  );
  await assert.rejects(
    connect({ token: "wrong", whenUnavailable: "open" }).isEnabled(pro, "exports"),
    /unauthenticated/,
  );
});

test("quotas by label are those that one user would meet", async () => {
  const tenant = await newTenant();
  await headroom.recordUsage(tenant, { tokens: 400 }, { labels: { user: "a&b +c" } });
  await headroom.recordUsage(tenant, { tokens: 1 }, { labels: { user: "other" } });
  const rows = unwrap(await headroom.quotas(tenant, { labels: { user: "a&b +c" } }));
  assert.deepEqual(rows.filter(({ per }) => per).map(usageCaption), ["400 of 1,000 used"]);
});

test("a list is read to its last page", async () => {
  const tenant = await newTenant();
  const path = `/v1/scopes/${encodeURIComponent(tenant)}/usage`;
  const operations = Array.from({ length: 1000 }, (_, index) => ({
    method: "POST",
    path,
    body: { id: `u${index}`, resources: { tokens: 1 }, labels: { user: `u${index}` } },
  }));
  unwrap(await operator.request("POST", "/v1/batch", { operations }));
  assert.equal(unwrap(await headroom.quotas(tenant)).filter(({ per }) => per).length, 1000);
});

test("users read amounts in their units, and nothing of an offering's use", async () => {
  const tenant = await newTenant();
  await headroom.recordUsage(tenant, { traffic: "1536Mi" });
  assert.equal(
    userMessage(problemOf(await headroom.recordUsage(tenant, { traffic: "1Gi" }))),
    "Downloads: you have used 1.5 GiB of 2 GiB, and this needs 1 GiB. Try again in 22 days.",
  );
  assert.deepEqual(
    ["0.000000001", "9007199254740993.005"].map((sum) => formatAmount(sum, "EUR")),
    ["0.000000001 EUR", "9,007,199,254,740,993.01 EUR"],
  );
  const full = problemOf(await headroom.recordUsage(tenant, { shared: 100 }, { offering: "pool" }));
  assert.match(JSON.stringify(full), /"77"/);
  assert.doesNotMatch(JSON.stringify(publicProblem(full)), /"77"| 77/);
});

test("any text becomes a name that the server takes, and comes back", async () => {
  for (const [text, name] of JSON.parse(readFile("clients/test-names.json")) as [string, string][]) {
    assert.deepEqual([escapeName(text), unescapeName(name)], [name, text]);
    assert.equal(unwrap(await headroom.signUp({ name })).name, name);
    unwrap(await headroom.recordUsage(name, { reports: 1 }));
  }
  for (const name of ["~", "~2", "~FF"]) assert.throws(() => unescapeName(name), TypeError);
  assert.throws(() => escapeName("\ud800"), TypeError);
});

test("a bad option is named at once", () => {
  assert.throws(() => new Headroom({ url: "localhost:1", token }), /url must be/);
  assert.throws(() => new Headroom({ url, token: "a\nb" }), /printable ASCII/);
  assert.throws(() => new Headroom({ url, token, timeoutMs: NaN }), /timeoutMs/);
});

test("a webhook verifies only as the server sent it", async (t) => {
  let message: { headers: IncomingHttpHeaders; body: Buffer } | undefined;
  const receiver = createServer((req, res) => {
    void buffer(req).then((body) => {
      message = { headers: req.headers, body };
      res.end();
    });
  });
  await apply("{kind: Scope, name: hooked}");
  const hook = { url: await listen(t, receiver), scope: "hooked", types: ["quota.threshold"] };
  const old = unwrap(await operator.request<{ secret: string }>("PUT", "/v1/webhooks/test", hook)).secret;
  const { secret } = unwrap(await operator.request<{ secret: string }>("POST", "/v1/webhooks/test/rotate"));
  await headroom.recordUsage("hooked", { reports: 3 });
  await until(() => message !== undefined);
  assert.ok(message);
  const { headers, body } = message;

  const event = unwrap(verifyWebhook(secret, headers, body));
  assert.deepEqual([event.id, event.type, event.data.used], [headers["webhook-id"], "quota.threshold", "3"]);
  assert.ok(verifyWebhook(old, new Headers(headers as Record<string, string>), body.toString()).ok);

  const wrong = "whsec_" + createHmac("sha256", "other").digest("base64");
  for (const result of [
    verifyWebhook(wrong, headers, body),
    verifyWebhook(secret, headers, body.toString() + " "),
    verifyWebhook(secret, { ...headers, "webhook-id": "other" }, body),
    verifyWebhook(secret, { ...headers, "webhook-signature": "v1,é" }, body),
    verifyWebhook(secret, {}, body),
    verifyWebhook(secret, headers, body, new Date(Date.now() + 600_000)),
    verifyWebhook(secret, headers, body, new Date(Date.now() - 600_000)),
  ]) {
    assert.equal(problemOf(result).status, 401);
  }
  assert.throws(() => verifyWebhook("", headers, body), /secret/);
});
