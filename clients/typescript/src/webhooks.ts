import { createHmac, timingSafeEqual } from "node:crypto";
import type { IncomingHttpHeaders } from "node:http";
import { type Result, failure, success } from "./result.js";

const TOLERANCE_SECONDS = 300;

export interface WebhookEvent {
  /** The same for each delivery of one message, so it tells repeats. */
  id: string;
  type: string;
  timestamp: string;
  /** The alert. Its further fields depend on its type. */
  data: { id: string; type: string; scope: string; time: string; [detail: string]: unknown };
}

/** Checks that Headroom signed this message within five minutes of `now`, and reads it. `body` is as it arrived. */
export function verifyWebhook(
  secret: string,
  headers: IncomingHttpHeaders | Headers,
  body: string | Uint8Array,
  now = new Date(),
): Result<WebhookEvent> {
  const key = /^(?:whsec_)?([A-Za-z0-9+/]{16,}={0,2})$/.exec(secret.trim())?.[1];
  if (!key) throw new TypeError("The secret is not a webhook's. It is whsec_ and then Base64.");
  if (typeof body !== "string" && !ArrayBuffer.isView(body)) {
    throw new TypeError("The body must be the text or bytes that arrived, and not parsed JSON. Use express.raw().");
  }

  const header = (name: string) => String((headers instanceof Headers ? headers.get(name) : headers[name]) ?? "");
  const reject = (detail: string) => failure(401, "unauthenticated", "Unauthenticated", detail);
  const [id, sent] = [header("webhook-id"), header("webhook-timestamp")];
  if (!id || !/^\d+$/.test(sent)) return reject("The header webhook-id or webhook-timestamp is missing or malformed.");
  if (!(Math.abs(now.getTime() / 1000 - Number(sent)) <= TOLERANCE_SECONDS)) {
    return reject("The message's timestamp is more than five minutes from now.");
  }

  const digest = createHmac("sha256", Buffer.from(key, "base64")).update(`${id}.${sent}.`).update(body);
  const expected = Buffer.from(`v1,${digest.digest("base64")}`);
  const signatures = header("webhook-signature")
    .split(" ")
    .map((text) => Buffer.from(text));
  if (!signatures.some((given) => given.length === expected.length && timingSafeEqual(given, expected))) {
    return reject("No signature matches the message.");
  }
  return success({ ...(JSON.parse(Buffer.from(body).toString()) as WebhookEvent), id });
}
