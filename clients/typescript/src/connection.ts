import { Breaker } from "./breaker.js";
import { type Call, isSendable } from "./calls.js";
import type { Settings } from "./options.js";
import { type Failure, type Problem, type Result, failure, isUnavailable, success, unavailable } from "./result.js";

const LONGEST_PAUSE_MS = 5000;

export interface SendOptions {
  /** When the call must have ended, by the client's clock. */
  deadline?: number | undefined;
  /** Sends the call only once, because a repeat would do its work again. */
  once?: boolean;
  /** Sends the call even if the breaker is open. */
  force?: boolean;
}

/** Sends calls, each within a deadline. A retry sends the same bytes, so an id counts once. */
export class Connection {
  readonly #breaker: Breaker;

  constructor(readonly settings: Settings) {
    this.#breaker = new Breaker(settings);
  }

  newDeadline(): number {
    return this.settings.clock.now() + this.settings.timeoutMs;
  }

  async send<T>(call: Call, { deadline = this.newDeadline(), once, force }: SendOptions = {}): Promise<Result<T>> {
    const { clock, retries, retryDelayMs } = this.settings;
    if (!isSendable(call.path)) return unsendable(call);
    const body = call.body === undefined ? null : JSON.stringify(call.body);
    if (deadline <= clock.now()) return unavailable("No time was left to ask Headroom.");
    if (!force && !this.#breaker.admit()) return unavailable("Headroom is down, so it was not asked.");

    for (let attempts = 1; ; attempts++) {
      const result = await this.#attempt<T>(call, body, deadline - clock.now());
      if (result.ok || !isUnavailable(result)) {
        this.#breaker.succeeded();
        return result;
      }

      if (result.problem.partial) this.#breaker.succeeded();

      // Part of the pause is random, so that clients which failed together do not come back together.
      const pause = (Math.min(retryDelayMs * 2 ** (attempts - 1), LONGEST_PAUSE_MS) * (1 + Math.random())) / 2;
      if (once || attempts > retries || this.#breaker.isOpen || clock.now() + pause >= deadline) {
        if (!result.problem.partial) this.#breaker.failed(result.problem.detail);
        return result;
      }
      if (pause > 0) await new Promise<void>((resume) => clock.after(pause, resume));
    }
  }

  /** Sends the calls in one round trip, and gives the result of each. */
  async batch(calls: Call[], options?: SendOptions): Promise<Result<Result<unknown>[]>> {
    const bad = calls.find((call) => !isSendable(call.path));
    if (bad) return unsendable(bad);
    const reply = await this.send<{ results?: { status: number; body?: unknown }[] }>(
      { method: "POST", path: "/v1/batch", body: { operations: calls } },
      options,
    );
    if (!reply.ok) return reply;
    const { results } = reply.value;
    if (results?.length !== calls.length) return unexpected(reply.status);
    return success(results.map(({ status, body }) => resultOf(status, body)));
  }

  async #attempt<T>(call: Call, body: string | null, timeoutMs: number): Promise<Result<T>> {
    const { url, token, clock } = this.settings;
    const stop = new AbortController();
    const cancel = clock.after(timeoutMs, () => stop.abort());
    try {
      const response = await fetch(url + call.path, {
        method: call.method,
        headers: { authorization: `Bearer ${token}`, "content-type": "application/json" },
        body,
        redirect: "manual",
        signal: stop.signal,
      });
      return resultOf(response.status, parse(await response.text()));
    } catch (error) {
      if (stop.signal.aborted) return unavailable(`Headroom at ${url} did not answer in time.`);
      return unavailable(`Headroom at ${url} can't be reached: ${causeOf(error)}.`);
    } finally {
      cancel();
    }
  }
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function resultOf<T>(status: number, body: unknown): Result<T> {
  const isObject = typeof body === "object" && body !== null;
  if (status === 204) return success(undefined as T, status);
  if (status >= 200 && status < 300) return isObject ? success(body as T, status) : unexpected(status);
  if (isObject && "code" in body && "detail" in body) return { ok: false, problem: body as Problem };
  if (status >= 502 && status <= 504) return unavailable(`A proxy in front of Headroom answered ${status}.`);
  return unexpected(status);
}

function unexpected(status: number): Failure {
  const detail = `The answer, with status ${status}, is not one of Headroom's. Is the address right?`;
  return failure(500, "internal_error", "Unexpected answer", detail);
}

function unsendable({ path }: Call): Failure {
  const detail = `The path ${path} must begin with a slash, and no scope, name or id in it may be empty, "." or "..".`;
  return failure(400, "invalid_request", "Invalid request", detail);
}

function causeOf(error: unknown): string {
  return error instanceof Error && error.cause ? causeOf(error.cause) : String(error);
}
