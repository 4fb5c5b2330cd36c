import type { RateLimit, Violation } from "./types.js";

/** The codes of this version. A later server may add others. */
export type ProblemCode =
  | "unauthenticated"
  | "not_found"
  | "forbidden"
  | "invalid_request"
  | "too_large"
  | "conflict"
  | "unknown_resource"
  | "order_limit"
  | "subscription_inactive"
  | "quota_exceeded"
  | "credit_exhausted"
  | "policy_blocked"
  | "feature_disabled"
  | "precondition_failed"
  | "unavailable"
  | "internal_error";

/** Why a call did not pass. Programs go by `code`, and `detail` is for people. */
export interface Problem {
  status: number;
  code: ProblemCode;
  title: string;
  detail: string;
  field?: string;
  violations?: Violation[];
  /** Set if waiting this long would let the call pass. */
  retryAfterSeconds?: number;
  rateLimit?: RateLimit;
  /** Set on a 503 that concerns only this tenant or this kind of call. */
  partial?: true;
}

export interface Failure {
  ok: false;
  problem: Problem;
}

/** A refusal, a bad request and an outage are all values, told apart by `problem.code`. */
export type Result<T> = { ok: true; status: number; value: T } | Failure;

/** A problem, thrown by a call that has no result to put it in. */
export class HeadroomError extends Error {
  override readonly name = "HeadroomError";

  constructor(readonly problem: Problem) {
    super(`${problem.code}: ${problem.detail}`);
  }
}

/** Gives the result's value, or throws its problem as a {@link HeadroomError}. */
export function unwrap<T>(result: Result<T>): T {
  if (!result.ok) throw new HeadroomError(result.problem);
  return result.value;
}

export function success<T>(value: T, status = 200): Result<T> {
  return { ok: true, status, value };
}

export function failure(status: number, code: ProblemCode, title: string, detail: string): Failure {
  return { ok: false, problem: { status, code, title, detail } };
}

export function unavailable(detail: string): Failure {
  return failure(503, "unavailable", "Unavailable", detail);
}

export function isUnavailable(result: Result<unknown>): boolean {
  return !result.ok && result.problem.code === "unavailable";
}
