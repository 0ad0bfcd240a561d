import * as z from "zod";
import { isDate, isMap } from "../client/encode-row";
import type { ColumnType } from "../schema/sql/column-type";

type Of<Kind> = Extract<ColumnType, { kind: Kind }>;

const FLOAT32_MAX = 3.4028235e38;
const TIMESTAMP =
  /^(\d{4}-\d\d-\d\d)(?:[T ](?:[01]\d|2[0-3]):[0-5]\d(?::[0-5]\d(?:\.\d{1,9})?)?(?:Z|[+-]\d\d:?\d\d)?)?$/;
/** The first and the last day that each type holds. */
const DAYS = {
  date: ["1970-01-01", "2149-06-06"],
  date32: ["1900-01-01", "2299-12-31"],
  dateTime: ["1970-01-01", "2106-02-06"],
  dateTime64: ["1900-01-01", "2299-12-31"],
} as const;

const rule = (expected: string, holds: (value: unknown) => boolean): z.ZodType =>
  z.custom(holds, `Invalid input: expected ${expected}`);

function integer({ signed, bits }: Of<"integer">): z.ZodType {
  const min = signed ? -(2n ** BigInt(bits - 1)) : 0n;
  const max = 2n ** BigInt(signed ? bits - 1 : bits) - 1n;
  return rule(`an integer from ${min} to ${max}`, (value) => {
    const isInteger = typeof value === "bigint" || Number.isSafeInteger(value);
    return isInteger && (value as bigint) >= min && (value as bigint) <= max;
  });
}

function dayOf(value: unknown): string | undefined {
  if (isDate(value)) return value.toJSON()?.slice(0, 10);
  const day = typeof value === "string" ? TIMESTAMP.exec(value)?.[1] : undefined;
  // 30 February parses, as a day in March.
  return day && new Date(day).toJSON()?.startsWith(day) ? day : undefined;
}

function moment(kind: keyof typeof DAYS): z.ZodType {
  const [first, last] = DAYS[kind];
  return rule(`a Date or an ISO 8601 string from ${first} to ${last}`, (value) => {
    const day = dayOf(value) ?? "";
    return day >= first && day <= last;
  });
}

/** The keys of a plain object are strings, whatever the map's key type. */
function keyOf(text: string, type: ColumnType): unknown {
  if ("inner" in type) return keyOf(text, type.inner);
  if (type.kind === "bool" && /^(true|false)$/.test(text)) return text === "true";
  return type.kind === "integer" && /^-?\d+$/.test(text) ? BigInt(text) : text;
}

function map({ key, value }: Of<"map">): z.ZodType {
  const asMap = (given: unknown): unknown => {
    if (isMap(given)) return new Map(given);
    if (typeof given !== "object" || given === null || Array.isArray(given)) return given;
    return new Map(Object.entries(given).map(([text, member]) => [keyOf(text, key), member]));
  };
  return z.preprocess(asMap, z.map(valueSchema(key), valueSchema(value)));
}

function tuple({ elements }: Of<"tuple">): z.ZodType {
  if (elements[0]?.name === undefined) return z.tuple(elements.map(({ type }) => valueSchema(type)) as [z.ZodType]);
  return z.looseObject(Object.fromEntries(elements.map(({ name, type }) => [name, valueSchema(type)])));
}

/** The values that the client can send to a column of this type, and that the column holds. */
export function valueSchema(type: ColumnType): z.ZodType {
  switch (type.kind) {
    case "string":
      return z.string();
    case "fixedString":
      return z.string().refine((text) => new TextEncoder().encode(text).length <= type.length, {
        error: `Too big: expected at most ${type.length} bytes`,
      });
    case "uuid":
      return z.guid();
    case "ipv4":
      return z.ipv4();
    case "ipv6":
      return z.union([z.ipv6(), z.ipv4()], "Invalid IPv6 address");
    case "bool":
      return z.boolean();
    case "integer":
      return integer(type);
    case "float":
      return type.bits === 32 ? z.number().min(-FLOAT32_MAX).max(FLOAT32_MAX) : z.number();
    case "decimal": {
      const bound = 10 ** (type.precision - type.scale);
      return z.number().gt(-bound).lt(bound);
    }
    case "date":
    case "date32":
    case "dateTime":
    case "dateTime64":
      return moment(type.kind);
    case "enum":
      return z.literal(type.members.map(({ name }) => name));
    case "nullable":
      return valueSchema(type.inner).nullable();
    case "lowCardinality":
    case "simpleAggregateFunction":
      return valueSchema(type.inner);
    case "array":
      return z.array(valueSchema(type.element));
    case "map":
      return map(type);
    case "tuple":
      return tuple(type);
    default:
      return rule("a value", (value) => value !== undefined);
  }
}
