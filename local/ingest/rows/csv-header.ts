import { UserError } from "../../../sdk/schema/user-error";
import type { Field } from "./layout";

/** Where a file keeps each field. */
export interface CsvShape {
  /** For each field, the index of its cell; -1 when the file does not have it. */
  readonly positions: readonly number[];
  /** How many cells a row has. */
  readonly width: number;
  /** How many records come before the data. */
  readonly skip: number;
  readonly header?: readonly string[];
}

/** `User ID` names the column `user_id`. */
function loosely(name: string): string {
  return name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");
}

function fieldNamed(fields: readonly Field[], cell: string): Field | undefined {
  const loose = loosely(cell);
  return (
    fields.find(({ column }) => column.name === cell) ??
    fields.find(({ column }) => loose !== "" && loosely(column.name) === loose)
  );
}

/** One cell that happens to equal a column's name does not make a header of a row of data. */
function isHeader(record: readonly string[], fields: readonly Field[]): boolean {
  const cells = record.filter(Boolean);
  const named = new Set(cells.flatMap((cell) => fieldNamed(fields, cell) ?? []));
  return named.size >= Math.min(2, fields.length) || (named.size === 1 && record.length === 1);
}

/** A title, a comment, or the names of groups of columns. */
function isTitle(record: readonly string[]): boolean {
  return record.filter(Boolean).length <= Math.max(1, record.length / 2) || record[0]?.startsWith("#") === true;
}

function listed(names: readonly string[]): string {
  return names.map((name) => `"${name}"`).join(", ");
}

function positionsIn(header: readonly string[], fields: readonly Field[]): number[] {
  const named = header.map((cell) => fieldNamed(fields, cell));
  const repeated = fields.filter((field) => named.indexOf(field) !== named.lastIndexOf(field));
  if (repeated.length > 0) {
    throw new UserError(`The CSV header has ${listed(repeated.map(({ column }) => column.name))} more than once.`);
  }
  const unknown = header.filter((cell, index) => cell !== "" && !named[index]);
  // Beside a name that is not known, even an optional column that is missing is likely a misspelling.
  const missing = fields.filter((field) => !named.includes(field) && (!field.optional || unknown.length > 0));
  if (missing.length > 0) {
    const extra = unknown.length > 0 ? `, and the datasource has no column ${listed(unknown)}` : "";
    const names = listed(missing.map(({ column }) => column.name));
    throw new UserError(`The CSV header lacks ${names}${extra}. Name the columns as the datasource does.`);
  }
  return fields.map((field) => named.indexOf(field));
}

/** Finds the header among a file's first records, below any title. Without one, cells go by the schema's order. */
export function shapeOf(records: readonly (readonly string[])[], fields: readonly Field[]): CsvShape {
  for (const [index, header] of records.entries()) {
    const wider = header.length === 1 && (records[index + 1]?.length ?? 0) > 1;
    if (isHeader(header, fields) && !wider) {
      return { positions: positionsIn(header, fields), width: header.length, skip: index + 1, header };
    }
    if (!isTitle(header) || (fields.length === 1 && !wider)) break;
  }
  // Optional columns at the end may have been added after the file was written.
  const required = fields.findLastIndex(({ optional }) => !optional) + 1;
  const width = Math.max(required, Math.min(fields.length, Math.max(0, ...records.map(({ length }) => length))));
  return { positions: fields.map((_, index) => (index < width ? index : -1)), width, skip: 0 };
}
