import { kafkaMetaColumns, tableColumns } from "../../../sdk/schema/kafka-columns";
import type { ColumnModel, DatasourceModel, EngineModel, IndexModel } from "../../../sdk/schema/model";
import { formatType, type ColumnType } from "../../../sdk/schema/sql/column-type";
import { typeOf } from "../sql/type-spelling";
import {
  canonicalIndex,
  changedFields,
  columnFields,
  engineFields,
  lacksStatedSetting,
  type ColumnField,
} from "./canonical-parts";

/** A column that both sides have, under the same name or through a rename. */
export interface KeptColumn {
  readonly before: ColumnModel;
  readonly after: ColumnModel;
  /** What differs. Empty when nothing does. */
  readonly fields: readonly ColumnField[];
  /** The type differs only in that it now allows NULL. */
  readonly madeNullable: boolean;
}

/** How two versions of a table differ. The columns are the table's, so Kafka's meta columns are among them. */
export interface DatasourceDiff {
  readonly added: readonly ColumnModel[];
  readonly dropped: readonly ColumnModel[];
  readonly kept: readonly KeptColumn[];
  /** Whether kept columns change places among themselves. */
  readonly reordered: boolean;
  readonly engine: readonly (keyof EngineModel)[];
  /** An index that changes is dropped and added. */
  readonly addedIndexes: readonly IndexModel[];
  readonly droppedIndexes: readonly IndexModel[];
  /** The least that the table needs, leaving forward queries and materialized views aside. */
  readonly needs: "none" | "alter" | "rewrite";
}

function withNull(type: ColumnType): ColumnType {
  return type.kind === "lowCardinality" ? { ...type, inner: withNull(type.inner) } : { kind: "nullable", inner: type };
}

function keep(before: ColumnModel, after: ColumnModel): KeptColumn {
  const afterFields = columnFields(after);
  const fields = changedFields(columnFields(before), afterFields);
  const madeNullable = fields.includes("type") && formatType(withNull(typeOf(before.type))) === afterFields.type;
  return { before, after, fields, madeNullable };
}

/** Whether ALTER cannot make a column's change. */
export function needsRewrite({ before, after, fields, madeNullable }: KeptColumn): boolean {
  const inPlace = (field: ColumnField): boolean => field === "jsonPath" || (field === "type" && madeNullable);
  return before.name !== after.name || !fields.every(inPlace);
}

function indexesOnlyIn(datasource: DatasourceModel, other: DatasourceModel): IndexModel[] {
  const others = new Set(other.indexes.map(canonicalIndex));
  return datasource.indexes.filter((index) => !others.has(canonicalIndex(index)));
}

function engineChanges(live: EngineModel, desired: EngineModel): (keyof EngineModel)[] {
  const fields = changedFields(engineFields(live), engineFields(desired));
  return lacksStatedSetting(live, desired) && !fields.includes("settings") ? [...fields, "settings"] : fields;
}

/** Whether Kafka adds this column by itself. */
export function isMetaColumn(datasource: DatasourceModel, column: ColumnModel): boolean {
  return kafkaMetaColumns(datasource.source).some(({ name }) => name === column.name);
}

/**
 * Compares two versions of a datasource's table, whatever their spelling.
 *
 * @param renames New name to live name. Without it, a renamed column is one dropped and one added, as Tinybird sees it.
 */
export function diffDatasource(
  live: DatasourceModel,
  desired: DatasourceModel,
  renames: ReadonlyMap<string, string> = new Map(),
): DatasourceDiff {
  const liveColumns = new Map(tableColumns(live).map((column) => [column.name, column]));
  const vacated = new Set(renames.values());
  const added: ColumnModel[] = [];
  const kept: KeptColumn[] = [];
  for (const after of tableColumns(desired)) {
    const name = renames.get(after.name) ?? (vacated.has(after.name) ? undefined : after.name);
    const before = name === undefined ? undefined : liveColumns.get(name);
    if (before) kept.push(keep(before, after));
    else added.push(after);
  }
  const keptNames = new Set(kept.map(({ before }) => before.name));
  const liveOrder = [...liveColumns.keys()].filter((name) => keptNames.has(name));
  const reordered = [...keptNames].some((name, index) => name !== liveOrder[index]);
  const dropped = [...liveColumns.values()].filter(({ name }) => !keptNames.has(name));
  const engine = engineChanges(live.engine, desired.engine);
  const addedIndexes = indexesOnlyIn(desired, live);
  const droppedIndexes = indexesOnlyIn(live, desired);

  const rewrites = reordered || kept.some(needsRewrite) || engine.some((field) => field !== "ttl");
  const alters =
    [added, dropped, engine, addedIndexes, droppedIndexes].some((list) => list.length > 0) ||
    kept.some((column) => column.madeNullable);
  const needs = rewrites ? "rewrite" : alters ? "alter" : "none";
  return { added, dropped, kept, reordered, engine, addedIndexes, droppedIndexes, needs };
}
