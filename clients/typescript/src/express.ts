import type { IncomingMessage, ServerResponse } from "node:http";
import { NO_TENANT, limitHeaders, publicProblem } from "./answers.js";
import { isAddressable } from "./calls.js";
import { type Headroom, internals } from "./client.js";
import { Hold } from "./hold.js";
import type { Clock } from "./options.js";
import { HeadroomError, type Problem } from "./result.js";
import type { Amounts, Labels } from "./types.js";

const ABANDONED_AFTER_MS = 60_000;

type Next = (error?: unknown) => void;

export interface Requirement<Req> {
  /** The features that must be on. */
  feature?: string | string[];
  /** What a request uses: 1 of the named resource, some amounts, or amounts that depend on the request. */
  quota?: string | Amounts | ((req: Req) => Amounts);
  labels?: (req: Req) => Labels;
}

/** How long each request has waited for Headroom, so that all of its checks share one timeout. */
const waited = new WeakMap<IncomingMessage, number>();

/**
 * Gives a function that makes middleware for Express, such as `guard({ feature: "exports", quota: "reports" })`.
 * `tenant` gives the scope that a request counts against. A request without one is refused.
 */
export function createGuard<Req extends IncomingMessage>(
  headroom: Headroom,
  tenant: (req: Req) => string | null | undefined | Promise<string | null | undefined>,
): (requirement: Requirement<Req>) => (req: Req, res: ServerResponse, next: Next) => void {
  const decisions = headroom[internals];
  const { clock, timeoutMs } = decisions.connection.settings;

  return ({ feature = [], quota, labels }) => {
    const features = [feature].flat();
    if (features.length === 0 && !quota) throw new TypeError("A guard needs a feature, a quota or both.");

    async function admit(req: Req, res: ServerResponse): Promise<Problem | undefined> {
      const scope = await tenant(req);
      if (!scope || !isAddressable(scope)) return NO_TENANT;
      const cost = typeof quota === "string" ? { [quota]: 1 } : typeof quota === "function" ? quota(req) : quota;

      const start = clock.now() - (waited.get(req) ?? 0);
      const deadline = start + timeoutMs;
      const outcome = cost
        ? await Hold.make(decisions, scope, cost, { labels: labels?.(req) }, features, deadline)
        : await decisions.check(scope, features, undefined, deadline);
      waited.set(req, clock.now() - start);

      if (!outcome.ok) return outcome.problem;
      if (cost && outcome instanceof Hold) endWithResponse(outcome, cost, res, clock);
      return undefined;
    }

    return (req, res, next) => {
      admit(req, res)
        .then((problem) => {
          if (problem) sendProblem(headroom, res, problem);
          else if (!res.destroyed && !res.writableEnded) next();
        })
        .catch(next);
    };
  };
}

/** Answers with a problem as a guard does. A cause that the end user may not see goes to the client's log. */
export function sendProblem(headroom: Headroom, res: ServerResponse, problem: Problem): void {
  const shown = publicProblem(problem);
  if (shown.status >= 500 || shown.code !== problem.code) {
    const { logger } = headroom[internals].connection.settings;
    logger.warn(`A request was answered ${shown.status}, since Headroom gave ${problem.code}: ${problem.detail}`);
  }
  for (const [name, value] of limitHeaders(shown)) res.appendHeader(name, value);
  res.writeHead(shown.status, { "Content-Type": "application/problem+json" });
  res.end(JSON.stringify({ type: `urn:headroom:problem:${shown.code}`, ...shown }));
}

/** Error middleware that answers a {@link HeadroomError}, such as a refused hold, as a guard does. */
export function problemHandler(headroom: Headroom) {
  return (error: unknown, _req: IncomingMessage, res: ServerResponse, next: Next): void => {
    if (error instanceof HeadroomError && !res.headersSent) sendProblem(headroom, res, error.problem);
    else next(error);
  };
}

/** Settles the hold if the handler answers with a status below 400, and releases it otherwise. */
function endWithResponse(hold: Hold, cost: Amounts, res: ServerResponse, clock: Clock): void {
  if (res.destroyed || res.writableEnded) {
    void hold.release();
    return;
  }
  if (!res.headersSent) for (const [name, value] of limitHeaders(hold)) res.appendHeader(name, value);

  let finished = false;
  const finish = (): void => {
    if (finished) return;
    finished = true;
    void (res.statusCode < 400 ? hold.settle(cost) : hold.release());
  };

  // No event tells of an answer to a caller who has hung up, and hanging up must not make the work free.
  const end = res.end.bind(res) as (...parts: unknown[]) => ServerResponse;
  res.end = (...parts: unknown[]) => {
    finish();
    return end(...parts);
  };
  res.once("close", () => {
    if (res.headersSent) finish();
    else if (!finished) clock.after(ABANDONED_AFTER_MS, () => void hold.release(), true);
  });
}
