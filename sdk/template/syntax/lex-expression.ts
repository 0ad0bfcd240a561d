import { TEMPLATE_LIMITS } from "../limits";
import { fail } from "../template-error";

export interface Token {
  /** `format` is an f-string. The `text` of both kinds of string is decoded. */
  readonly kind: "name" | "number" | "string" | "format" | "symbol" | "end";
  readonly text: string;
}

const BLANK = /(?:\s|\\\r?\n|#[^\n]*)/y;
const STRING_START = /(rf|fr|[rfu])?('''|"""|'|")/iy;
const SIMPLE: readonly (readonly [Token["kind"], RegExp])[] = [
  ["name", /[\p{L}_][\p{L}\p{N}_]*/uy],
  ["number", /0x[\da-f]+|0o[0-7]+|0b[01]+|(?:\d[\d_]*\.?\d*|\.\d+)(?:e[+-]?\d+)?/iy],
  ["symbol", /(?:\*\*|\/\/|[-+*/%<>=])=?|!=|[()[\]{},:.]/y],
];
const ESCAPES = new Map(Object.entries({ n: "\n", r: "\r", t: "\t", a: "\x07", b: "\b", f: "\f", v: "\v", "\n": "" }));
const MAX_CODE_POINT = 0x10ffff;

function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(text);
}

function decode(raw: string): string {
  return raw.replace(/\\(x[\da-fA-F]{2}|u[\da-fA-F]{4}|U[\da-fA-F]{8}|[0-7]{1,3}|[^])/g, (all, escape: string) => {
    if (/^[0-7]/.test(escape)) return String.fromCharCode(parseInt(escape, 8));
    if (escape.length === 1) return ESCAPES.get(escape) ?? ("\\'\"".includes(escape) ? escape : all);
    const code = parseInt(escape.slice(1), 16);
    return code > MAX_CODE_POINT ? fail(`${all} is not a character`, "syntax") : String.fromCodePoint(code);
  });
}

function endOfString(source: string, from: number, quote: string): number {
  for (let at = from; at < source.length && (quote.length > 1 || source[at] !== "\n"); at++) {
    if (source[at] === "\\") at++;
    else if (source.startsWith(quote, at)) return at;
  }
  return fail(`a string is not closed: add the missing ${quote}`, "syntax");
}

function readToken(source: string, at: number): Token & { readonly end: number } {
  const [opening, prefix = "", quote] = matchAt(STRING_START, source, at) ?? [];
  if (opening && quote) {
    const close = endOfString(source, at + opening.length, quote);
    const raw = source.slice(at + opening.length, close);
    const text = /r/i.test(prefix) ? raw : decode(raw);
    return { kind: /f/i.test(prefix) ? "format" : "string", text, end: close + quote.length };
  }
  for (const [kind, pattern] of SIMPLE) {
    const text = matchAt(pattern, source, at)?.[0];
    if (text) return { kind, text, end: at + text.length };
  }
  const char = source.charAt(at);
  const hint = "‘’“”".includes(char) ? ": use straight quotes" : "&|!".includes(char) ? ": write and, or, not" : "";
  return fail(`unexpected character ${JSON.stringify(char)}${hint}`, "syntax");
}

/** Splits the Python inside a tag. */
export function lexExpression(source: string): Token[] {
  const tokens: Token[] = [];
  for (let at = 0; at < source.length;) {
    if (matchAt(BLANK, source, at)) at = BLANK.lastIndex;
    else {
      const token = readToken(source, at);
      tokens.push(token);
      at = token.end;
    }
  }
  return tokens;
}

/** The value of a number token. */
export function numberOf(text: string): bigint | number {
  const digits = text.replaceAll("_", "");
  if (digits.length > TEMPLATE_LIMITS.integerBits) fail("a number is too long", "limit");
  return /^(?:0[xob].*|\d+)$/i.test(digits) ? BigInt(digits) : Number(digits);
}
