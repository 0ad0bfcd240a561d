import querystring from "node:querystring";

const MASK = "[secret]";
/** Masking anything shorter would mangle ordinary words, and show the value by where the masks fall. */
const SHORTEST_SECRET = 4;
/** Static tokens and JWTs, which Tinybird's errors can quote. */
const TOKEN_SHAPE = /\b(?:p\.)?eyJ[\w-]{8,}={0,2}(?:\.[\w-]+={0,2})+/g;

const secrets = new Set<string>();

/** Keeps a value out of every message that passes through `redact`. */
export function conceal(value: string): void {
  if (value.length < SHORTEST_SECRET) return;
  for (const spelling of [value, querystring.escape(value), JSON.stringify(value).slice(1, -1)]) {
    secrets.add(spelling);
  }
}

/** The text without any concealed value, or anything shaped like a Tinybird token. */
export function redact(text: string): string {
  const longestFirst = [...secrets].sort((a, b) => b.length - a.length);
  return longestFirst.reduce((rest, secret) => rest.replaceAll(secret, MASK), text).replace(TOKEN_SHAPE, MASK);
}
