import { didYouMean } from "../closest";
import { UserError } from "../user-error";
import type { ColumnType, EnumMember, IntegerBits, TupleElement } from "./column-type";
import { unquote } from "./quote";
import { significantTokens, type SqlToken } from "./tokenize";
import { resolveTypeName, TYPE_NAMES } from "./type-names";

const MAX_DEPTH = 64;
const MAX_SHOWN_LENGTH = 120;
const MAX_CACHED_TYPES = 4096;
const MAX_DECIMAL_DIGITS = 76;
const DECIMAL_DIGITS: Readonly<Record<string, number>> = {
  Decimal32: 9,
  Decimal64: 18,
  Decimal128: 38,
  Decimal256: 76,
};
const PLAIN_TYPES: Readonly<Record<string, ColumnType>> = {
  String: { kind: "string" },
  Bool: { kind: "bool" },
  UUID: { kind: "uuid" },
  Date: { kind: "date" },
  Date32: { kind: "date32" },
  IPv4: { kind: "ipv4" },
  IPv6: { kind: "ipv6" },
  Nothing: { kind: "nothing" },
  Float32: { kind: "float", bits: 32 },
  Float64: { kind: "float", bits: 64 },
};

type Tokens = readonly SqlToken[];

function fail(reason: string): never {
  throw new UserError(reason);
}

/** Tokens as text, spaced the way ClickHouse prints them. */
function spell(tokens: Tokens): string {
  return tokens
    .map(({ kind, text }, index) => {
      const before = tokens[index - 1];
      const apart = before && (before.text === "," || (before.kind !== "symbol" && kind !== "symbol"));
      return apart ? ` ${text}` : text;
    })
    .join("");
}

/** The comma-separated items between the first token, `(`, and its partner, which must be the last. */
function itemsOf(tokens: Tokens): Tokens[] {
  const items: SqlToken[][] = [[]];
  let depth = 0;
  for (const [index, token] of tokens.entries()) {
    if (token.text === ")" || token.text === "]") depth--;
    if (depth === 0 && index > 0 && index < tokens.length - 1)
      fail(`"${spell(tokens.slice(index + 1))}" is left over.`);
    if (depth === 1 && token.text === ",") items.push([]);
    else if (depth > 0) items.at(-1)?.push(token);
    if (token.text === "(" || token.text === "[") depth++;
    if (depth > MAX_DEPTH) fail(`it nests more than ${MAX_DEPTH} levels deep.`);
  }
  if (depth !== 0) fail("a bracket is not closed.");
  return items.filter((item) => item.length > 0);
}

function integerOf(item: Tokens | undefined, what: string, min: number, max: number): number {
  const text = spell(item ?? []);
  const value = /^[+-]?\d+$/.test(text) ? Number(text) : NaN;
  return value >= min && value <= max ? value : fail(`${what} must be a whole number from ${min} to ${max}.`);
}

function stringOf(item: Tokens, what: string): string {
  const [token] = item;
  return item.length === 1 && token?.kind === "string" ? unquote(token.text) : fail(`${what} goes in single quotes.`);
}

function enumOf(name: string, items: readonly Tokens[]): ColumnType {
  const limit = name === "Enum8" ? 2 ** 7 : 2 ** 15;
  const members: EnumMember[] = [];
  for (const item of items) {
    const written = item[1]?.text === "=";
    const next = (members.at(-1)?.value ?? 0) + 1;
    const value = written ? integerOf(item.slice(2), `each number of an ${name}`, -limit, limit - 1) : next;
    if (value >= limit) fail(`an ${name} has numbers up to ${limit - 1}.`);
    members.push({ name: stringOf(written ? item.slice(0, 1) : item, "each name of an enum"), value });
  }
  if (members.length === 0) fail("an enum needs at least one value.");
  for (const part of ["name", "value"] as const) {
    if (new Set(members.map((member) => member[part])).size < members.length) fail(`an enum ${part} is used twice.`);
  }
  const small = name !== "Enum16" && members.every(({ value }) => value >= -(2 ** 7) && value < 2 ** 7);
  return { kind: "enum", bits: small ? 8 : 16, members: members.sort((a, b) => a.value - b.value) };
}

function decimalOf(name: string, items: readonly Tokens[]): ColumnType {
  const fixed = DECIMAL_DIGITS[name];
  const precision = fixed ?? (items[0] ? integerOf(items[0], "the precision", 1, MAX_DECIMAL_DIGITS) : 10);
  const scale = items[fixed ? 0 : 1];
  return { kind: "decimal", precision, scale: scale || fixed ? integerOf(scale, "the scale", 0, precision) : 0 };
}

