import { randomUUID } from "node:crypto";
import { amountText, amountTexts } from "./amounts.js";
import { type Call, scopePath } from "./calls.js";
import { Connection } from "./connection.js";
import { Decisions } from "./decisions.js";
import { Hold, type RefusedHold } from "./hold.js";
import { type HeadroomOptions, settingsOf } from "./options.js";
import { HeadroomError, type Result, success, unwrap } from "./result.js";
import type * as api from "./types.js";

/** The key of what the middleware needs from a client. It is not exported from the package. */
export const internals = Symbol("internals");

/** A client of a Headroom server. Make one and share it. */
export class Headroom implements AsyncDisposable {
  readonly #connection: Connection;
  readonly #decisions: Decisions;

  constructor(options: HeadroomOptions = {}) {
    this.#connection = new Connection(settingsOf(options));
    this.#decisions = new Decisions(this.#connection);
  }

  get [internals](): Decisions {
    return this.#decisions;
  }

  /** How many records of usage wait to be sent. */
  get buffered(): number {
    return this.#decisions.buffer.size;
  }

  /** How many records of usage have been lost. */
  get dropped(): number {
    return this.#decisions.buffer.dropped;
  }

  /** Makes a customer's organization. If it exists nothing changes, so this may be called at every login. */
  async signUp(request: api.SignupRequest): Promise<Result<api.Signup>> {
    const body = { ...request, credit: request.credit === undefined ? undefined : amountText(request.credit) };
    const result = await this.#connection.send<api.Signup>({ method: "POST", path: "/v1/signups", body });
    return result.ok ? success({ ...result.value, created: result.status === 201 }, result.status) : result;
  }

  /** Makes a link that signs a person in to the scope's console once. */
  async signInLink(scope: string, role: "viewer" | "admin" = "viewer"): Promise<Result<api.SignInLink>> {
    return this.request("POST", scopePath(scope, "sign-in-links"), { role });
  }

  /** Checks usage against every limit, and records it if it fits. */
  async recordUsage(scope: string, used: api.Amounts, options: api.UsageOptions = {}): Promise<Result<api.Usage>> {
    return this.#decisions.track(this.#decisions.usage(scope, options.id ?? randomUUID(), used, options));
  }

  /** Takes resources until they are released. Claiming an id again replaces its amounts. */
  async claim(
    scope: string,
    id: string,
    amounts: api.Amounts,
    options: api.ClaimOptions = {},
  ): Promise<Result<api.Claim>> {
    return this.#decisions.claim(scope, id, { ...options, resources: amountTexts(amounts) });
  }

  async release(scope: string, id: string): Promise<Result<undefined>> {
    return this.request("DELETE", scopePath(scope, "claims", id));
  }

  /** Reserves an estimate. A refusal is thrown as a {@link HeadroomError}, so the next lines never run unreserved. */
  async hold(scope: string, estimate: api.Amounts, options?: api.HoldOptions): Promise<Hold> {
    const hold = await this.tryHold(scope, estimate, options);
    if (!hold.ok) throw new HeadroomError(hold.problem);
    return hold;
  }

  /** Reserves an estimate, and gives a refusal as a value. */
  async tryHold(scope: string, estimate: api.Amounts, options: api.HoldOptions = {}): Promise<Hold | RefusedHold> {
    const hold = await Hold.make(this.#decisions, scope, estimate, options);
    return hold.ok ? hold : { ...hold, [Symbol.asyncDispose]: () => Promise.resolve() };
  }

  /** Settles a hold by its id, such as one that another process made. */
  async settle(scope: string, id: string, used: api.Amounts): Promise<Result<api.Usage>> {
    return this.#decisions.track(this.#decisions.settle(scope, id, used));
  }

  /** Whether a feature is on. If that can't be told, as with a wrong token, it throws a {@link HeadroomError}. */
  async isEnabled(scope: string, feature: string): Promise<boolean> {
    return unwrap(await this.#decisions.feature(scope, feature)).enabled;
  }

  async features(scope: string): Promise<Result<api.Feature[]>> {
    const result = await this.#list<api.Feature>(scopePath(scope, "features"));
    if (result.ok) result.value.forEach((feature) => this.#decisions.known.remember(scope, feature));
    return result;
  }

  /** The scope's limits with their use. With `labels`, only those that a request with exactly these would meet. */
  async quotas(scope: string, { labels = {} }: { labels?: api.Labels } = {}): Promise<Result<api.Quota[]>> {
    const query = Object.entries(labels).map(([key, value]): [string, string] => ["label", `${key}=${value}`]);
    return this.#list(scopePath(scope, "quotas"), query);
  }

  async balance(scope: string): Promise<Result<api.Balance>> {
    return this.request("GET", scopePath(scope, "balance"));
  }

  /** Calls any route by its path. A POST is not retried, since it may not be safe to repeat. */
  async request<T = unknown>(method: Call["method"], path: string, body?: unknown): Promise<Result<T>> {
    return this.#connection.send({ method, path, body }, { once: method === "POST" });
  }

  /** Waits for the usage that is on its way, and then tries to send what is buffered. */
  async flush(): Promise<void> {
    await this.#decisions.idle();
    await this.#decisions.buffer.flush(true);
  }

  /** Flushes for the last time. What is still buffered after that is reported as dropped. */
  async close(): Promise<void> {
    await this.#decisions.idle();
    await this.#decisions.buffer.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #list<T>(path: string, filters: [string, string][] = []): Promise<Result<T[]>> {
    const deadline = this.#connection.newDeadline();
    const query = new URLSearchParams([...filters, ["limit", "1000"]]);
    const items: T[] = [];
    for (;;) {
      const call: Call = { method: "GET", path: `${path}?${query.toString()}` };
      const page = await this.#connection.send<{ items: T[]; next?: string | null }>(call, { deadline });
      if (!page.ok) return page;
      items.push(...page.value.items);
      if (!page.value.next) return success(items);
      query.set("after", page.value.next);
    }
  }
}
