import assert from "node:assert/strict";
import { createServer } from "node:http";
import { test } from "node:test";
import { type DroppedUsage, unwrap } from "headroom-client";
import { connectThroughProxy } from "./network.js";
import { connect, listen, newTenant, operator, problemOf, until, use } from "./server.js";

const open = { whenUnavailable: "open" } as const;

test("a retry sends the same id, so a lost answer counts once", async (t) => {
  const { headroom, network } = await connectThroughProxy(t);
  const tenant = await newTenant();
  network.next = ["down", "lose the answer"];
  assert.equal(unwrap(await headroom.recordUsage(tenant, { reports: 1 })).duplicate, true);
  assert.deepEqual([network.requests.length, new Set(network.requests).size], [3, 1]);
  assert.equal((await use(tenant, "reports")).used, "1");
});

test("neither a refusal nor a call that is unsafe to repeat is retried", async (t) => {
  const { headroom, network } = await connectThroughProxy(t);
  const tenant = await newTenant();
  await headroom.recordUsage(tenant, { reports: 4 });
  network.next = ["lose the answer"];
  assert.equal(problemOf(await headroom.signInLink(tenant)).code, "unavailable");
  assert.equal(network.requests.length, 2);
});

test("a 503 that concerns one tenant does not keep others from being asked about", async (t) => {
  const { headroom } = await connectThroughProxy(t);
  const [stuck, other] = [await newTenant(), await newTenant()];
  for (let call = 0; call < 4; call++) {
    assert.equal(problemOf(await headroom.recordUsage(stuck, { stale: 1 })).partial, true);
  }
  assert.equal((await headroom.recordUsage(other, { reports: 1 })).ok, true);
});

test("a call to a server that hangs ends after two seconds", async (t) => {
  const { headroom, network, clock } = await connectThroughProxy(t);
  network.fault = "hang";
  const quotas = headroom.quotas("acme");
  await until(() => network.requests.length === 1);
  assert.deepEqual(
    [...clock.timers].map(({ at }) => at - clock.now()),
    [2000],
  );
  clock.advance(2000);
  assert.match(problemOf(await quotas).detail, /did not answer in time/);
});

test("the deadline covers an answer that never ends", async (t) => {
  const url = await listen(
    t,
    createServer((_, res) => res.write("{")),
  );
  assert.equal(problemOf(await connect({ url, timeoutMs: 50 }).balance("acme")).code, "unavailable");
});

test("a page that is not Headroom's does not fail open", async (t) => {
  const url = await listen(
    t,
    createServer((_, res) => res.end("<html>")),
  );
  assert.match(
    problemOf(await connect({ url, ...open }).claim("acme", "a", { seats: 1 })).detail,
    /Is the address right/,
  );
});

test("after three failures in a row one probe leaves every five seconds", async (t) => {
  const { headroom, network, clock } = await connectThroughProxy(t, { retries: 0 });
  const tenant = await newTenant();
  const sentOfFive = async () => {
    network.requests = [];
    await Promise.all([1, 2, 3, 4, 5].map(() => headroom.balance(tenant)));
    return network.requests.length;
  };
  network.fault = "down";
  network.next = ["down", "down", "none"];
  for (let call = 0; call < 10; call++) await headroom.balance(tenant);
  assert.equal(network.requests.length, 6);

  clock.advance(4999);
  assert.equal(await sentOfFive(), 0);
  clock.advance(1);
  assert.equal(await sentOfFive(), 1);
  network.fault = "none";
  clock.advance(5000);
  assert.deepEqual([await sentOfFive(), await sentOfFive()], [1, 5]);
});

test("features are as last seen, and off if never seen or forgotten", async (t) => {
  const { headroom, network } = await connectThroughProxy(t, { ...open, rememberedTenants: 2 });
  const [pro, forgotten, free] = [await newTenant("pro"), await newTenant("pro"), await newTenant()];
  for (const tenant of [pro, forgotten, pro, free]) await headroom.isEnabled(tenant, "exports");
  network.fault = "down";
  assert.deepEqual(await Promise.all([pro, forgotten, free].map((tenant) => headroom.isEnabled(tenant, "exports"))), [
    true,
    false,
    false,
  ]);
  assert.equal(await headroom.isEnabled(pro, "example.com/sso"), false);
});

