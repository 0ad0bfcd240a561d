import type { DatasourceDiff } from "../../../provider/plan/diff/diff-datasource";
import { tableColumns } from "../../../sdk/schema/kafka-columns";
import type { ColumnModel, DatasourceModel, EngineModel, IndexModel } from "../../../sdk/schema/model";
import { quoteIdentifier, unquote } from "../../../sdk/schema/sql/quote";
import { significantTokens, splitTopLevel } from "../../../sdk/schema/sql/tokenize";
import { UserError } from "../../../sdk/schema/user-error";
import { REMEMBER_BLOCKS } from "../../workspace/tables";
import { fragment } from "./fragment";

/** Settings that would put a table's files somewhere else. */
const STORAGE_SETTINGS = /^[`"]?(disk|storage_policy|table_disk)\b/i;

/** Recent ClickHouse refuses definitions that its earlier versions took, and that real projects have. */
const LENIENCY = [
  "allow_dimensions_outside_sorting_key = 1",
  "allow_summing_columns_in_partition_or_order_key = 1",
  "allow_floating_point_partition_key = 1",
  "allow_suspicious_indices = 1",
];

/** The statement that creates a datasource's table. */
export function createTable(table: string, model: DatasourceModel): string {
  const stored = model.engine.type !== "Null";
  const parts = [...tableColumns(model).map(columnSql), ...(stored ? model.indexes.map(indexSql) : [])];
  return `CREATE TABLE ${table} (${parts.join(", ")}) ENGINE = ${engineSql(model.engine, REMEMBER_BLOCKS, ...LENIENCY)}`;
}

/** The statements that take a table from its live definition to `model`, in order. */
export function alterTable(table: string, model: DatasourceModel, diff: DatasourceDiff, hadTtl: boolean): string[] {
  const columns = tableColumns(model);
  const place = ({ name }: ColumnModel): string => {
    const previous = columns[columns.findIndex((column) => column.name === name) - 1];
    return previous ? `AFTER ${quoteIdentifier(previous.name)}` : "FIRST";
  };
  const widened = diff.kept.filter(({ madeNullable }) => madeNullable).map(({ after }) => after);
  // ClickHouse will not retype a column under an index, so such an index is taken off and put back.
  const inTheWay = model.indexes.filter(
    (index) => !diff.addedIndexes.includes(index) && widened.some(({ name }) => mentions(index.expr, name)),
  );
  const { ttl } = model.engine;
  const ttlChanges = diff.engine.includes("ttl");
  const steps = [
    ttlChanges && hadTtl ? ["REMOVE TTL"] : [],
    [...diff.droppedIndexes, ...inTheWay].map(({ name }) => `DROP INDEX ${quoteIdentifier(name)}`),
    [
      ...diff.added.map((column) => `ADD COLUMN ${columnSql(column)} ${place(column)}`),
      ...widened.map((column) => `MODIFY COLUMN ${columnSql(column)}`),
    ],
    // A column cannot be dropped while another's default reads it, even if that one is dropped too.
    diff.dropped.flatMap((column) =>
      column.default ? [`MODIFY COLUMN ${quoteIdentifier(column.name)} REMOVE DEFAULT`] : [],
    ),
    diff.dropped.map(({ name }) => `DROP COLUMN ${quoteIdentifier(name)}`),
    [...diff.addedIndexes, ...inTheWay].map((index) => `ADD ${indexSql(index)}`),
    ttlChanges && ttl ? [`MODIFY TTL ${fragment(ttl)}`] : [],
  ];
  return steps
    .filter((commands) => commands.length > 0)
    .map((commands) => `ALTER TABLE ${table} ${commands.join(", ")}`);
}

/** `` `a`, `b` `` */
export function columnList(columns: readonly { readonly name: string }[]): string {
  return columns.map(({ name }) => quoteIdentifier(name)).join(", ");
}

function mentions(expression: string, column: string): boolean {
  return significantTokens(expression).some(({ text }) => unquote(text) === column);
}

/** A column as CREATE and ALTER take it. */
export function columnSql({ name, type, default: written, codec }: ColumnModel): string {
  // Earlier versions of ClickHouse read an empty string as the epoch.
  const fallback = written?.trim() === "''" && /^DateTime/i.test(type) ? "0" : written;
  const parts = [
    quoteIdentifier(name),
    fragment(type),
    fallback && `DEFAULT ${fragment(fallback)}`,
    codec && `CODEC(${fragment(codec)})`,
  ];
  return parts.filter(Boolean).join(" ");
}

function indexSql({ name, expr, type, granularity = 1 }: IndexModel): string {
  return `INDEX ${quoteIdentifier(name)} (${fragment(expr)}) TYPE ${fragment(type)} GRANULARITY ${granularity}`;
}

/** What follows `ENGINE =`, with the datasource's own settings and any `more`. */
export function engineSql(engine: EngineModel, ...more: string[]): string {
  if (engine.type === "Null") return engine.type;
  const settings = [...settingsOf(engine), ...more].join(", ");
  const key = (clause: string, text: string | undefined): string | undefined =>
    text?.trim() && `${clause} (${fragment(text)})`;
  const clauses = [
    `${engine.type}(${engineArguments(engine).join(", ")})`,
    key("PARTITION BY", engine.partitionKey),
    key("PRIMARY KEY", engine.primaryKey),
    key("ORDER BY", engine.sortingKey) || key("ORDER BY", engine.primaryKey) || "ORDER BY tuple()",
    key("SAMPLE BY", engine.samplingKey),
    engine.ttl?.trim() && `TTL ${fragment(engine.ttl)}`,
    settings && `SETTINGS ${settings}`,
  ];
  return clauses.filter(Boolean).join(" ");
}

function engineArguments({ ver, isDeleted, sign, version, columns }: EngineModel): string[] {
  const summed = columns && `(${columns})`;
  return [ver, isDeleted, sign, version, summed].flatMap((argument) => (argument ? [fragment(argument)] : []));
}

function settingsOf(engine: EngineModel): string[] {
  const settings = splitTopLevel(fragment(engine.settings ?? ""));
  const storage = settings.find((setting) => STORAGE_SETTINGS.test(setting));
  if (storage) throw new UserError(`The engine setting ${storage} is not supported locally.`);
  return settings;
}
