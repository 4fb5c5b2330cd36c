/// <reference lib="esnext.disposable" preserve="true" />
export { publicProblem } from "./answers.js";
export { Headroom } from "./client.js";
export type { Hold, RefusedHold } from "./hold.js";
export { formatAmount, usageCaption, userMessage } from "./messages.js";
export { escapeName, unescapeName } from "./names.js";
export type { Clock, DroppedUsage, HeadroomOptions } from "./options.js";
export { type Failure, HeadroomError, type Problem, type ProblemCode, type Result, unwrap } from "./result.js";
export type * from "./types.js";
export { type WebhookEvent, verifyWebhook } from "./webhooks.js";
