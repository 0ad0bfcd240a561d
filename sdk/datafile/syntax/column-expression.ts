/**
 * Tinybird scans a column's type, default and codec with rules of its own: it knows no backslash escapes, takes `--`
 * for a comment even inside a string, and counts round brackets only. ClickHouse has another spelling for each thing
 * that trips it, so those are written in the other spelling and read back in the usual one.
 */
import { splitTopLevel, type SqlToken, tokenize } from "../../schema/sql/tokenize";

/** What ends an expression, outside brackets and quotes. */
const KEYWORD = /(?:NOT\s+NULL|NULL|DEFAULT|MATERIALIZED|ALIAS|CODEC|TTL)(?!\w)|`json:/iy;
const ALLOWED = /[\w.`*<>+\-[\](),=!?:/% \n\t]/;

export type Scanned = { readonly end: number; readonly problem?: string };

/** The keyword or JSONPath that starts at `at`, in upper case. */
export function keywordAt(text: string, at: number): string | undefined {
  KEYWORD.lastIndex = at;
  return KEYWORD.exec(text)?.[0].toUpperCase().replace(/\s+/, " ");
}

function endsExpression(text: string, at: number, isType: boolean): boolean {
  if (text[at] === ",") return true;
  const keyword = /\s/.test(text[at] ?? "") ? keywordAt(text, at + 1) : undefined;
  return keyword !== undefined && (isType || keyword !== "NULL");
}

/** Finds the end of the expression that starts at `start`. */
export function scanExpression(text: string, start: number, isType: boolean): Scanned {
  let depth = 0;
  for (let at = start; at < text.length; at++) {
    const character = text[at] ?? "";
    if (character === "'" || character === '"') {
      const close = text.indexOf(character, at + 1);
      if (close < 0)
        return { end: at, problem: "a quote is not closed. Tinybird reads neither \\' nor -- in a string" };
      at = close;
    } else if (character === "(") depth++;
    else if (character === ")" && depth > 0) depth--;
    else if (depth === 0 && endsExpression(text, at, isType)) return { end: at };
    else if (!ALLOWED.test(character)) {
      return { end: at, problem: `Tinybird does not accept ${JSON.stringify(character)} outside a string here` };
    }
  }
  return depth > 0 ? { end: start, problem: "a bracket is not closed" } : { end: text.length };
}

/** Characters at which Python breaks a line. */
const LINE_BREAKS = [..."\v\f\x1c\x1d\x1e\x85\u2028\u2029"];
const TRIPS_SCANNER = /\\[^]|(?<=-)-|[\n\r\v\f\x1c-\x1e\x85\u2028\u2029]|`(?=json:)|b(?=oolean)|d(?=atetime64)/gi;
const SHORT_ESCAPES: Readonly<Record<string, string>> = { "\n": "\\n", "\r": "\\r", "\\'": "''" };

function hexOf(character: string): string {
  const bytes = [...new TextEncoder().encode(character)];
  return bytes.map((byte) => `\\x${byte.toString(16).toUpperCase().padStart(2, "0")}`).join("");
}

const RESTORED = new Map([..."-`bBdD", ...LINE_BREAKS].map((character) => [hexOf(character), character]));
RESTORED.set("''", "\\'");
const RESTORABLE = new RegExp([...RESTORED.keys(), "\\\\"].map((hex) => hex.replaceAll("\\", "\\\\")).join("|"), "g");

function escapeString(literal: string, isType: boolean): string {
  return literal.replace(TRIPS_SCANNER, (found) => {
    // Only a type is searched for the names of the types that Tinybird refuses.
    const harmless = found.startsWith("\\") || (!isType && /^[bd]$/i.test(found));
    return SHORT_ESCAPES[found] ?? (harmless ? found : hexOf(found));
  });
}

function oneLine(sql: string, isType: boolean): string {
  if (/^[\w(), .]*$/.test(sql)) return sql.trim();
  const parts = tokenize(sql).map(({ kind, text }) => {
    if (kind === "comment") return " ";
    if (kind === "space") return /^ +$/.test(text) ? text : " ";
    return kind === "string" ? escapeString(text, isType) : text;
  });
  return parts.join("").trim();
}

/** Whether the scanner would stop inside one value: at the comma of `[1, 2]`, or in `x IS NOT NULL`. */
function needsBrackets(sql: string): boolean {
  const { end, problem } = scanExpression(` ${sql}`, 0, false);
  return problem === undefined && end <= sql.length && splitTopLevel(sql).length === 1;
}

/** A type or a default as Tinybird can read it, on one line. */
export function writeExpression(sql: string, isType: boolean): string {
  const text = oneLine(sql, isType);
  return !isType && needsBrackets(text) ? `(${text})` : text;
}

/** The inverse of `writeExpression`. */
export function readExpression(written: string, isType: boolean): string {
  const inner = written.slice(1, -1);
  const wrapped = !isType && written.startsWith("(") && written.endsWith(")") && isBalanced(inner);
  const text = wrapped && needsBrackets(inner) ? inner : written;
  const joined = text.includes("\n") ? joinLines(text) : text;
  return /\\x|''/.test(joined) ? tokenize(joined).map(restoreString).join("") : joined;
}

function restoreString({ kind, text }: SqlToken): string {
  if (kind !== "string" || !text.startsWith("'")) return text;
  return `'${text.slice(1, -1).replace(RESTORABLE, (found) => RESTORED.get(found) ?? found)}'`;
}

function isBalanced(sql: string): boolean {
  let depth = 0;
  return tokenize(sql).every(({ text }) => (depth += text === "(" ? 1 : text === ")" ? -1 : 0) >= 0);
}

function joinLines(sql: string): string {
  const parts = tokenize(sql).map(({ kind, text }, index, tokens) => {
    if (kind !== "space" || !text.includes("\n")) return text;
    return tokens[index - 1]?.text === "(" || tokens[index + 1]?.text === ")" ? "" : " ";
  });
  return parts.join("");
}