function dateTimeOf(name: string, items: readonly Tokens[]): ColumnType {
  const [first, second] = items;
  const hasPrecision = first?.[0]?.kind === "number";
  const precision = hasPrecision ? integerOf(first, "the precision", 0, 9) : undefined;
  const zoneItem = hasPrecision ? second : first;
  const timezone = zoneItem && stringOf(zoneItem, "a time zone");
  const zone = timezone ? { timezone } : {};
  if (name !== "DateTime64" && !precision) return { kind: "dateTime", ...zone };
  return { kind: "dateTime64", precision: precision ?? 3, ...zone };
}

function elementOf(item: Tokens): TupleElement {
  const [first, second] = item;
  const named = first && second?.kind === "word" && !resolveTypeName(spell(item));
  return named ? { name: unquote(first.text), type: typeOf(item.slice(1)) } : { type: typeOf(item) };
}

function aggregateOf(name: string, given: readonly Tokens[]): ColumnType {
  // ClickHouse prints a state's format version before the function: AggregateFunction(1, sumMap, ...).
  const [func, ...rest] = given[0]?.[0]?.kind === "number" ? given.slice(1) : given;
  if (func?.[0]?.kind !== "word") fail(`${name} starts with the name of a function.`);
  if (name === "AggregateFunction")
    return { kind: "aggregateFunction", function: spell(func), arguments: rest.map(typeOf) };
  if (rest.length !== 1) fail(`${name} takes a function and one type.`);
  return { kind: "simpleAggregateFunction", function: spell(func), inner: typeOf(rest[0] ?? []) };
}

function compoundOf(name: string, items: readonly Tokens[]): ColumnType {
  const argument = (index: number, count: number): ColumnType =>
    items.length === count
      ? typeOf(items[index] ?? [])
      : fail(`${name} takes ${count === 1 ? "one type" : "two types"}.`);
  if (name === "Nullable") return { kind: "nullable", inner: argument(0, 1) };
  if (name === "LowCardinality") return { kind: "lowCardinality", inner: argument(0, 1) };
  if (name === "Array") return { kind: "array", element: argument(0, 1) };
  if (name === "Map") return { kind: "map", key: argument(0, 2), value: argument(1, 2) };
  if (name === "Tuple") return { kind: "tuple", elements: items.map(elementOf) };
  if (name === "FixedString") return { kind: "fixedString", length: integerOf(items[0], "the length", 1, 0xffffff) };
  if (name.startsWith("Enum")) return enumOf(name, items);
  if (name.startsWith("Decimal")) return decimalOf(name, items);
  if (name.startsWith("DateTime")) return dateTimeOf(name, items);
  if (name.endsWith("AggregateFunction")) return aggregateOf(name, items);
  const options = items.length > 0 ? { options: items.map(spell).join(", ") } : {};
  return name === "JSON" ? { kind: "json", ...options } : { kind: "other", name, ...options };
}

function typeOf(tokens: Tokens): ColumnType {
  const open = tokens.findIndex((token) => token.text === "(");
  const spelling = spell(open < 0 ? tokens : tokens.slice(0, open));
  if (spelling === "") fail("a type name is missing.");
  const name =
    resolveTypeName(spelling) ?? fail(`ClickHouse has no type ${spelling}.${didYouMean(spelling, TYPE_NAMES)}`);
  const items = open < 0 ? [] : itemsOf(tokens.slice(open));
  const integer = /^(U?)Int(\d+)$/.exec(name);
  if (integer) return { kind: "integer", signed: integer[1] === "", bits: Number(integer[2]) as IntegerBits };
  return PLAIN_TYPES[name] ?? compoundOf(name, items);
}

// A project spells a few dozen types thousands of times.
const parsed = new Map<string, ColumnType>();

/** Reads a ClickHouse type. Throws a `UserError` that says what is wrong with it. */
export function parseType(text: string): ColumnType {
  const known = parsed.get(text);
  if (known) return known;
  try {
    const type = typeOf(significantTokens(text));
    if (parsed.size >= MAX_CACHED_TYPES) parsed.clear();
    parsed.set(text, type);
    return type;
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    const shown = text.length > MAX_SHOWN_LENGTH ? `${text.slice(0, MAX_SHOWN_LENGTH)}...` : text;
    throw new UserError(`"${shown}" is not a valid type: ${error.message}`);
  }
}
