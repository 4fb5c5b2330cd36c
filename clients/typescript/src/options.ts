import type { Problem } from "./result.js";

/** The client's source of time. Tests may give their own. */
export interface Clock {
  /** Milliseconds since 1970. */
  now(): number;
  /** Runs the action later, and returns a function that cancels it. A background timer lets the process end. */
  after(ms: number, action: () => void, background?: boolean): () => void;
}

/** Usage that will never reach the server, as the call that would have recorded it. */
export interface DroppedUsage {
  path: string;
  body: unknown;
  problem: Problem;
}

export interface HeadroomOptions {
  /** The default is `HEADROOM_URL`, or else `http://127.0.0.1:7480`. */
  url?: string | undefined;
  /** The default is `HEADROOM_TOKEN`. */
  token?: string | undefined;
  /** Whether claims, holds and usage pass in an outage. The default is `"closed"`, which means that they don't. */
  whenUnavailable?: "open" | "closed";
  /** How long a call may take with its retries, and all the checks of a request together. The default is 2000. */
  timeoutMs?: number;
  /** The default is 3. */
  retries?: number;
  /** The first pause between attempts, which doubles each time. The default is 200. */
  retryDelayMs?: number;
  /** After this many failed calls in a row the server is taken to be down. The default is 3. */
  breakerFailures?: number;
  /** How often a server that is down is tried. The default is 5000. */
  probeIntervalMs?: number;
  /** For how many tenants the last known features are kept. The default is 10,000. */
  rememberedTenants?: number;
  /** How many records of usage are kept during an outage. The default is 10,000. */
  bufferSize?: number;
  /** Is told of each record of usage that is lost. */
  onDropped?: (usage: DroppedUsage) => void;
  /** The default is the console. */
  logger?: { warn(message: string): void; error(message: string): void };
  clock?: Clock;
}

export type Settings = Required<Omit<HeadroomOptions, "url" | "token">> & { url: string; token: string };

const systemClock: Clock = {
  now: () => Date.now(),
  after(ms, action, background) {
    const timer = setTimeout(action, ms);
    if (background) timer.unref();
    return () => clearTimeout(timer);
  },
};

export function settingsOf(options: HeadroomOptions): Settings {
  const mode: string = options.whenUnavailable ?? "closed";
  if (mode !== "open" && mode !== "closed") throw new TypeError('whenUnavailable must be "open" or "closed".');

  const whole = (name: keyof HeadroomOptions, fallback: number, least: number): number => {
    const value = options[name] ?? fallback;
    if (typeof value === "number" && Number.isInteger(value) && value >= least && value < 2 ** 31) return value;
    throw new RangeError(`${name} must be a whole number from ${least} to ${2 ** 31 - 1}.`);
  };

  return {
    url: checkUrl(options.url ?? process.env.HEADROOM_URL ?? "http://127.0.0.1:7480"),
    token: checkToken(options.token ?? process.env.HEADROOM_TOKEN ?? ""),
    whenUnavailable: mode,
    timeoutMs: whole("timeoutMs", 2000, 1),
    retries: whole("retries", 3, 0),
    retryDelayMs: whole("retryDelayMs", 200, 0),
    breakerFailures: whole("breakerFailures", 3, 1),
    probeIntervalMs: whole("probeIntervalMs", 5000, 1),
    rememberedTenants: whole("rememberedTenants", 10_000, 0),
    bufferSize: whole("bufferSize", 10_000, 0),
    onDropped: options.onDropped ?? (() => undefined),
    logger: options.logger ?? console,
    clock: options.clock ?? systemClock,
  };
}

function checkUrl(text: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password) {
    throw new TypeError("url must be an http or https address without a user or password.");
  }
  return url.origin + url.pathname.replace(/\/$/, "");
}

// fetch would reject such a token on every call, which would look like an outage and put the token in a message.
function checkToken(text: string): string {
  if (/^[!-~]+$/.test(text.trim())) return text.trim();
  throw new TypeError("Give a token, or set HEADROOM_TOKEN. It must be printable ASCII without spaces.");
}
