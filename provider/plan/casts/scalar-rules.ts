import { formatType, type ColumnType } from "../../../sdk/schema/sql/column-type";
import { quoteString } from "../../../sdk/schema/sql/quote";
import { splitTopLevel } from "../../../sdk/schema/sql/tokenize";
import { anyOf, withType, type Around } from "./conversion-type";

/** What a cast between two types without wrappers does to values. */
export interface ScalarRule {
  readonly fails?: Around;
  readonly alters?: Around;
  readonly narrows?: boolean;
  /** `accurate` refuses what `CAST` would wrap around; `byName` keeps `CAST` from matching enums by number. */
  readonly via?: "accurate" | "byName";
  /** What to hand to a forgiving cast, where the value itself would make it throw. */
  readonly leniently?: Around;
}

type JsonType = ColumnType & { kind: "json" };

const SAFE: ScalarRule = {};
const MANTISSA_BITS = { 32: 24, 64: 53 } as const;
const FLOAT_DIGITS = { 32: 6, 64: 15 } as const;
const NUMERIC = new Set(["integer", "float", "decimal", "bool"]);
const TEMPORAL = new Set(["date", "date32", "dateTime", "dateTime64"]);
const PARSED_WHOLE = new Set(["uuid", "ipv4", "ipv6", "bool", "json", "fixedString"]);
/** With more decimals than this, DateTime64 ends before the year 2299. */
const FULL_RANGE_PRECISION = 8;
const EXACT_SCALE = 38;
/** ClickHouse makes something of nearly any text: `12` is a day of this year, and `10.0.0.1` a decimal. */
const LOOKS_LIKE_NUMBER = "^[+-]?[0-9]*[.]?[0-9]*([eE][+-]?[0-9]+)?$";
const LOOKS_LIKE_TIME = "^([0-9]{4}-[0-9]{2}-[0-9]{2}|[0-9]{9,10}([.][0-9]+)?$)";

const attempt = (value: string, type: ColumnType): string => withType("accurateCastOrNull", value, type);
const refusedBy =
  (type: ColumnType): Around =>
  (value) =>
    `isNull(${attempt(value, type)})`;

function changedByRoundTrip(from: ColumnType, to: ColumnType): Around {
  const same = (value: string): string => `${attempt(attempt(value, to), from)} = ${value}`;
  const stays = (value: string): string =>
    from.kind === "float" && to.kind === "float" ? `${same(value)} OR NOT isFinite(${value})` : same(value);
  return (value) => `NOT ifNull(${stays(value)}, 0)`;
}

function holdsEvery(from: ColumnType, to: ColumnType): boolean {
  if (from.kind === "bool") return to.kind !== "decimal" || to.precision > to.scale;
  if (from.kind === "float") return to.kind === "float" && to.bits >= from.bits;
  if (from.kind === "decimal") {
    if (to.kind === "float") return from.scale === 0 && from.precision <= FLOAT_DIGITS[to.bits];
    return to.kind === "decimal" && to.scale >= from.scale && to.precision - to.scale >= from.precision - from.scale;
  }
  if (from.kind !== "integer") return false;
  const bits = from.bits - Number(from.signed);
  if (to.kind === "integer") return (to.signed || !from.signed) && to.bits - Number(to.signed) >= bits;
  if (to.kind === "decimal") return to.precision - to.scale >= Math.ceil(bits * Math.log10(2));
  return to.kind === "float" && MANTISSA_BITS[to.bits] >= bits;
}

function numberRule(from: ColumnType, to: ColumnType): ScalarRule {
  if (holdsEvery(from, to)) return SAFE;
  const alters = changedByRoundTrip(from, to);
  if (to.kind === "decimal") return { fails: refusedBy(to), alters, narrows: true };
  if (from.kind === "decimal" && to.kind !== "float") {
    // Even accurateCastOrNull throws when a decimal overflows an integer. From text it does not.
    const whole: Around = (value) => `toString(trunc(${value}))`;
    const fails: Around = (value) => refusedBy(to)(whole(value));
    return { fails, alters: (value) => `${value} != trunc(${value})`, narrows: true, leniently: whole };
  }
  const needsFinite = from.kind === "float" && to.kind === "integer";
  return { fails: needsFinite ? (value) => `NOT isFinite(${value})` : undefined, alters, narrows: true };
}

function decimalsOf(type: ColumnType): number {
  return type.kind === "dateTime64" ? type.precision : type.kind === "dateTime" ? 0 : -1;
}

