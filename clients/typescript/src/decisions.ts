import { amountTexts } from "./amounts.js";
import { type Call, scopePath } from "./calls.js";
import type { Connection } from "./connection.js";
import { KnownFeatures } from "./known-features.js";
import { notInPlan } from "./messages.js";
import { type Result, failure, isUnavailable, success, unavailable } from "./result.js";
import type { Amounts, Claim, Feature, Usage, UsageOptions } from "./types.js";
import { UsageBuffer } from "./usage-buffer.js";

const SKIPPED = 424;

/** The calls that decide something, and what each comes to in an outage. */
export class Decisions {
  readonly buffer: UsageBuffer;
  readonly known: KnownFeatures;
  readonly #underWay = new Set<Promise<unknown>>();

  constructor(readonly connection: Connection) {
    this.buffer = new UsageBuffer(connection);
    this.known = new KnownFeatures(connection.settings.rememberedTenants);
  }

  get #failsOpen(): boolean {
    return this.connection.settings.whenUnavailable === "open";
  }

  /** Notes work that may have nobody waiting for it, so that {@link idle} can. */
  track<T>(work: Promise<T>): Promise<T> {
    this.#underWay.add(work);
    return work.finally(() => this.#underWay.delete(work));
  }

  async idle(): Promise<void> {
    await Promise.allSettled(this.#underWay);
  }

  async usage(scope: string, id: string, used: Amounts, options: UsageOptions): Promise<Result<Usage>> {
    const { labels, offering, enforce, time } = options;
    const body = { id, resources: amountTexts(used), labels, offering, enforce, time };
    const call: Call = { method: "POST", path: scopePath(scope, "usage"), body };
    const happened = time ?? new Date(this.connection.settings.clock.now());
    const result = await this.connection.send<Usage>(call);
    if (!isUnavailable(result) || (enforce !== false && !this.#failsOpen)) return result;
    return this.#keep(scope, id, { ...call, body: { ...body, enforce: false, time: happened } });
  }

  async settle(scope: string, id: string, used: Amounts, deadline?: number): Promise<Result<Usage>> {
    const path = scopePath(scope, "claims", id, "settle");
    const call: Call = { method: "POST", path, body: { resources: amountTexts(used) } };
    const result = await this.connection.send<Usage>(call, { deadline });
    return isUnavailable(result) ? this.#keep(scope, id, call) : result;
  }

  /** Checks the features and then makes the claim, in one round trip. Nothing is claimed if a feature is off. */
  async claim(
    scope: string,
    id: string,
    body: ClaimBody,
    features: string[] = [],
    deadline?: number,
  ): Promise<Result<Claim>> {
    const call: Call = { method: "PUT", path: scopePath(scope, "claims", id), body };
    const result = features.length
      ? await this.check<Claim>(scope, features, { ...call, ifEarlierPassed: true }, deadline)
      : await this.connection.send<Claim>(call, { deadline });
    if (!isUnavailable(result) || !this.#failsOpen) return result;
    return success<Claim>({ id, scope, phase: body.ttlSeconds ? "held" : "granted", warnings: [], failedOpen: true });
  }

  /** Gives the first problem with the features. If all are on, it gives the result of `next`, which travels with them. */
  async check<T>(scope: string, features: string[], next?: Call, deadline?: number): Promise<Result<T>> {
    const calls = features.map((name): Call => ({ method: "GET", path: scopePath(scope, "features", name) }));
    const reply = await this.connection.batch(next ? [...calls, next] : calls, { deadline });
    const resultAt = <V>(index: number) => (reply.ok ? reply.value[index] : reply) as Result<V>;

    const answers = features.map((name, index) => this.#orLastKnown(scope, name, resultAt(index)));
    for (const answer of answers) {
      if (!answer.ok) return answer;
      const { enabled, description, name } = answer.value;
      if (!enabled) return failure(403, "feature_disabled", "Feature disabled", notInPlan(name, description));
    }
    if (!next) return success(undefined as T);
    const result = resultAt<T>(features.length);
    return !result.ok && result.problem.status === SKIPPED ? unavailable("A feature could not be checked.") : result;
  }

  async feature(scope: string, name: string): Promise<Result<Feature>> {
    const result = await this.connection.send<Feature>({ method: "GET", path: scopePath(scope, "features", name) });
    return this.#orLastKnown(scope, name, result);
  }

  #orLastKnown(scope: string, name: string, result: Result<Feature>): Result<Feature> {
    if (result.ok) this.known.remember(scope, result.value);
    else if (result.problem.code === "not_found") this.known.forget(scope, name);
    return isUnavailable(result) && this.#failsOpen ? success(this.known.recall(scope, name)) : result;
  }

  #keep(scope: string, id: string, call: Call): Result<Usage> {
    this.buffer.add(call);
    return success<Usage>({ id, scope, duplicate: false, warnings: [], buffered: true }, 202);
  }
}

export interface ClaimBody {
  resources: Record<string, string>;
  labels?: UsageOptions["labels"];
  offering?: string | undefined;
  owner?: string | undefined;
  wait?: boolean | undefined;
  ttlSeconds?: number;
}
