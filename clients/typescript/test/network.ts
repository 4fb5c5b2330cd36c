import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import type { TestContext } from "node:test";
import type { Clock, HeadroomOptions } from "headroom-client";
import { NOW, connect, listen, url } from "./server.js";

export class FakeClock implements Clock {
  time = Date.parse(NOW);
  readonly timers = new Set<{ at: number; action: () => void }>();

  now(): number {
    return this.time;
  }

  after(ms: number, action: () => void): () => void {
    const timer = { at: this.time + ms, action };
    this.timers.add(timer);
    return () => this.timers.delete(timer);
  }

  advance(ms: number): void {
    this.time += ms;
    for (const timer of [...this.timers].filter(({ at }) => at <= this.time)) {
      this.timers.delete(timer);
      timer.action();
    }
  }
}

type Fault = "none" | "down" | "hang" | "lose the answer";

/** A client with a fake clock, which reaches the real server through a proxy that can fail. */
export async function connectThroughProxy(t: TestContext, options: HeadroomOptions = {}) {
  const network = {
    fault: "none" as Fault,
    next: [] as Fault[],
    requests: [] as string[],
    onRequest: (): unknown => undefined,
  };
  const proxy = createServer((req, res) => {
    void text(req).then(async (body) => {
      const [method = "", path = ""] = [req.method, req.url];
      const fault = network.next.shift() ?? network.fault;
      network.requests.push(`${method} ${path} ${body}`);
      network.onRequest();
      if (fault === "hang") return;
      if (fault === "down") return res.writeHead(502).end("<h1>Bad Gateway</h1>");
      const headers = { authorization: req.headers.authorization ?? "", "content-type": "application/json" };
      const answer = await fetch(url + path, { method, headers, body: body || null });
      const content = await answer.text();
      return fault === "none" ? res.writeHead(answer.status).end(content) : res.destroy();
    });
  });
  const clock = new FakeClock();
  return { network, clock, headroom: connect({ url: await listen(t, proxy), clock, ...options }) };
}
