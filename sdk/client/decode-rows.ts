import type { PipeReference } from "./encode-params";
import type { ColumnMeta } from "./results";
import { memberOf, type Shape, shapeOf } from "./shape";
import { failure } from "./tinybird-error";

export type Row = Record<string, unknown>;

/** A column whose JSON form may differ from its TypeScript type. */
export interface Conversion {
  name: string;
  shape: Shape;
  /** Its 64-bit integers are declared `.bigint()`. */
  exact?: boolean;
  /** No definition types it, so it stays as JSON has it. */
  undeclared?: boolean;
}

const MAY_DIFFER = /Int|Float|Decimal|Map|Tuple/;
const FRACTIONAL = /^(B?Float|Decimal)/;

function decodeInteger(value: string | number | bigint, { name }: Shape, column: Conversion): number | bigint {
  if (typeof value === "number" && !Number.isInteger(value)) return value;
  if (/128|256/.test(name) || (column.exact && name.endsWith("64"))) return BigInt(value);
  if (Number.isSafeInteger(Number(value))) return Number(value);
  throw failure("precision", `Column ${column.name} holds ${value}, which a number would round. Declare it .bigint()`);
}

function decodeKey(key: string, shape: Shape | undefined, column: Conversion): unknown {
  return shape?.name === "Bool" ? key === "true" : decode(key, shape, column);
}

function decode(value: unknown, shape: Shape | undefined, column: Conversion): unknown {
  if (!shape) return value;
  const { name, args } = shape;
  if (typeof value !== "object") {
    // ClickHouse prints a large whole Float without a point, so it was parsed as a bigint.
    if (FRACTIONAL.test(name)) return Number(value);
    const isInteger =
      !column.undeclared && /^U?Int\d/.test(name) && (typeof value !== "string" || /^-?\d+$/.test(value));
    return isInteger ? decodeInteger(value as number, shape, column) : value;
  }
  // JSON has no NaN and no infinities, and Tinybird sends null for them.
  if (!value) return FRACTIONAL.test(name) && !shape.nullable && !column.undeclared ? NaN : value;
  const isList = Array.isArray(value);
  const members = Object.entries(value).map(
    ([key, member], index) => [key, decode(member, memberOf(shape, isList ? index : key), column)] as const,
  );
  if (isList) return members.map(([, member]) => member);
  if (name !== "Map" || column.undeclared) return Object.fromEntries(members);
  return new Map(members.map(([key, member]) => [decodeKey(key, args[0], column), member]));
}

/** The conversions that a pipe's declared output needs. */
export function declaredConversions(pipe: PipeReference): Conversion[] {
  return Object.entries(pipe._output ?? {})
    .filter(([, type]) => MAY_DIFFER.test(type._tinybirdType))
    .map(([name, type]) => ({ name, shape: shapeOf(type._tinybirdType), exact: type._modifiers?.bigint }));
}

/** Conversions for the other columns of a reply that held wide integers. They only turn floats back into numbers. */
export function undeclaredConversions(meta: ColumnMeta[], declared: Conversion[]): Conversion[] {
  return meta
    .filter(({ name }) => !declared.some((column) => column.name === name))
    .map(({ name, type }) => ({ name, shape: shapeOf(type), undeclared: true }));
}

/** Gives the rows' values their declared types, in place. */
export function decodeRows(rows: Row[], columns: Conversion[]): void {
  for (const column of columns) {
    const { name, shape } = column;
    const keepsNumbers = !column.exact && !/128|256/.test(shape.name);
    for (const row of rows) {
      const value = row[name];
      if (!(keepsNumbers && typeof value === "number") && Object.hasOwn(row, name)) {
        row[name] = decode(value, shape, column);
      }
    }
  }
}
