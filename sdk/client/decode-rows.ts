import type { PipeReference } from "./encode-params";
import type { ColumnMeta } from "./results";
import { type Shape, shapeOf } from "./shape";
import { failure } from "./tinybird-error";

export type Row = Record<string, unknown>;

interface Column {
  name: string;
  /** Its 64-bit integers are declared `.bigint()`. */
  exact?: boolean;
  /** A definition types it. Otherwise it stays as JSON has it. */
  declared?: boolean;
}

/** Numbers and booleans may come as strings: the keys of a map always do. */
function decode(value: unknown, shape: Shape | undefined, column: Column): unknown {
  const { name = "", args = [], nullable } = shape ?? {};
  // A large whole Float has no point, so it was parsed as a bigint. NaN and the infinities come as null.
  if (/^(Float|Decimal)/.test(name))
    return value === null && (nullable || !column.declared) ? value : Number(value ?? NaN);
  if (value && typeof value === "object" && /^(Array|Map|Tuple)/.test(name)) {
    const members = Object.entries(value).map(
      ([key, member], index) => [key, decode(member, args.at(name === "Tuple" ? index : -1), column)] as const,
    );
    if (Array.isArray(value)) return members.map(([, member]) => member);
    if (name !== "Map" || !column.declared) return Object.fromEntries(members);
    return new Map(members.map(([key, member]) => [decode(key, args[0], column), member]));
  }
  if (name === "Bool" && typeof value === "string") return value === "true";
  if (!column.declared || !/^U?Int\d/.test(name) || !/^-?\d+$/.test(`${value}`)) return value;
  if (/128|256/.test(name) || (column.exact && /64/.test(name))) return BigInt(value as string);
  if (Number.isSafeInteger(Number(value))) return Number(value);
  throw failure("precision", `${column.name} is ${value}, too large for a number. Declare it .bigint()`);
}

/** Gives the rows' values their declared types, in place. */
export function decodeRows(rows: Row[], { _output = {} }: Partial<PipeReference>, meta: ColumnMeta[] = []): void {
  const convert = (type: string, column: Column): void => {
    const { name } = column;
    if (!/Int|Float|Dec|Map/.test(type)) return;
    let shape: Shape | undefined;
    const keepsNumbers = !column.exact && !/128|256/.test(type);
    for (const row of rows) {
      const value = row[name];
      if (!(keepsNumbers && typeof value === "number") && Object.hasOwn(row, name)) {
        row[name] = decode(value, (shape ??= shapeOf(type)), column);
      }
    }
  };
  for (const { name, type } of meta) if (!Object.hasOwn(_output, name)) convert(type, { name });
  for (const [name, { _tinybirdType: type, _modifiers }] of Object.entries(_output)) {
    convert(type, { name, exact: _modifiers?.bigint, declared: true });
  }
}
