import { quoteIdentifier, quoteString } from "../sql/quote";
import type {
  AggregateBuilder,
  ArrayOf,
  Builder,
  DateBuilder,
  EnumBuilder,
  Int64Builder,
  MapOf,
  SimpleAggregateOf,
  TupleBuilder,
  WideIntegerBuilder,
} from "./column-builders";
import { createColumn, isTypeValidator, type ColumnLike, type TypeValidator } from "./type-validator";

/** The `_tinybirdType` of `t.unknown()`. */
export const UNKNOWN_TYPE = "Unknown";

type Precision = 0 | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | 9;

/** The builders of column types. */
export interface ColumnTypes {
  /** Text of any length. */
  readonly string: Builder<string, "String">;
  /** Exactly `length` bytes, padded with zero bytes. */
  readonly fixedString: Builder<string, `FixedString(${number})`, [length: number]>;
  readonly uuid: Builder<string, "UUID">;
  readonly int8: Builder<number, "Int8">;
  readonly int16: Builder<number, "Int16">;
  readonly int32: Builder<number, "Int32">;
  /** A `bigint` in a row. Out of an endpoint it is a `number`, unless marked `.bigint()`. */
  readonly int64: Int64Builder<"Int64">;
  readonly int128: WideIntegerBuilder<"Int128">;
  readonly int256: WideIntegerBuilder<"Int256">;
  readonly uint8: Builder<number, "UInt8">;
  readonly uint16: Builder<number, "UInt16">;
  readonly uint32: Builder<number, "UInt32">;
  /** A `bigint` in a row. Out of an endpoint it is a `number`, unless marked `.bigint()`. */
  readonly uint64: Int64Builder<"UInt64">;
  readonly uint128: WideIntegerBuilder<"UInt128">;
  readonly uint256: WideIntegerBuilder<"UInt256">;
  readonly float32: Builder<number, "Float32">;
  readonly float64: Builder<number, "Float64">;
  /** `precision` digits in all, `scale` of them after the point. */
  readonly decimal: Builder<number, `Decimal(${number}, ${number})`, [precision: number, scale: number]>;
  readonly bool: Builder<boolean, "Bool">;
  /** `2024-01-15`, from 1970 to 2149. */
  readonly date: DateBuilder<"Date">;
  /** `2024-01-15`, from 1900 to 2299. */
  readonly date32: DateBuilder<"Date32">;
  /** `2024-01-15 10:30:00` */
  readonly dateTime: DateBuilder<"DateTime" | `DateTime('${string}')`, [timezone?: string]>;
  /** `2024-01-15 10:30:00.123`. `precision` is the number of decimals, 3 by default. */
  readonly dateTime64: DateBuilder<`DateTime64(${string})`, [precision?: Precision, timezone?: string]>;
  readonly ipv4: Builder<string, "IPv4">;
  readonly ipv6: Builder<string, "IPv6">;
  /**
   * Any JSON value. A type argument gives it a shape, and `settings` goes inside ClickHouse's `JSON(...)`.
   * @example t.json<{ plan: string }>("max_dynamic_paths=16")
   */
  readonly json: Builder<unknown, "JSON", [settings?: string]>;
  /**
   * One of up to 256 names.
   * @example t.enum8("free", "pro")
   * @example t.enum8({ free: 0, pro: 10 })
   */
  readonly enum8: EnumBuilder<"Enum8">;
  /** One of up to 65,536 names. See `enum8`. */
  readonly enum16: EnumBuilder<"Enum16">;
  /** @example t.array(t.string()) */
  array<TElement extends ColumnLike>(element: TElement): ArrayOf<TElement>;
  /** @example t.map(t.string(), t.float64()) */
  map<TKey extends ColumnLike, TValue extends ColumnLike>(key: TKey, value: TValue): MapOf<TKey, TValue>;
  /**
   * @example t.tuple(t.string(), t.int32())
   * @example t.tuple({ lat: t.float64(), lon: t.float64() })
   */
  readonly tuple: TupleBuilder;
  /**
   * A plain value that an AggregatingMergeTree combines with `func`.
   * @example t.simpleAggregateFunction("max", t.dateTime())
   */
  simpleAggregateFunction<TFunction extends string, TValue extends ColumnLike>(
    func: TFunction,
    type: TValue,
  ): SimpleAggregateOf<TFunction, TValue>;
  /**
   * The state of an aggregate, written with `-State` and read with `-Merge`. Parameters go with the name.
   * @example t.aggregateFunction("uniq", t.string())
   * @example t.aggregateFunction("topK(10)", t.string())
   */
  readonly aggregateFunction: AggregateBuilder;
  /**
   * A ClickHouse type that has no builder.
   * @example t.raw<[number, number]>("Point")
   */
  readonly raw: Builder<unknown, string, [type: string]>;
  /** In an endpoint's `output`: a column whose type is not known. */
  readonly unknown: Builder<unknown, typeof UNKNOWN_TYPE>;
}

