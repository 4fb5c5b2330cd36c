import { userMessage } from "./messages.js";
import { type Problem, type ProblemCode, failure, unavailable } from "./result.js";
import type { Decimal, RateLimit, Violation } from "./types.js";

export const NO_TENANT = failure(403, "forbidden", "Forbidden", "The request is not for a known tenant.").problem;

const ABOUT_THE_TENANT: ProblemCode[] = [
  "quota_exceeded",
  "order_limit",
  "subscription_inactive",
  "credit_exhausted",
  "policy_blocked",
  "feature_disabled",
];

/** What an end user may see of a problem. Details about the application, such as its token, are left out. */
export function publicProblem(problem: Problem): Problem {
  const detail = userMessage(problem);
  if (ABOUT_THE_TENANT.includes(problem.code)) {
    const shown = { ...problem, detail };
    // An offering's figures tell what other tenants use.
    if (shown.violations?.some(({ offering }) => offering !== undefined)) {
      shown.violations = shown.violations.map(withoutOffering);
      delete shown.rateLimit;
    }
    return shown;
  }
  if (problem === NO_TENANT || problem.code === "not_found" || problem.field === "scope") return NO_TENANT;
  if (problem.code === "unavailable") return { ...unavailable(detail).problem, retryAfterSeconds: 1 };
  return failure(500, "internal_error", "Internal error", detail).problem;
}

function withoutOffering(violation: Violation): Violation {
  const shown = { ...violation };
  if (shown.offering !== undefined) {
    delete shown.limit;
    delete shown.used;
  }
  return shown;
}

/** The headers that tell a caller what is left, when to come back, and which limits it is over. */
export function limitHeaders(outcome: {
  rateLimit?: RateLimit | undefined;
  retryAfterSeconds?: number;
  warnings?: Violation[];
}): [name: string, value: string][] {
  const { rateLimit, retryAfterSeconds, warnings = [] } = outcome;
  const headers: [string, string][] = [];
  if (retryAfterSeconds !== undefined) headers.push(["Retry-After", String(retryAfterSeconds)]);
  if (rateLimit) {
    const { resource, limit, remaining, resetSeconds, windowSeconds } = rateLimit;
    headers.push(["RateLimit-Policy", `"${resource}";q=${whole(limit)};w=${windowSeconds}`]);
    headers.push(["RateLimit", `"${resource}";r=${whole(remaining)};t=${resetSeconds}`]);
  }
  for (const { scope, limit, resource } of warnings.slice(0, 5).map(withoutOffering)) {
    const name = scope.replace(/[^ -~]+/g, encodeURIComponent);
    headers.push(["Headroom-Warning", `${name} is over its limit of ${limit ? limit + " " : ""}${resource}`]);
  }
  return headers;
}

// These headers take whole numbers of at most fifteen digits.
function whole(amount: Decimal): number {
  return Math.min(Math.max(parseInt(amount, 10), 0), 999_999_999_999_999);
}
