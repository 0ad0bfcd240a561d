import querystring from "node:querystring";

const MASK = "[secret]";
/** Masking anything shorter would mangle ordinary words, and show the value by where the masks fall. */
const SHORTEST_SECRET = 4;
/** Static tokens and JWTs, which Tinybird's errors can quote. */
const TOKEN_SHAPE = /\b(?:p\.)?eyJ[\w-]{8,}={0,2}(?:\.[\w-]+={0,2})+/g;

const everywhere = new Set<string>();
const inReplies = new Set<string>();

function remember(secrets: Set<string>, value: string): void {
  if (value.length < SHORTEST_SECRET) return;
  for (const spelling of [value, querystring.escape(value), JSON.stringify(value).slice(1, -1)]) secrets.add(spelling);
}

function mask(secrets: ReadonlySet<string>, text: string): string {
  const longestFirst = [...secrets].sort((a, b) => b.length - a.length);
  return longestFirst.reduce((rest, secret) => rest.replaceAll(secret, MASK), text);
}

/** Keeps a value out of every message. */
export function conceal(value: string): void {
  remember(everywhere, value);
}

/**
 * Keeps a value out of what the server says. It is for the values of secrets, which our own messages never hold, and
 * which can be ordinary words: a user name such as "events" would blot out the plan.
 */
export function concealInReplies(value: string): void {
  remember(inReplies, value);
}

/** The text without any concealed value, or anything shaped like a Tinybird token. */
export function redact(text: string): string {
  return mask(everywhere, text).replace(TOKEN_SHAPE, MASK);
}

/** The server's words, without the values of secrets either. */
export function redactReply(text: string): string {
  return mask(inReplies, redact(text));
}
