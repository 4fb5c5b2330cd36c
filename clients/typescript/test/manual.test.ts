// The examples of docs/reference/typescript.md. The last test keeps the page and this file the same.
import assert from "node:assert/strict";
import { createServer } from "node:http";
import { test } from "node:test";
import express, { type Request, type RequestHandler } from "express";
import { Headroom, unwrap, userMessage, verifyWebhook } from "headroom-client";
import { createGuard, problemHandler } from "headroom-client/express";
import OpenAI from "openai";
import { apply, connect, listen, newTenant, operator, readFile, token, until, url, use } from "./server.js";

const blocks = (language: string, page = "docs/reference/typescript.md") =>
  [...readFile(page).matchAll(/```(\w+)\n(.*?)```/gs)]
    .filter((block) => block[1] === language)
    .map((block) => block[2] ?? "");

const headroom = connect();

test("the example of results shows a refusal", async () => {
  const [customer, shown] = ["customer", [] as string[]];
  const show = (text: string) => shown.push(text);

  unwrap(await headroom.signUp({ name: customer, plan: "pro", trial: true }));

  const seat = await headroom.claim(customer, "seat-1", { seats: 10 });
  if (!seat.ok) show(userMessage(seat.problem));

  assert.deepEqual(shown, ["seats: you have used 0 of 5, and this needs 10."]);
});

test("the example of a hold records the real amount", async () => {
  const headroom = new Headroom({ url, token, whenUnavailable: "open" });
  const [customer, work] = [await newTenant("pro"), () => Promise.resolve({ tokens: 123 })];

  await using hold = await headroom.hold(customer, { tokens: 4000 });
  const answer = await work();
  await hold.settle(answer.tokens);

  await headroom.close();
  assert.equal((await use(customer, "tokens")).used, "123");
});

test("calls to a model cost their real tokens, and together never pass the budget", async (t) => {
  await apply(blocks("yaml", "docs/guides/language-models.md").join(""));
  let calls = 0;
  const provider = express().post("/chat/completions", (_, res) => {
    calls++;
    res.json({
      choices: [],
      usage: { prompt_tokens: 10_000, prompt_tokens_details: { cached_tokens: 8000 }, completion_tokens: 500 },
    });
  });
  const openai = new OpenAI({ baseURL: await listen(t, createServer(provider)), apiKey: "unused" });
  const [customer, model, prompt] = [await newTenant(), "large", "x".repeat(10_000)];

  async function ask() {
    const estimate = { input_tokens: Buffer.byteLength(prompt) + 100, output_tokens: 1000 };
    await using hold = await headroom.hold(customer, estimate, { labels: { model } });
    const { choices, usage } = await openai.chat.completions.create({
      model,
      messages: [{ role: "user", content: prompt }],
      max_completion_tokens: estimate.output_tokens,
    });
    const cached = usage?.prompt_tokens_details?.cached_tokens ?? 0;
    await hold.settle(
      usage
        ? { input_tokens: usage.prompt_tokens - cached, cached_tokens: cached, output_tokens: usage.completion_tokens }
        : estimate,
    );
    return choices;
  }

  await ask();
  assert.deepEqual(await use(customer, "spend"), { used: "0.02", held: "0" });
  const refused = (await Promise.allSettled(Array.from({ length: 99 }, ask))).filter(
    (call) => call.status === "rejected",
  );
  assert.ok(refused.every(({ reason }) => String(reason).includes("quota_exceeded")));
  assert.equal(calls + refused.length, 100);
  assert.ok(calls >= 28 && calls <= 50, `${calls} calls were made.`);
  assert.deepEqual(await use(customer, "spend"), { used: String(calls / 50), held: "0" });
});

test("the example for Express guards its route, and answers a thrown refusal", async (t) => {
  const app = express();
  const createExport: RequestHandler<{ org: string }> = async (req) => {
    await headroom.hold(req.params.org, { seats: 6 });
  };

  const guard = createGuard(headroom, (req: Request<{ org: string }>) => req.params.org);

  app.post("/orgs/:org/exports", guard({ feature: "exports", quota: "reports" }), createExport);
  app.use(problemHandler(headroom));

  const site = await listen(t, createServer(app));
  const post = async (org: string) => (await fetch(`${site}/orgs/${org}/exports`, { method: "POST" })).text();
  assert.match(await post(await newTenant()), /feature_disabled/);
  assert.match(await post(await newTenant("pro")), /quota_exceeded/);
  await headroom.flush();
});

test("the example of a webhook takes only the server's messages", async (t) => {
  const [app, shown, scope] = [express(), [] as string[], await newTenant()];
  const show = (text: string) => shown.push(text);
  const hook = { url: `${await listen(t, createServer(app))}/hooks`, scope, types: ["quota.threshold"] };
  const { secret } = unwrap(await operator.request<{ secret: string }>("PUT", "/v1/webhooks/manual", hook));

  app.post("/hooks", express.raw({ type: "application/json" }), (req, res) => {
    const event = verifyWebhook(secret, req.headers, req.body as Buffer);
    if (event.ok) show(`${event.value.type} for ${event.value.data.scope}`);
    res.sendStatus(event.ok ? 204 : 401);
  });

  const unsigned = await fetch(hook.url, {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: "{}",
  });
  await headroom.recordUsage(scope, { reports: 3 });
  await until(() => shown.length > 0);
  assert.deepEqual([unsigned.status, shown], [401, [`quota.threshold for ${scope}`]]);
});

test("each example on the page is in this file", () => {
  const bare = (code: string) => code.replace(/\s/g, "").replaceAll(",)", ")");
  const source = bare(readFile("clients/typescript/test/manual.test.ts"));
  assert.ok(blocks("ts").length > 0);
  assert.deepEqual(
    blocks("ts").filter((block) => !source.includes(bare(block))),
    [],
  );
});
