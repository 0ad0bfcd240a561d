import { createHash } from "node:crypto";

/** A short, stable name for some text. */
export function digestOf(text: string, length = 16): string {
  return createHash("sha256").update(text).digest("hex").slice(0, length);
}
