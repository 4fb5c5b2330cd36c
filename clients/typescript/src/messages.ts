import type { Problem } from "./result.js";
import type { Decimal, Quota, Violation } from "./types.js";

const BYTE_UNITS = ["bytes", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];
const ROUNDED = new Intl.NumberFormat("en", { maximumFractionDigits: 2 });

/** Says in plain text why a request did not pass. It tells nothing of other tenants or of the application's set-up. */
export function userMessage({ code, detail, violations = [], retryAfterSeconds }: Problem): string {
  switch (code) {
    case "quota_exceeded":
      return overLimits(violations) + (retryAfterSeconds === undefined ? "" : tryAgain(retryAfterSeconds));
    case "subscription_inactive":
      return "Your subscription is not active.";
    case "credit_exhausted":
      return "You do not have enough credit.";
    case "policy_blocked":
      return "A policy on your account blocks this request.";
    case "order_limit":
      return "This amount can't be ordered.";
    case "feature_disabled":
      return detail;
    case "unavailable":
      return "Limits can't be checked now.";
    default:
      return "Limits could not be checked.";
  }
}

/** The caption of a usage bar, such as `1.5 GiB of 2 GiB used`. */
export function usageCaption({ used, limit, unit }: Quota): string {
  return `${limit === "unlimited" ? formatAmount(used, unit) : share(used, limit, unit)} used`;
}

/** An amount as people read it. It is rounded to two places, unless it is below 1 and so might read as zero. */
export function formatAmount(amount: Decimal, unit = ""): string {
  if (amount === "unlimited") return amount;
  const size = Math.abs(Number(amount));
  if (unit === "bytes" && size >= 1024) {
    const power = BYTE_UNITS.findLastIndex((_, each) => size >= 1024 ** each);
    return `${ROUNDED.format(Number(amount) / 1024 ** power)} ${BYTE_UNITS[power] ?? unit}`;
  }
  return `${size < 1 ? amount : ROUNDED.format(amount as `${number}`)} ${unit}`.trimEnd();
}

export function notInPlan(name: string, description?: string): string {
  return `Your plan does not include ${displayName(name, description)}.`;
}

function displayName(name: string, description = ""): string {
  return description.trim().replace(/\.$/, "") || name;
}

function overLimits(violations: Violation[]): string {
  const sentences = new Map<string, string>();
  for (const { resource, description, unit, limit, used, requested, offering } of violations) {
    // An offering's figures are those of all its tenants.
    if (offering !== undefined || limit === undefined || used === undefined || sentences.has(resource)) continue;
    const needs = Number(used) < Number(limit) ? `, and this needs ${formatAmount(requested, unit)}` : "";
    const sentence = `${displayName(resource, description)}: you have used ${share(used, limit, unit)}${needs}.`;
    sentences.set(resource, limit === "0" ? notInPlan(resource, description) : sentence);
  }
  return [...sentences.values()].join(" ") || "There is not enough room for this request.";
}

function share(used: Decimal, limit: Decimal, unit?: string): string {
  return `${formatAmount(used, unit === "bytes" ? unit : "")} of ${formatAmount(limit, unit)}`;
}

// Rounds up, so that whoever waits that long is not refused again.
function tryAgain(seconds: number): string {
  const say = (count: number, unit: string) => ` Try again in ${count} ${unit}${count === 1 ? "" : "s"}.`;
  if (seconds < 60) return say(seconds, "second");
  if (seconds < 2 * 3600) return say(Math.ceil(seconds / 60), "minute");
  if (seconds < 2 * 86_400) return say(Math.ceil(seconds / 3600), "hour");
  return say(Math.ceil(seconds / 86_400), "day");
}
