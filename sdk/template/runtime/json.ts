import type { JsonValue } from "../../schema/model";
import { TEMPLATE_LIMITS } from "../limits";
import { numberOf } from "../syntax/lex-expression";
import { fail } from "../template-error";
import { str } from "./format";
import { asItems, asNumber, type Value } from "./value";

function convert(input: unknown, depth: number, text: (text: string) => Value): Value {
  const limit = TEMPLATE_LIMITS.expressionNesting;
  if (depth > limit) fail(`a value is nested more than ${limit} levels deep`, "limit");
  if (typeof input === "string") return text(input);
  if (typeof input === "number") return Number.isInteger(input) ? BigInt(input) : input;
  if (typeof input === "boolean" || typeof input === "bigint") return input;
  if (typeof input !== "object" || input === null) return null;
  if (Array.isArray(input)) return input.map((item) => convert(item, depth + 1, text));
  const entries: [unknown, unknown][] = input instanceof Map ? [...input] : Object.entries(input);
  return new Map(entries.map(([key, item]) => [str(text(String(key))), convert(item, depth + 1, text)]));
}

/** A parameter from JavaScript, copied into the template's own values. */
export function fromJavaScript(input: unknown): Value {
  return convert(input, 0, (text) => text);
}

/** Parses JSON without rounding large integers or reordering keys. Throws a `SyntaxError` as `JSON.parse` does. */
export function parseJson(json: string): Value {
  JSON.parse(json);
  // Strings and numbers both travel as strings, told apart by their first letter.
  const marked = json.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g, (token) =>
    token.startsWith('"') ? `"s${token.slice(1)}` : `"n${token}"`,
  );
  return convert(JSON.parse(marked), 0, (text) => {
    if (text.startsWith("s")) return text.slice(1);
    return text.startsWith("n-") ? -numberOf(text.slice(2)) : numberOf(text.slice(1));
  });
}

/** The value as JSON. An integer that JavaScript would round becomes a string. */
export function toJson(value: Value): JsonValue {
  if (value === null || typeof value === "boolean") return value;
  if (value instanceof Map) return Object.fromEntries([...value].map(([key, item]) => [str(key), toJson(item)]));
  const number = asNumber(value);
  if (number === undefined) return asItems(value)?.map(toJson) ?? str(value);
  return typeof number === "number" || Number.isSafeInteger(Number(number)) ? Number(number) : String(number);
}
