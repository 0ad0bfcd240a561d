import { tableColumns } from "../kafka-columns";
import type { ColumnHints, ColumnModel, DatasourceModel } from "../model";
import type { ColumnType } from "../sql/column-type";
import { readType, storageProblems } from "./column-type";
import { engineProblems, unknownColumns } from "./engine";
import { nameProblems, repeated } from "./names";

function typeOf(column: ColumnModel): ColumnType | undefined {
  const type = readType(column.type);
  return typeof type === "string" ? undefined : type;
}

function* columnProblems(column: ColumnModel): Iterable<string> {
  if (column.name.includes("`")) yield "its name cannot hold a backtick.";
  // A column with a default may leave its type for ClickHouse to work out.
  const type = column.type === "" && column.default !== undefined ? undefined : readType(column.type);
  if (type) yield* typeof type === "string" ? [type] : storageProblems(type);
  if (column.jsonPath !== undefined && !/^\$[^`]*$/.test(column.jsonPath)) {
    yield `the JSONPath "${column.jsonPath}" must start with $, as in "$.user.id", and hold no backtick.`;
  }
}

function* hintProblems(name: string, hints: ColumnHints): Iterable<string> {
  if (hints.renamedFrom === name) yield "renamedFrom() takes the column's old name, not its new one.";
  if (hints.migrate !== undefined && hints.castOrDefault) yield "it has both migrate() and castOrDefault(). Keep one.";
}

/** What is wrong with a datasource, taken alone. */
export function* datasourceProblems(datasource: DatasourceModel): Iterable<string> {
  yield* nameProblems(datasource.name);
  for (const name of repeated(datasource.columns.map((column) => column.name)))
    yield `column "${name}" is there twice.`;
  for (const column of datasource.columns) {
    for (const problem of columnProblems(column)) yield `column "${column.name}": ${problem}`;
  }
  for (const [name, hints] of Object.entries(datasource.hints?.columns ?? {})) {
    for (const problem of hintProblems(name, hints)) yield `column "${name}": ${problem}`;
  }
  const columns = new Map(tableColumns(datasource).map((column) => [column.name, typeOf(column)]));
  yield* engineProblems(datasource.engine, columns);
  for (const name of repeated(datasource.indexes.map((index) => index.name))) yield `index "${name}" is there twice.`;
  for (const index of datasource.indexes) yield* unknownColumns(`index "${index.name}"`, index.expr, columns);
  if (datasource.engine.type === "Null" && datasource.indexes.length > 0) yield "the Null engine cannot have indexes.";
}
