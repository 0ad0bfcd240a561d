import { TEMPLATE_LIMITS } from "../limits";
import type { Literal } from "../syntax/ast";
import { fail } from "../template-error";

/**
 * Python's values: `bigint` is an int, `number` a float, an array a list and a `Map` a dict. Nothing else that a
 * template can hold is a JavaScript object with behaviour, so there is nothing to reach into.
 */
export type Value = Literal | Value[] | Dict | Tuple | TypedNumber | Sql | Secret | Placeholder;
export type Dict = Map<Literal, Value>;

export interface Tuple {
  readonly kind: "tuple";
  readonly items: readonly Value[];
}

/** What `Int32(x)` gives: a number that is written as `toInt32('1')`. */
export interface TypedNumber {
  readonly kind: "number";
  readonly type: string;
  readonly value: bigint | number;
}

/** SQL that a template function built and escaped. An `expression` also works as a string; the others are opaque. */
export interface Sql {
  readonly kind: "expression" | "symbol" | "comment";
  readonly text: string;
}

/** Its `sql` goes into the query and nowhere else: as a string it is `text`, which holds only its name. */
export interface Secret {
  readonly kind: "secret";
  readonly text: string;
  readonly sql: string;
}

/** An absent parameter, while a template is checked with stand-ins. */
export interface Placeholder {
  readonly kind: "placeholder";
}

export const PLACEHOLDER: Placeholder = Object.freeze({ kind: "placeholder" });
export const NO_VALUE = "__no_value__";

export const tuple = (items: readonly Value[]): Tuple => ({ kind: "tuple", items });
export const isAbsent = (value: Value): value is null | Placeholder => value === null || value === PLACEHOLDER;

/** The value, if it is one of the kinds that have a tag. */
export function tagged(value: Value): Tuple | TypedNumber | Sql | Secret | Placeholder | undefined {
  return typeof value === "object" && value !== null && "kind" in value ? value : undefined;
}

export function asNumber(value: Value): bigint | number | undefined {
  if (typeof value === "bigint" || typeof value === "number") return value;
  if (typeof value === "boolean") return BigInt(value);
  const object = tagged(value);
  return object?.kind === "number" ? object.value : undefined;
}

export function asString(value: Value): string | undefined {
  if (typeof value === "string") return value;
  const object = tagged(value);
  return object?.kind === "expression" ? object.text : undefined;
}

/** The items of a list or a tuple. */
export function asItems(value: Value): readonly Value[] | undefined {
  if (Array.isArray(value)) return value;
  const object = tagged(value);
  return object?.kind === "tuple" ? object.items : undefined;
}

/** Python's name for the value's type. */
export function typeName(value: Value): string {
  if (value === null) return "NoneType";
  if (typeof value === "boolean") return "bool";
  if (asNumber(value) !== undefined) return typeof asNumber(value) === "bigint" ? "int" : "float";
  if (asString(value) !== undefined) return "str";
  return tagged(value)?.kind ?? (Array.isArray(value) ? "list" : "dict");
}

/** The type for a message, with the usual cause where there is one. */
export function describe(value: Value): string {
  return isAbsent(value)
    ? "a parameter with no value (give it a type and a default, or test it with defined())"
    : typeName(value);
}

export function toInteger(value: Value): bigint {
  const number = asNumber(value);
  return typeof number === "bigint" ? number : fail(`expected an integer, got ${describe(value)}`);
}

export function toText(value: Value): string {
  return asString(value) ?? fail(`expected a string, got ${describe(value)}`);
}

export function toKey(value: Value): Literal {
  const key = value === null ? null : (asString(value) ?? asNumber(value));
  if (key === undefined)
    return value === PLACEHOLDER ? NO_VALUE : fail(`a ${typeName(value)} cannot be the key of a dict`);
  return typeof key === "number" && Number.isInteger(key) ? BigInt(key) : key;
}

/** What a loop over the value yields. */
export function toItems(value: Value): readonly Value[] {
  if (value === PLACEHOLDER) return [value, value, value];
  if (value instanceof Map) return [...value.keys()];
  const text = asString(value);
  return text === undefined ? (asItems(value) ?? fail(`cannot loop over ${describe(value)}`)) : [...text];
}

export function isTruthy(value: Value): boolean {
  if (value instanceof Map) return value.size > 0;
  const size = asNumber(value) ?? (asString(value) ?? asItems(value))?.length;
  return size === undefined ? value !== null : Number(size) !== 0;
}

/** Refuses a string or a list before it is built. */
export function checkLength(length: number): void {
  const limit = TEMPLATE_LIMITS.characters;
  if (length > limit) fail(`a value is longer than ${limit} characters or items`, "limit");
}
