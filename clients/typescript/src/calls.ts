/** One call to the API, which is sent alone or in a batch. */
export interface Call {
  method: "GET" | "PUT" | "POST" | "DELETE";
  path: string;
  body?: unknown;
  ifEarlierPassed?: true;
}

/** A path below a scope, in which each of the caller's texts stays one segment. */
export function scopePath(scope: string, ...rest: string[]): string {
  return "/v1/scopes/" + [scope, ...rest].map(encodeURIComponent).join("/");
}

/** URLs drop the segments `.` and `..`, so releasing the claim `..` would otherwise delete its scope. */
export function isSendable(path: string): boolean {
  return path.startsWith("/") && !/^[^?]*\/\.{0,2}(\/|\?|$)/.test(path);
}

/** Headroom decides which scopes exist. This only rules out text that a URL's path could not carry to it. */
export function isAddressable(scope: string): boolean {
  return scope !== "." && scope !== ".." && !/[\p{Cc}\p{Cs}]/u.test(scope) && encodeURIComponent(scope).length <= 4096;
}
