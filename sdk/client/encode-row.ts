import type { DatasourceLike, SchemaDefinition } from "../schema";
import { getColumnType } from "../schema/definitions/column";
import { refuse } from "./tinybird-error";

/** A datasource's definition, or only its name. */
export type DatasourceReference = Pick<DatasourceLike, "_name"> & Partial<DatasourceLike>;

/** Says what is wrong with an event, or nothing when it is fine. */
export type Validate = (datasource: DatasourceLike, event: unknown) => string | undefined;

/** A type that holds integers, and no other numbers. */
const INTEGERS = /^(?!.*(Float|Dec)).*Int/;

/** `instanceof` fails on values from another realm: a frame, a `vm` context, a test runner's sandbox. */
const tagOf = (value: unknown): string => ({}).toString.call(value);
export const isDate = (value: unknown): value is Date => tagOf(value) === "[object Date]";
export const isMap = (value: unknown): value is Map<unknown, unknown> => tagOf(value) === "[object Map]";
export const isObject = (value: unknown): value is object => typeof value === "object" && value !== null;
const isSafe = (value: number): boolean => Math.abs(value) <= Number.MAX_SAFE_INTEGER;

/**
 * JSON as Tinybird reads it: bigints bare, maps as objects, and dates in ISO 8601, which every date type takes.
 * It refuses what JSON would send as null, and a number that has been rounded already where an integer is due.
 */
export function toJson(value: unknown, place: string, type = "", schema?: SchemaDefinition): string | undefined {
  if (typeof value === "bigint") return `${value}`;
  if (typeof value === "number" || isDate(value)) {
    if (!isFinite(+value)) refuse(`${place} is ${value}`);
    if (!isSafe(+value) && INTEGERS.test(type)) refuse(`${place} is too large for a number. Pass a bigint`);
  }
  if (!isObject(value) || typeof (value as Partial<Date>).toJSON === "function") return JSON.stringify(value);
  if (Array.isArray(value)) return `[${[...value].map((item) => toJson(item, place, type) ?? "null")}]`;
  let members = "";
  for (const [key, member] of isMap(value) ? value : Object.entries(value)) {
    const column = schema?.[key as string];
    const json = toJson(member, `${place}.${key}`, column ? getColumnType(column)._tinybirdType : type);
    if (json) members += `${members && ","}${JSON.stringify(isDate(key) ? key : `${key}`)}:${json}`;
  }
  return `{${members}}`;
}

/** Whether `JSON.stringify`, which is several times faster, writes the same text as `toJson`. */
function isPlain(value: unknown): boolean {
  if (typeof value === "number") return isSafe(value);
  if (!isObject(value)) return typeof value !== "bigint";
  let hasMembers = false;
  for (const key in value) {
    if (!isPlain((value as Record<string, unknown>)[key])) return false;
    hasMembers = true;
  }
  // Dates and maps have no enumerable members.
  return hasMembers || (isDate(value) ? isFinite(+value) : Array.isArray(value));
}

/** One line of NDJSON. `index` is for messages. */
export function encodeRow(row: unknown, index: number, datasource: DatasourceReference, validate?: Validate): string {
  const problem =
    !isObject(row) || Array.isArray(row)
      ? "not an object"
      : datasource._schema && validate?.(datasource as DatasourceLike, row);
  if (!problem && isPlain(row)) return `${JSON.stringify(row)}\n`;
  const place = `${datasource._name}[${index}]`;
  if (problem) refuse(`${place}: ${problem}`);
  return `${toJson(row, place, "", datasource._schema)}\n`;
}