function timeRule(from: ColumnType, to: ColumnType): ScalarRule {
  const reachesBack = (type: ColumnType): boolean => type.kind === "date32" || type.kind === "dateTime64";
  const narrows = decimalsOf(to) < decimalsOf(from) || (reachesBack(from) && !reachesBack(to));
  const endsEarlier =
    (from.kind === "date" && to.kind === "dateTime") || (reachesBack(from) && decimalsOf(to) > FULL_RANGE_PRECISION);
  return narrows || endsEarlier ? { alters: changedByRoundTrip(from, to), narrows } : SAFE;
}

function parseRule(to: ColumnType): ScalarRule | undefined {
  const fails = refusedBy(to);
  const differs =
    (read: Around, readBack: Around): Around =>
    (value) =>
      `ifNull(${read(value)} != ${readBack(attempt(value, to))}, 0)`;
  const misread =
    (pattern: string): Around =>
    (value) =>
      `(NOT ${fails(value)} AND NOT match(${value}, '${pattern}'))`;
  const asText: Around = (value) => `toString(${value})`;
  if (PARSED_WHOLE.has(to.kind)) return { fails };
  if (to.kind === "integer") return { fails, alters: differs(asText, asText), via: "accurate", narrows: true };
  if (NUMERIC.has(to.kind)) {
    const exact: Around = (value) => `toDecimal256OrNull(toString(${value}), ${EXACT_SCALE})`;
    const odd = to.kind === "decimal" ? misread(LOOKS_LIKE_NUMBER) : undefined;
    return { fails, alters: anyOf(differs(exact, exact), odd), narrows: true };
  }
  if (!TEMPORAL.has(to.kind)) return undefined;
  const zone = "timezone" in to && to.timezone ? `, ${quoteString(to.timezone)}` : "";
  const precision = Math.max(6, decimalsOf(to));
  const moment: Around = (value) => `parseDateTime64BestEffortOrNull(toString(${value}), ${precision}${zone})`;
  return { fails, alters: anyOf(differs(moment, moment), misread(LOOKS_LIKE_TIME)), narrows: true };
}

/** True for the values that are none of an enum's names. */
export function notAmong(members: readonly { readonly name: string }[]): Around {
  return (value) => `toString(${value}) NOT IN (${members.map(({ name }) => quoteString(name)).join(", ")})`;
}

function enumRule(from: ColumnType, to: ColumnType & { kind: "enum" }): ScalarRule | undefined {
  if (from.kind === "string") return { fails: notAmong(to.members) };
  if (from.kind !== "enum") return undefined;
  const numbers = new Map(to.members.map(({ name, value }) => [name, value]));
  if (from.members.every(({ name, value }) => numbers.get(name) === value)) return SAFE;
  const fails = from.members.every(({ name }) => numbers.has(name)) ? undefined : notAmong(to.members);
  return { fails, via: "byName" };
}

/** What a JSON type skips, and the paths that it gives a type. Its limits change no value. */
function jsonPathRules({ options = "" }: JsonType): string[] {
  return splitTopLevel(options).filter((option) => !/^max_dynamic_\w+\s*=/.test(option));
}

function jsonRule(from: JsonType, to: JsonType): ScalarRule {
  const before = new Set(jsonPathRules(from));
  return jsonPathRules(to).every((rule) => before.has(rule)) ? SAFE : { narrows: true };
}

/** The integer that an enum or a DateTime is stored as. */
function numberBehind(type: ColumnType): ColumnType | undefined {
  if (type.kind === "enum") return { kind: "integer", signed: true, bits: type.bits };
  return type.kind === "dateTime" ? { kind: "integer", signed: false, bits: 32 } : undefined;
}

/** The rule for two scalar types, or undefined when no cast between them keeps the meaning of a value. */
export function scalarRule(from: ColumnType, to: ColumnType): ScalarRule | undefined {
  if (formatType(from) === formatType(to) || to.kind === "string") return SAFE;
  if (to.kind === "enum") return enumRule(from, to);
  if (from.kind === "string") return parseRule(to);
  if (from.kind === "fixedString") return to.kind === "fixedString" && to.length > from.length ? SAFE : undefined;
  if (NUMERIC.has(from.kind) && NUMERIC.has(to.kind)) return numberRule(from, to);
  if (TEMPORAL.has(from.kind) && TEMPORAL.has(to.kind)) return timeRule(from, to);
  if (from.kind === "ipv4" && to.kind === "ipv6") return SAFE;
  if (from.kind === "json" && to.kind === "json") return jsonRule(from, to);
  if ([from, to].map(formatType).sort().join() === "IPv4,UInt32") return SAFE;
  if (from.kind === "integer" && from.bits <= 64 && to.kind === "dateTime") {
    return { alters: changedByRoundTrip(from, to), narrows: true };
  }
  const number = numberBehind(from);
  return number && to.kind === "integer" && holdsEvery(number, to) ? SAFE : undefined;
}
