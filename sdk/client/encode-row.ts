import { memberOf, type Shape } from "./shape";
import type { Target } from "./target";
import { refuse } from "./tinybird-error";

/** UTC, as `2026-03-01T09:30:00.000Z`. */
export function isoDate(date: Date, place: string): string {
  return date.toJSON() ?? refuse(`${place} is an invalid Date`);
}

/** JSON would send NaN as null, and an integer past 2^53 has been rounded already. */
export function checkNumber(value: number, type: string | undefined, place: string): void {
  if (!isFinite(value)) refuse(`${place} is ${value}`);
  if (Math.abs(value) > Number.MAX_SAFE_INTEGER && type?.includes("Int")) {
    refuse(`${place} is too large to be exact as a number. Pass a bigint`);
  }
}

/** `instanceof` fails on values from another realm: a frame, a `vm` context, a test runner's sandbox. */
const tagOf = (value: unknown): string => Object.prototype.toString.call(value);
export const isDate = (value: unknown): value is Date => tagOf(value) === "[object Date]";
const isMap = (value: unknown): value is Map<unknown, unknown> => tagOf(value) === "[object Map]";

/** JSON as Tinybird reads it: bigints bare, maps as objects, dates in the form of their column. */
export function toJson(value: unknown, shape: Shape | undefined, place: string): string | undefined {
  if (typeof value === "bigint") return `${value}`;
  if (typeof value === "number") checkNumber(value, shape?.name, place);
  if (typeof value !== "object" || !value) return JSON.stringify(value);
  if (isDate(value)) return `"${isoDate(value, place).slice(0, /^Date(32)?$/.test(shape?.name ?? "") ? 10 : 30)}"`;
  if (Array.isArray(value)) {
    return `[${Array.from(value, (item, index) => toJson(item, memberOf(shape, index), place) ?? "null")}]`;
  }
  if (typeof (value as Partial<Date>).toJSON === "function") return JSON.stringify(value);
  let members = "";
  for (const [key, member] of isMap(value) ? value : Object.entries(value)) {
    const json = toJson(member, memberOf(shape, `${key}`), `${place}.${key}`);
    const name = typeof key === "object" ? toJson(key, shape?.args[0], place) : JSON.stringify(`${key}`);
    if (json) members += `${members && ","}${name}:${json}`;
  }
  return `{${members}}`;
}

/** Whether `JSON.stringify`, which is several times faster, writes the same text as `toJson`. */
function isPlain(value: unknown): boolean {
  if (typeof value === "number") return Math.abs(value) <= Number.MAX_SAFE_INTEGER;
  if (typeof value !== "object" || !value) return typeof value !== "bigint";
  if (Array.isArray(value)) return value.every(isPlain);
  let hasMembers = false;
  for (const key in value) {
    if (!isPlain((value as Record<string, unknown>)[key])) return false;
    hasMembers = true;
  }
  // Dates and maps have no enumerable members.
  return hasMembers;
}

/** One line of NDJSON. `index` is for messages. */
export function encodeRow(row: unknown, { name, shape, check }: Target, index: number): string {
  const problem = typeof row !== "object" || !row || Array.isArray(row) ? "not an object" : check?.(row);
  if (problem) refuse(`${name}[${index}]: ${problem}`);
  return `${isPlain(row) ? JSON.stringify(row) : toJson(row, shape, `${name}[${index}]`)}\n`;
}
