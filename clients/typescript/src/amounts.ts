import type { Amount, Amounts } from "./types.js";

/** Amounts travel as text, so that no JSON number rounds them. */
export function amountText(amount: Amount): string {
  if (typeof amount === "number" && !(Math.abs(amount) <= Number.MAX_SAFE_INTEGER)) {
    throw new RangeError(`The number ${amount} is not an exact amount. Give a large amount as a bigint or as text.`);
  }
  return String(amount);
}

export function amountTexts(amounts: Amounts): Record<string, string> {
  return Object.fromEntries(Object.entries(amounts).map(([resource, amount]) => [resource, amountText(amount)]));
}