test("a client that fails closed passes nothing, and keeps only what has already happened", async (t) => {
  const { headroom, network } = await connectThroughProxy(t);
  const tenant = await newTenant("pro");
  const hold = await headroom.hold(tenant, { tokens: 100 });
  network.fault = "down";
  assert.equal(problemOf(await headroom.recordUsage(tenant, { tokens: 1 })).code, "unavailable");
  assert.equal(problemOf(await headroom.tryHold(tenant, { tokens: 1 })).code, "unavailable");
  await assert.rejects(headroom.isEnabled(tenant, "exports"), /unavailable/);
  assert.ok(unwrap(await hold.settle(20)).buffered);
  assert.ok(unwrap(await headroom.recordUsage(tenant, { tokens: 300 }, { enforce: false })).buffered);
  network.fault = "none";
  await headroom.close();
  assert.deepEqual(await use(tenant, "tokens"), { used: "320", held: "0" });
});

test("usage from an outage is sent by itself, with its own time and over the limit too", async (t) => {
  const { headroom, network, clock } = await connectThroughProxy(t, open);
  const tenant = await newTenant();
  clock.time -= 86_400_000;
  network.fault = "down";
  for (let call = 0; call < 250; call++) unwrap(await headroom.recordUsage(tenant, { reports: 1 }));
  const hold = await headroom.hold(tenant, { reports: 1 });
  await hold.settle(7);
  assert.deepEqual([hold.failedOpen, headroom.buffered], [true, 251]);

  network.fault = "none";
  clock.advance(86_400_000);
  await until(() => headroom.buffered === 0);
  const path = `/v1/scopes/${encodeURIComponent(tenant)}/history?resource=reports`;
  const history = unwrap(await operator.request<{ series: { points: { value: string }[] }[] }>("GET", path));
  assert.deepEqual(
    history.series[0]?.points.slice(-2).map(({ value }) => value),
    ["257", "0"],
  );
});

test("buffered usage that had arrived after all counts once", async (t) => {
  const { headroom, network } = await connectThroughProxy(t, open);
  const tenant = await newTenant();
  const hold = await headroom.hold(tenant, { reports: 1 });
  network.fault = "lose the answer";
  await headroom.recordUsage(tenant, { reports: 1 });
  await hold.settle(1);
  await headroom.flush();
  assert.equal(headroom.buffered, 2);
  network.fault = "none";
  await headroom.flush();
  assert.deepEqual([headroom.buffered, headroom.dropped, (await use(tenant, "reports")).used], [0, 0, "2"]);
});

test("the buffer keeps the newest 10,000 records, and reports each that is lost", async (t) => {
  const lost: DroppedUsage[] = [];
  const { headroom, network } = await connectThroughProxy(t, { ...open, onDropped: (usage) => lost.push(usage) });
  network.fault = "down";
  for (let call = 0; call < 10_002; call++) await headroom.recordUsage("acme", { reports: 1 }, { id: `u${call}` });
  assert.deepEqual([headroom.buffered, headroom.dropped], [10_000, 2]);
  assert.deepEqual(
    lost.map(({ body }) => (body as { id: string }).id),
    ["u0", "u1"],
  );
  assert.equal(headroom.log.filter((line) => line.includes("dropped")).length, 1);
  await headroom.close();
  assert.deepEqual([headroom.buffered, lost.length], [0, 10_002]);
});

test("a record that the server rejects holds up no other, and a wrong clock loses none", async (t) => {
  const { headroom, network, clock } = await connectThroughProxy(t, open);
  const tenant = await newTenant();
  clock.time += 3_600_000;
  network.fault = "down";
  await headroom.recordUsage("nobody", { reports: 1 });
  await headroom.recordUsage(tenant, { reports: 1 });
  network.fault = "none";
  await headroom.close();
  assert.deepEqual([headroom.dropped, (await use(tenant, "reports")).used], [1, "1"]);
});
