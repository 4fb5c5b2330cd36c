const ESCAPED = /[/\\%:~\p{White_Space}\p{Cc}\p{Cf}\u{10FFFF}]|^\$|^\.\.?$/gu;

/**
 * Makes a segment of a scope's path, or an id, from any text. Each byte that can't stand there, and `~`, is written as
 * `~XX`, so different texts never share a name.
 */
export function escapeName(text: string): string {
  if (/\p{Cs}/u.test(text)) throw new TypeError("The text has half of a surrogate pair, so it has no UTF-8 form.");
  return text.replace(ESCAPED, (found) => Buffer.from(found).toString("hex").toUpperCase().replace(/../g, "~$&"));
}

/** Gives back the text that {@link escapeName} was given. */
export function unescapeName(name: string): string {
  try {
    return decodeURIComponent(name.replaceAll("%", "%25").replaceAll("~", "%"));
  } catch {
    throw new TypeError(`${JSON.stringify(name)} is not an escaped name: each ~ must begin a byte of UTF-8 in hex.`);
  }
}