type AnyColumn = TypeValidator<unknown>;

const plain = (type: string) => (): AnyColumn => createColumn(type);
const zone = (timezone: string | undefined): string[] => (timezone ? [quoteString(timezone)] : []);

function call(name: string, items: readonly unknown[], parts?: readonly ColumnLike[]): AnyColumn {
  return createColumn(items.length > 0 ? `${name}(${items.join(", ")})` : name, parts);
}

function holding(name: string, parts: readonly ColumnLike[], ...leading: string[]): AnyColumn {
  return call(name, [...leading, ...parts.map((part) => part._tinybirdType)], parts);
}

function enumOf(name: string, values: readonly (string | Record<string, number>)[]): AnyColumn {
  const members = values.flatMap((value, index) =>
    typeof value === "string" ? [[value, index + 1] as const] : Object.entries(value).sort((a, b) => a[1] - b[1]),
  );
  return call(
    name,
    members.map(([label, number]) => `${quoteString(label)} = ${number}`),
  );
}

function tuple(...elements: ColumnLike[]): AnyColumn {
  const [first] = elements;
  if (!first || isTypeValidator(first)) return holding("Tuple", elements);
  const fields = Object.entries<ColumnLike>(first as never);
  const spell = (name: string): string => (/^[A-Za-z_]\w*$/.test(name) ? name : quoteIdentifier(name));
  const items = fields.map(([name, type]) => `${spell(name)} ${type._tinybirdType}`);
  return call(
    "Tuple",
    items,
    fields.map(([, type]) => type),
  );
}

const builders: Record<keyof ColumnTypes, (...args: never[]) => AnyColumn> = {
  string: plain("String"),
  fixedString: (length: number) => call("FixedString", [length]),
  uuid: plain("UUID"),
  int8: plain("Int8"),
  int16: plain("Int16"),
  int32: plain("Int32"),
  int64: plain("Int64"),
  int128: plain("Int128"),
  int256: plain("Int256"),
  uint8: plain("UInt8"),
  uint16: plain("UInt16"),
  uint32: plain("UInt32"),
  uint64: plain("UInt64"),
  uint128: plain("UInt128"),
  uint256: plain("UInt256"),
  float32: plain("Float32"),
  float64: plain("Float64"),
  decimal: (precision: number, scale: number) => call("Decimal", [precision, scale]),
  bool: plain("Bool"),
  date: plain("Date"),
  date32: plain("Date32"),
  dateTime: (timezone?: string) => call("DateTime", zone(timezone)),
  dateTime64: (precision: number = 3, timezone?: string) => call("DateTime64", [precision, ...zone(timezone)]),
  ipv4: plain("IPv4"),
  ipv6: plain("IPv6"),
  json: (settings?: string) => call("JSON", settings ? [settings] : []),
  enum8: (...values: string[]) => enumOf("Enum8", values),
  enum16: (...values: string[]) => enumOf("Enum16", values),
  array: (element: ColumnLike) => holding("Array", [element]),
  map: (key: ColumnLike, value: ColumnLike) => holding("Map", [key, value]),
  tuple,
  simpleAggregateFunction: (func: string, type: ColumnLike) => holding("SimpleAggregateFunction", [type], func),
  aggregateFunction: (func: string, ...types: ColumnLike[]) => holding("AggregateFunction", types, func),
  raw: (type: string) => createColumn(type),
  unknown: plain(UNKNOWN_TYPE),
};

/**
 * Column types, for a datasource's `schema` and an endpoint's `output`.
 * @example { id: t.uuid(), country: t.string().lowCardinality(), tags: t.array(t.string()) }
 */
export const t = Object.freeze(builders) as unknown as ColumnTypes;
