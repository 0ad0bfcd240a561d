import { str, toSql } from "../runtime/format";
import { parseJson } from "../runtime/json";
import { asString, isAbsent, isTruthy, PLACEHOLDER, tagged, typeName, type Value } from "../runtime/value";
import { fail, TemplateError } from "../template-error";
import { SCALAR_TYPES, type ScalarType } from "./scalar-types";
import { REQUIRED, signature, type TemplateFunction } from "./signature";
import { quoteName } from "./sql-functions";

/** `required` and the rest document a parameter; only `default` and `defined` change what is rendered. */
const OPTIONS = {
  default: null,
  defined: true,
  required: null,
  description: null,
  enum: null,
  example: null,
  format: null,
};
const JSON_EXCERPT = 16;

/** The value given, else the default, else a stand-in; null if the caller allows a parameter to be absent. */
function chosen(args: Readonly<Record<"x" | "default" | "defined", Value>>, standIn: string): Value {
  if (args.x === PLACEHOLDER) return isTruthy(args.default) ? args.default : standIn;
  const value = args.x ?? args.default;
  return value === null && isTruthy(args.defined) ? fail("Required parameter is not defined", "missing") : value;
}

function scalarFunction({ label, standIn, converted, parse }: ScalarType): TemplateFunction {
  return signature({ x: REQUIRED, ...OPTIONS }, (args) => {
    const given = chosen(args, standIn);
    if (given === null) return null;
    const value = parse(str(given)) ?? fail(`Error validating '${str(given)}' to type ${label}`);
    return converted && (typeof value === "bigint" || typeof value === "number")
      ? { kind: "number", type: label, value }
      : value;
  });
}

/** `Boolean(value, fallback)`: 1 or 0. */
export function toFlag(value: Value, fallback: Value = null): bigint {
  if (isAbsent(value)) return isAbsent(fallback) ? 0n : toFlag(fallback);
  return BigInt(isTruthy(value) && !/^(?:0|false)$/i.test(asString(value) ?? ""));
}

function arrayItem(item: Value, type: string, invalid: () => never): Value {
  if (type === "Boolean" || type === "bool") return toFlag(item);
  if (type === "Symbol" || type === "Column") return { kind: "symbol", text: quoteName(str(item)) };
  const scalar = SCALAR_TYPES.get(type);
  return scalar && item !== null ? (scalar.parse(str(item)) ?? invalid()) : item;
}

/** The items of an array parameter, which is a list or one comma-separated string. */
export function arrayItems(given: Value, type: string): Value[] {
  const items = Array.isArray(given)
    ? given
    : (asString(given)?.split(",") ?? fail(`Array() needs a list or comma-separated text, got ${typeName(given)}`));
  return items.map((item, at) =>
    arrayItem(item, type, () =>
      fail(`Error validating [${str(given)}][${at}] (${str(item) || "empty string"}) to type ${type}`),
    ),
  );
}

const array = signature({ x: REQUIRED, _type: null, ...OPTIONS }, (args) => {
  const type = asString(args._type) ?? "";
  const sample =
    type === "String" ? undefined : /^(?:Boolean|bool)$/.test(type) ? "0" : SCALAR_TYPES.get(type)?.standIn;
  const given = chosen(args, sample === undefined ? "" : `${sample},${sample}`);
  if (given === null) return null;
  const items = arrayItems(tagged(given)?.kind === "placeholder" ? [given, given] : given, type);
  return { kind: "expression", text: `[${items.map((item) => toSql(item, "None")).join(",")}]` };
});

const json = signature({ x: REQUIRED, default: null }, ({ x, default: fallback }) => {
  const given = isAbsent(x) ? (isTruthy(fallback) ? fallback : "{}") : x;
  const text = asString(given);
  if (text === undefined) return given;
  try {
    return parseJson(text);
  } catch (error) {
    if (error instanceof TemplateError) throw error;
    const excerpt = text.length > JSON_EXCERPT ? `${text.slice(0, JSON_EXCERPT)}...` : text;
    return fail(`Error parsing JSON: '${excerpt}' - ${(error as Error).message}`);
  }
});

const flag = signature({ x: REQUIRED, ...OPTIONS }, (args) => toFlag(args.x, args.default));

/** The functions that give a parameter its type. */
export const TYPE_FUNCTIONS: ReadonlyMap<string, TemplateFunction> = new Map([
  ...[...SCALAR_TYPES].map(([name, type]) => [name, scalarFunction(type)] as const),
  ["Boolean", flag],
  ["bool", flag],
  ["Array", array],
  ["JSON", json],
]);
