import { parseType } from "./parse-type";
import { quoteIdentifier, quoteString } from "./quote";

export { parseType };

export type IntegerBits = 8 | 16 | 32 | 64 | 128 | 256;

export interface EnumMember {
  readonly name: string;
  readonly value: number;
}

export interface TupleElement {
  readonly name?: string;
  readonly type: ColumnType;
}

/** A ClickHouse type as a tree. Aliases are resolved: `BIGINT` is `Int64`, `Decimal64(2)` is `Decimal(18, 2)`. */
export type ColumnType =
  | { readonly kind: PlainKind }
  | { readonly kind: "integer"; readonly signed: boolean; readonly bits: IntegerBits }
  | { readonly kind: "float"; readonly bits: 32 | 64 }
  | { readonly kind: "decimal"; readonly precision: number; readonly scale: number }
  | { readonly kind: "fixedString"; readonly length: number }
  | { readonly kind: "dateTime"; readonly timezone?: string }
  | { readonly kind: "dateTime64"; readonly precision: number; readonly timezone?: string }
  /** Members are in the order of their values. */
  | { readonly kind: "enum"; readonly bits: 8 | 16; readonly members: readonly EnumMember[] }
  | { readonly kind: "nullable"; readonly inner: ColumnType }
  | { readonly kind: "lowCardinality"; readonly inner: ColumnType }
  | { readonly kind: "array"; readonly element: ColumnType }
  | { readonly kind: "map"; readonly key: ColumnType; readonly value: ColumnType }
  | { readonly kind: "tuple"; readonly elements: readonly TupleElement[] }
  /** `options` is what stands inside `JSON(...)`. */
  | { readonly kind: "json"; readonly options?: string }
  /** `function` includes its parameters: `topK(10)`. */
  | { readonly kind: "aggregateFunction"; readonly function: string; readonly arguments: readonly ColumnType[] }
  | { readonly kind: "simpleAggregateFunction"; readonly function: string; readonly inner: ColumnType }
  /** A ClickHouse type that nothing here looks into, such as `Point` or `Variant(...)`. */
  | { readonly kind: "other"; readonly name: string; readonly options?: string };

type PlainKind = keyof typeof PLAIN_NAMES;

const PLAIN_NAMES = {
  string: "String",
  bool: "Bool",
  uuid: "UUID",
  date: "Date",
  date32: "Date32",
  ipv4: "IPv4",
  ipv6: "IPv6",
  nothing: "Nothing",
} as const;

function call(name: string, ...items: (string | number | undefined)[]): string {
  const given = items.filter((item) => item !== undefined);
  return given.length === 0 ? name : `${name}(${given.join(", ")})`;
}

function formatElement({ name, type }: TupleElement): string {
  if (name === undefined) return formatType(type);
  return `${/^[A-Za-z_]\w*$/.test(name) ? name : quoteIdentifier(name)} ${formatType(type)}`;
}

/** The type as ClickHouse spells it. */
export function formatType(type: ColumnType): string {
  switch (type.kind) {
    case "integer":
      return `${type.signed ? "" : "U"}Int${type.bits}`;
    case "float":
      return `Float${type.bits}`;
    case "decimal":
      return call("Decimal", type.precision, type.scale);
    case "fixedString":
      return call("FixedString", type.length);
    case "dateTime":
      return call("DateTime", type.timezone && quoteString(type.timezone));
    case "dateTime64":
      return call("DateTime64", type.precision, type.timezone && quoteString(type.timezone));
    case "enum":
      return call(
        `Enum${type.bits}`,
        type.members.map(({ name, value }) => `${quoteString(name)} = ${value}`).join(", "),
      );
    case "nullable":
      return call("Nullable", formatType(type.inner));
    case "lowCardinality":
      return call("LowCardinality", formatType(type.inner));
    case "array":
      return call("Array", formatType(type.element));
    case "map":
      return call("Map", formatType(type.key), formatType(type.value));
    case "tuple":
      return call("Tuple", type.elements.map(formatElement).join(", "));
    case "json":
      return call("JSON", type.options);
    case "aggregateFunction":
      return call("AggregateFunction", type.function, ...type.arguments.map(formatType));
    case "simpleAggregateFunction":
      return call("SimpleAggregateFunction", type.function, formatType(type.inner));
    case "other":
      return call(type.name, type.options);
    default:
      return PLAIN_NAMES[type.kind];
  }
}

/** One spelling for every way to write a type. Throws a `UserError` for text that is not a type. */
export function canonicalType(text: string): string {
  return formatType(parseType(text));
}

/** The type of the values: without `Nullable`, `LowCardinality` and `SimpleAggregateFunction`. */
export function unwrapType(type: ColumnType): ColumnType {
  return "inner" in type ? unwrapType(type.inner) : type;
}

/** Whether a value of the type can be NULL. */
export function isNullable(type: ColumnType): boolean {
  return type.kind === "nullable" || ("inner" in type && isNullable(type.inner));
}
