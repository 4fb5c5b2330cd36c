/** An amount to send. Text is exact, and may have a suffix, as in `"0.1"` or `"24Gi"`. */
export type Amount = number | bigint | string;

/** An amount or a sum of money from the server, as exact decimal text. */
export type Decimal = string;

/** The amount of each resource. */
export type Amounts = Readonly<Record<string, Amount>>;

export type Labels = Readonly<Record<string, string>>;

export interface Selector {
  matchLabels?: Labels;
  matchExpressions?: { key: string; operator: string; values?: string[] }[];
}

/** A limit that a request goes over. `requested` is the growth. */
export interface Violation {
  scope: string;
  resource: string;
  selector: Selector | null;
  requested: Decimal;
  limit?: Decimal;
  used?: Decimal;
  offering?: string;
  unit?: string;
  description?: string;
}

/** The tightest limit that a call met, among those that reset. */
export interface RateLimit {
  resource: string;
  limit: Decimal;
  remaining: Decimal;
  resetSeconds: number;
  windowSeconds: number;
}

export interface SignupRequest {
  name: string;
  displayName?: string | undefined;
  email?: string | undefined;
  timeZone?: string | undefined;
  plan?: string | undefined;
  trial?: boolean | undefined;
  credit?: Amount | undefined;
}

export interface Signup {
  name: string;
  /** False if the organization was there already, in which case nothing has changed. */
  created: boolean;
  displayName?: string;
  subscription?: Subscription;
}

export interface Subscription {
  plan: string;
  status: "active" | "trialing" | "past_due" | "canceling" | "suspended" | "canceled";
  periodStart: string;
  periodEnd: string;
  trialEndsAt?: string;
}

export interface SignInLink {
  url: string;
  expiresAt: string;
}

export interface Decision {
  id: string;
  scope: string;
  /** The limits that were exceeded without a refusal. */
  warnings: Violation[];
  rateLimit?: RateLimit;
}

export interface Usage extends Decision {
  duplicate: boolean;
  cost?: Decimal;
  /** Set if the server was unavailable, and the usage is kept to be sent later. */
  buffered?: true;
}

export interface Claim extends Decision {
  phase: "granted" | "held" | "pending";
  /** Set if the server was unavailable, and the claim passed without its answer. */
  failedOpen?: true;
}

export interface Feature {
  name: string;
  enabled: boolean;
  description?: string;
}

/** One limit with its use. `limit` and `available` may be `"unlimited"`, and `used` includes `held`. */
export interface Quota {
  resource: string;
  selector: Selector | null;
  limit: Decimal;
  used: Decimal;
  held: Decimal;
  available: Decimal;
  resetsAt: string | null;
  unit?: string;
  per?: string[];
}

export interface Balance {
  balance: Decimal;
  held: Decimal;
  available: Decimal;
  locked: boolean;
  currency: string;
  runsOutAt: string | null;
}

export interface ContentOptions {
  /** Labels select limits and prices, so take them from your own code and not from the customer. */
  labels?: Labels | undefined;
  offering?: string | undefined;
}

export interface UsageOptions extends ContentOptions {
  /** A repeated id counts once. The default is a random one. */
  id?: string | undefined;
  /** False records what has already happened, whatever the limits. */
  enforce?: boolean | undefined;
  /** When it happened. It needs `enforce: false`. */
  time?: Date | undefined;
}

export interface ClaimOptions extends ContentOptions {
  owner?: string | undefined;
  /** Keeps a claim that doesn't fit as `pending`, and grants it when there is room. */
  wait?: boolean | undefined;
}

export interface HoldOptions extends ContentOptions {
  id?: string | undefined;
  /** How long the hold outlives a process that dies. The default is 60. */
  ttlSeconds?: number | undefined;
}
