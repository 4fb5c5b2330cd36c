import type { Settings } from "./options.js";

/** Keeps calls away from a server that is down, except for one probe in each interval. */
export class Breaker {
  #failures = 0;
  #triedAt = 0;

  constructor(private readonly settings: Settings) {}

  get isOpen(): boolean {
    return this.#failures >= this.settings.breakerFailures;
  }

  /** Whether a call may leave now. While the breaker is open, that call is the probe. */
  admit(): boolean {
    if (!this.isOpen) return true;
    const now = this.settings.clock.now();
    // A clock that was set back must not put the probe off.
    if (Math.abs(now - this.#triedAt) < this.settings.probeIntervalMs) return false;
    this.#triedAt = now;
    return true;
  }

  succeeded(): void {
    if (this.isOpen) this.settings.logger.warn("Headroom answers again.");
    this.#failures = 0;
  }

  failed(cause: string): void {
    if (++this.#failures !== this.settings.breakerFailures) return;
    this.#triedAt = this.settings.clock.now();
    this.settings.logger.warn(`Headroom is taken to be down, and is only probed until it answers. ${cause}`);
  }
}
