import { HttpError } from "../../http/http-error";
import { MAX_BATCH_BYTES } from "../limits";
import type { Refusal } from "./coercer";
import { type JsonText, stringOf } from "./json-scanner";
import type { Field } from "./layout";

/** One value for each field; `undefined` where the row has none. */
export type Values = readonly (JsonText | undefined)[];

export interface RowError {
  /** Empty when the whole row is at fault. */
  readonly column: string;
  readonly message: string;
}

/** A row on its way to quarantine. */
export interface RejectedRow {
  readonly values: Values;
  readonly errors: readonly RowError[];
  /** Counted from 1. */
  readonly line?: number;
}

const MAX_QUOTED_LENGTH = 1000;
/** About what a row takes in memory beside its text, and an error with its text. */
const [ROW_BYTES, ERROR_BYTES] = [32, 1024];
const AS_DATE = " Write it as 2024-12-31.";
const AS_TIME = " Write it as 2024-12-31 23:59:59, or in ISO 8601.";
const AS_NUMBER = " Write a bare number, such as -1234.5.";
const SPELLINGS: Partial<Record<Field["type"]["kind"], string>> = {
  string: " Put it in quotes.",
  integer: " Write a bare whole number, such as 1234.",
  float: AS_NUMBER,
  decimal: AS_NUMBER,
  date: AS_DATE,
  date32: AS_DATE,
  dateTime: AS_TIME,
  dateTime64: AS_TIME,
};

/** Text as an error message quotes it. */
export function excerpt(text: string): string {
  const cut = text.length > MAX_QUOTED_LENGTH ? `${text.slice(0, MAX_QUOTED_LENGTH)}...` : text;
  // The round trip mends a surrogate pair that the cut has split.
  return Buffer.from(cut).toString();
}

function refusalMessage({ column, type }: Field, value: JsonText | undefined, refusal?: Refusal): string {
  const place = `column '${column.name}'${column.jsonPath ? ` with jsonpath '${column.jsonPath}'` : ""}`;
  if (value === undefined || value === "null") {
    const fault = value === undefined ? "The row has no value for" : "Null value not allowed on";
    return `${fault} ${place}. Send a value, or make the column Nullable or give it a DEFAULT.`;
  }
  return refusal?.kind === "out-of-bounds"
    ? `Value ${excerpt(stringOf(value))} out of bounds for type '${column.type}' in ${place}.`
    : `Invalid value ${excerpt(value)} for type '${column.type}' in ${place}.${SPELLINGS[type.kind] ?? ""}`;
}

/** Sorts rows into those that fit a table and those that do not. */
export class RowBatch {
  /** One JSON object each, by column name. A column that is left out gets its default from ClickHouse. */
  accepted: JsonText[] = [];
  readonly rejected: RejectedRow[] = [];

  private bytes = 0;

  constructor(
    readonly fields: readonly Field[],
    private readonly maxBytes = MAX_BATCH_BYTES,
  ) {}

  add(values: Values, line?: number): void {
    const { fields } = this;
    // Joining gives one flat string. Adding up would keep every piece alive, and make collecting them the main cost.
    const parts = ["{"];
    let errors: RowError[] | undefined;
    for (let index = 0; index < fields.length; index++) {
      const field = fields[index] as Field;
      const value = values[index];
      if (value === undefined && field.optional) continue;
      if (value === "null" && !field.nullable && field.column.default !== undefined) continue;
      const result = value === undefined ? undefined : field.coerce(value);
      if (typeof result === "string") parts.push(parts.length === 1 ? "" : ",", field.key, result);
      else (errors ??= []).push({ column: field.column.name, message: refusalMessage(field, value, result) });
    }
    parts.push("}");
    if (errors) return this.quarantine({ values, errors, line });
    const row = parts.join("");
    this.accepted.push(row);
    this.grow(row.length + ROW_BYTES);
  }

  /** Quarantines a row that could not be read at all. */
  reject(message: string, values: Values = [], line?: number): void {
    this.quarantine({ values, errors: [{ column: "", message }], line });
  }

  /** Why the first quarantined row is there. */
  get firstError(): string | undefined {
    const [first] = this.rejected;
    return first && `${first.line === undefined ? "" : `line ${first.line}: `}${first.errors[0]?.message}`;
  }

  private quarantine(row: RejectedRow): void {
    this.rejected.push(row);
    this.grow(row.errors.length * ERROR_BYTES + this.fields.length * ROW_BYTES);
  }

  private grow(bytes: number): void {
    if ((this.bytes += bytes) <= this.maxBytes) return;
    const bad = this.firstError ? ` ${this.rejected.length} rows were bad. The first: ${this.firstError}` : "";
    throw new HttpError(
      413,
      `There are too many rows or errors for one request, so nothing was stored. Split it.${bad}`,
    );
  }
}
