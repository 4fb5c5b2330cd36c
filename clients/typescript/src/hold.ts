import { randomUUID } from "node:crypto";
import { amountTexts } from "./amounts.js";
import { scopePath } from "./calls.js";
import type { ClaimBody, Decisions } from "./decisions.js";
import { type Failure, type Result, isUnavailable } from "./result.js";
import type { Amount, Amounts, Claim, HoldOptions, RateLimit, Usage, Violation } from "./types.js";

/** A hold that was not made. It can stand in `await using`, and has nothing to release. */
export type RefusedHold = Failure & AsyncDisposable;

/** A reservation that renews itself until it is settled or released. `await using` releases it at the block's end. */
export class Hold implements AsyncDisposable {
  readonly ok = true;
  readonly id: string;
  readonly scope: string;
  readonly warnings: Violation[];
  readonly rateLimit: RateLimit | undefined;
  /** Whether it passed only because the server was unavailable. Settling still records its usage. */
  readonly failedOpen: boolean;

  readonly #decisions: Decisions;
  readonly #body: ClaimBody & { ttlSeconds: number };
  readonly #lost = new AbortController();
  #renewedAt: number;
  #renewing = Promise.resolve();
  #cancelTimer: (() => void) | undefined;
  #stopped = false;
  #ended = false;

  private constructor(decisions: Decisions, claim: Claim, body: ClaimBody & { ttlSeconds: number }) {
    this.id = claim.id;
    this.scope = claim.scope;
    this.warnings = claim.warnings;
    this.rateLimit = claim.rateLimit;
    this.failedOpen = claim.failedOpen ?? false;
    this.#decisions = decisions;
    this.#body = body;
    this.#renewedAt = decisions.connection.settings.clock.now();
    if (!this.failedOpen) this.#scheduleRenewal();
  }

  /** Makes a hold if all the features are on. Applications call `Headroom.hold` instead. */
  static async make(
    decisions: Decisions,
    scope: string,
    estimate: Amounts,
    options: HoldOptions,
    features?: string[],
    deadline?: number,
  ): Promise<Hold | Failure> {
    const { id = randomUUID(), labels, offering, ttlSeconds = 60 } = options;
    const body = { resources: amountTexts(estimate), labels: labels && { ...labels }, offering, ttlSeconds };
    const claim = await decisions.claim(scope, id, body, features, deadline);
    return claim.ok ? new Hold(decisions, claim.value, body) : claim;
  }

  /** Aborted once a renewal is refused, or none gets through in time. The hold can still be settled. */
  get lost(): AbortSignal {
    return this.#lost.signal;
  }

  /** Records what was really used, above the estimate too. A bare amount is for a hold on one resource. */
  async settle(used: Amount | Amounts): Promise<Result<Usage>> {
    const amounts = amountTexts(typeof used === "object" ? used : { [this.#onlyResource()]: used });
    return this.#decisions.track(this.#settle(amounts));
  }

  /** Gives the estimate back, unless the hold was settled. If the server can't be reached, the hold expires. */
  release(): Promise<void> {
    return this.#decisions.track(this.#release());
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.release();
  }

  async #settle(used: Amounts): Promise<Result<Usage>> {
    const { labels, offering } = this.#body;
    const deadline = this.#decisions.connection.newDeadline();
    const hadEnded = this.#ended;
    this.#ended = true;
    await this.#stopRenewing();
    const result = this.failedOpen
      ? await this.#decisions.usage(this.scope, this.id, used, { labels, offering, enforce: false })
      : await this.#decisions.settle(this.scope, this.id, used, deadline);
    if (!result.ok) {
      this.#ended = hadEnded;
      const { logger } = this.#decisions.connection.settings;
      logger.error(`Headroom did not settle the hold ${this.id}: ${result.problem.detail}`);
    }
    return result;
  }

  async #release(): Promise<void> {
    if (this.#ended || this.failedOpen) return;
    this.#ended = true;
    const { connection } = this.#decisions;
    const deadline = connection.newDeadline();
    await this.#stopRenewing();
    const result = await connection.send({ method: "DELETE", path: this.#path }, { deadline });
    if (!result.ok) connection.settings.logger.warn(`The hold ${this.id} is left to expire: ${result.problem.detail}`);
  }

  get #path(): string {
    return scopePath(this.scope, "claims", this.id);
  }

  #onlyResource(): string {
    const [resource, ...others] = Object.keys(this.#body.resources);
    if (resource !== undefined && others.length === 0) return resource;
    throw new TypeError("This hold names several resources, so settling it must say how much of each was used.");
  }

  // A renewal that arrived after the hold's end would make it again, so one that is under way is waited for.
  #stopRenewing(): Promise<void> {
    this.#stopped = true;
    this.#cancelTimer?.();
    return this.#renewing;
  }

  #scheduleRenewal(): void {
    const { clock } = this.#decisions.connection.settings;
    this.#cancelTimer = clock.after((this.#body.ttlSeconds * 1000) / 3, Hold.#renewalOf(new WeakRef(this)), true);
  }

  // The timer must not keep its hold alive: one that is dropped without being released is collected, and then expires.
  static #renewalOf(reference: WeakRef<Hold>): () => void {
    return () => {
      const hold = reference.deref();
      if (hold) hold.#renewing = hold.#decisions.track(hold.#renew());
    };
  }

  async #renew(): Promise<void> {
    const { connection } = this.#decisions;
    const { clock, logger } = connection.settings;
    const sentAt = clock.now();
    const result = await connection.send({ method: "PUT", path: this.#path, body: this.#body });
    if (this.#stopped) return;
    if (result.ok) {
      this.#renewedAt = sentAt;
    } else if (!isUnavailable(result) || (clock.now() - this.#renewedAt) / 1000 > this.#body.ttlSeconds * 0.9) {
      logger.warn(`The hold ${this.id} is lost: ${result.problem.detail}`);
      this.#lost.abort();
      return;
    }
    this.#scheduleRenewal();
  }
}
