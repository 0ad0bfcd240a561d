import type { ColumnModel } from "../../../sdk/schema/model";
import { type ColumnType, isNullable, parseType, unwrapType } from "../../../sdk/schema/sql/column-type";
import { coercerFor } from "./coerce";
import type { Coercer } from "./coercer";

/** A column, ready to take values. */
export interface Field {
  readonly column: ColumnModel;
  /** Without its wrappers. */
  readonly type: ColumnType;
  readonly nullable: boolean;
  /** Whether a row may leave the value out. */
  readonly optional: boolean;
  /** `"name":` */
  readonly key: string;
  readonly coerce: Coercer;
}

/** Tinybird stores an empty value when one of these is missing. */
const EMPTY_WHEN_MISSING: readonly ColumnType["kind"][] = ["map", "json"];

function fieldOf(column: ColumnModel): Field {
  const declared = parseType(column.type);
  const type = unwrapType(declared);
  const nullable = isNullable(declared);
  const optional = nullable || column.default !== undefined || EMPTY_WHEN_MISSING.includes(type.kind);
  return { column, type, nullable, optional, key: `${JSON.stringify(column.name)}:`, coerce: coercerFor(declared) };
}

const layouts = new WeakMap<readonly ColumnModel[], readonly Field[]>();

/** The fields of a table, made once for each list of columns. */
export function layoutOf(columns: readonly ColumnModel[]): readonly Field[] {
  const fields = layouts.get(columns) ?? columns.map(fieldOf);
  layouts.set(columns, fields);
  return fields;
}
