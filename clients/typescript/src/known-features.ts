import type { Feature } from "./types.js";

/** The last answer about each feature, for the tenants that were asked about most recently. */
export class KnownFeatures {
  // A Map keeps the order of insertion, so its first key is the least recently used.
  readonly #tenants = new Map<string, Map<string, Feature>>();

  constructor(private readonly capacity: number) {}

  remember(scope: string, feature: Feature): void {
    const features = this.#tenants.get(scope) ?? new Map<string, Feature>();
    this.#tenants.delete(scope);
    this.#tenants.set(scope, features.set(feature.name, { ...feature }));
    for (const oldest of this.#tenants.keys()) {
      if (this.#tenants.size <= this.capacity) break;
      this.#tenants.delete(oldest);
    }
  }

  forget(scope: string, name: string): void {
    this.#tenants.get(scope)?.delete(name);
  }

  /** A feature that was never seen is off, so that an outage gives nobody a paid one. */
  recall(scope: string, name: string): Feature {
    const feature = this.#tenants.get(scope)?.get(name);
    if (feature) this.remember(scope, feature);
    return feature ?? { name, enabled: false };
  }
}
