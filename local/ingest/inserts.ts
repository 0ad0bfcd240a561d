import type { ColumnType } from "../../sdk/schema/sql/column-type";
import { quoteIdentifier, quoteString } from "../../sdk/schema/sql/quote";
import type { Engine, Insert, Settings } from "../engine/engine";
import { EngineError } from "../engine/engine-error";
import type { DeployedDatasource } from "../workspace/catalog";
import type { Workspace } from "../workspace/workspace";
import { JOB_SETTINGS } from "./limits";
import { childrenOf, type JsonText, stringOf } from "./rows/json-scanner";
import type { Field } from "./rows/layout";
import { excerpt, type RejectedRow, type RowBatch } from "./rows/row-batch";

/** Fixtures that span years touch more partitions than ClickHouse allows by default. */
export const WRITE_SETTINGS: Settings = { ...JOB_SETTINGS, max_partitions_per_insert_block: 10_000 };
const READ_SETTINGS: Settings = { date_time_input_format: "best_effort", input_format_json_named_tuples_as_objects: 0 };
/** Bounds the text of one statement. */
const MAX_INSERT_LENGTH = 32 * 1024 * 1024;
/** A probe is a string literal in a query, so the limit on a query's length applies to it. */
const PROBE_SETTINGS: Settings = { ...READ_SETTINGS, max_query_size: 4 * MAX_INSERT_LENGTH };

function chunksOf(rows: readonly JsonText[]): (readonly JsonText[])[] {
  const chunks: (readonly JsonText[])[] = [];
  for (let start = 0, end = 0; start < rows.length; start = end) {
    for (let length = 0; end < rows.length && length < MAX_INSERT_LENGTH; end++) length += rows[end]?.length ?? 0;
    chunks.push(rows.slice(start, end));
  }
  return chunks;
}

/** The statements that put a batch's accepted rows into a table. */
export function rowInserts(table: string, rows: readonly JsonText[]): Insert[] {
  const settings = { ...WRITE_SETTINGS, ...READ_SETTINGS };
  return chunksOf(rows).map((chunk) => ({ table, settings, source: `FORMAT JSONEachRow\n${chunk.join("\n")}` }));
}

function quarantineRow({ values, errors }: RejectedRow, fields: readonly Field[], importId?: string): JsonText {
  const columns = fields.flatMap(({ column }, index) => {
    const value = values[index];
    return value === undefined || value === "null" ? [] : [[column.name, stringOf(value)] as const];
  });
  return JSON.stringify({
    ...Object.fromEntries(columns),
    c__error_column: errors.map(({ column }) => column),
    c__error: errors.map(({ message }) => message),
    c__import_id: importId,
    insertion_date: Math.floor(Date.now() / 1000),
  });
}

/** The statements that put a batch's rejected rows into quarantine. */
export async function quarantineInserts(
  workspace: Workspace,
  datasource: DeployedDatasource,
  batch: RowBatch,
  importId?: string,
): Promise<Insert[]> {
  if (batch.rejected.length === 0) return [];
  const rows = batch.rejected.map((row) => quarantineRow(row, batch.fields, importId));
  return rowInserts(await workspace.quarantine.table(datasource), rows);
}

function needsEngine(type: ColumnType): boolean {
  if (type.kind === "array") return needsEngine(type.element);
  if (type.kind === "map") return needsEngine(type.value);
  if (type.kind === "tuple") return type.elements.some((element) => needsEngine(element.type));
  return "inner" in type ? needsEngine(type.inner) : type.kind === "json" || type.kind === "other";
}

/**
 * Some types have rules that only ClickHouse knows, such as the typed paths of a `JSON` column. This moves the rows
 * that it would refuse to the rejected ones, so that one of them does not fail the others.
 */
export async function rejectUnreadable(engine: Engine, batch: RowBatch): Promise<void> {
  const doubtful = batch.fields.filter(({ type }) => needsEngine(type));
  if (doubtful.length === 0) return;
  const structure = quoteString(doubtful.map(({ column }) => `${quoteIdentifier(column.name)} ${column.type}`).join());
  const readable = async (rows: readonly JsonText[]): Promise<readonly JsonText[]> => {
    try {
      const probe = `SELECT * FROM format(JSONEachRow, ${structure}, ${quoteString(rows.join("\n"))})`;
      await engine.query(probe, { format: "Null", settings: PROBE_SETTINGS });
      return rows;
    } catch (error) {
      if (!(error instanceof EngineError)) throw error;
      const half = rows.length >> 1;
      if (half > 0) return [...(await readable(rows.slice(0, half))), ...(await readable(rows.slice(half)))];
      const members = new Map(childrenOf(rows[0] ?? "{}"));
      batch.reject(
        excerpt(error.message),
        batch.fields.map(({ column }) => members.get(column.name)),
      );
      return [];
    }
  };
  batch.accepted = (await Promise.all(chunksOf(batch.accepted).map(readable))).flat();
}
