import type { ColumnModel, DatasourceModel, EngineModel, IndexModel, PipeModel } from "../../../sdk/schema/model";
import { changedFields, engineFields, type ColumnField, type Fields } from "../diff/canonical-parts";
import { isMetaColumn, needsRewrite, type KeptColumn } from "../diff/diff-datasource";
import { labelFields } from "../diff/meaning";
import type { Edit } from "../plan-types";
import { holdsUnknown } from "../unknowns";
import { oneLine } from "../words";
import type { Decision } from "./decide";

const NEEDS_REWRITE = "needs a rewrite";
const COLUMN_WORDS: Fields<ColumnField> = { type: "", default: "DEFAULT ", codec: "CODEC ", jsonPath: "JSONPath " };
const ENGINE_WORDS: Fields<keyof EngineModel> = {
  type: "engine",
  sortingKey: "sorting key",
  partitionKey: "partition key",
  primaryKey: "primary key",
  samplingKey: "sampling key",
  ttl: "TTL",
  settings: "settings",
  ver: "version column",
  isDeleted: "deletion column",
  sign: "sign column",
  version: "version column",
  columns: "summed columns",
};

function shown(value: string | undefined): string {
  return holdsUnknown(value) ? "(decided at apply)" : oneLine(value || "(none)");
}

/** An option that is set, changed or removed. */
function optionEdit(subject: string, before: string | undefined, after: string | undefined): Edit {
  if (!before || !after) return { sign: after ? "+" : "-", subject, change: shown(before || after) };
  return { sign: "~", subject, change: `${shown(before)} -> ${shown(after)}` };
}

/** One edit for each field that differs. `autoOffsetReset` reads `auto offset reset`. */
export function fieldEdits(before: Fields, after: Fields): Edit[] {
  const words = (name: string): string => name.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
  return changedFields(before, after).map((name) => optionEdit(words(name), before[name], after[name]));
}

/** The edits to descriptions, tags, tokens and the like. Prose and raw directives are named, not printed. */
export function labelEdits(live: DatasourceModel | PipeModel, desired: DatasourceModel | PipeModel): Edit[] {
  const named = new Set(["description", "directives"]);
  return fieldEdits(labelFields(live), labelFields(desired)).map(({ change, ...edit }) =>
    named.has(edit.subject) ? edit : { ...edit, change },
  );
}

function definitionOf({ type, default: fallback, codec }: ColumnModel): string {
  return oneLine([type, fallback && `DEFAULT ${fallback}`, codec && `CODEC(${codec})`].filter(Boolean).join(" "));
}

function keptEdit(column: KeptColumn, migrated: boolean): Edit[] {
  const { before, after, fields } = column;
  const renamed = before.name !== after.name;
  // A renamed column's default JSONPath follows its name, and has a finding of its own.
  const changes = fields
    .filter((field) => !renamed || field !== "jsonPath")
    .map((field) => `${COLUMN_WORDS[field]}${shown(before[field])} -> ${shown(after[field])}`);
  if (renamed)
    return [{ sign: "~", subject: `${before.name} -> ${after.name}`, change: changes.join(", "), note: "renamed" }];
  const note = needsRewrite(column) || migrated ? NEEDS_REWRITE : undefined;
  return changes.length === 0 ? [] : [{ sign: "~", subject: after.name, change: changes.join(", "), note }];
}

function indexEdit(sign: Edit["sign"], { name, expr, type, granularity = 1 }: IndexModel): Edit {
  return { sign, subject: `index ${name}`, change: `${expr} TYPE ${type} GRANULARITY ${granularity}` };
}

/** A new table's columns and engine. */
export function creationEdits(datasource: DatasourceModel): Edit[] {
  const columns = datasource.columns.filter((column) => !isMetaColumn(datasource, column));
  const options = Object.entries(engineFields(datasource.engine)).flatMap(([field, value]) =>
    value ? [field as keyof EngineModel] : [],
  );
  return [
    ...columns.map((column): Edit => ({ sign: "+", subject: column.name, change: definitionOf(column) })),
    ...options.map((field) => optionEdit(ENGINE_WORDS[field], undefined, datasource.engine[field])),
  ];
}

/** What changes in a table, column by column, with a note on each edit that forces a rewrite. */
export function tableEdits({ live, desired, diff, migration }: Decision): Edit[] {
  const hinted = new Set(migration.carries.filter((carry) => carry.hinted).map(({ column }) => column.name));
  const added = (column: ColumnModel): Edit => ({
    sign: "+",
    subject: column.name,
    change: definitionOf(column),
    note: hinted.has(column.name) ? `backfilled, ${NEEDS_REWRITE}` : undefined,
  });
  const engine = (field: keyof EngineModel): Edit => ({
    ...optionEdit(ENGINE_WORDS[field], live.engine[field], desired.engine[field]),
    note: field === "ttl" ? undefined : NEEDS_REWRITE,
  });
  return [
    ...diff.kept.flatMap((column) => keptEdit(column, hinted.has(column.after.name))),
    ...diff.added.filter((column) => !isMetaColumn(desired, column)).map(added),
    ...diff.dropped.map((column): Edit => ({ sign: "-", subject: column.name, change: definitionOf(column) })),
    ...(diff.reordered ? [{ sign: "~", subject: "column order", note: NEEDS_REWRITE } as const] : []),
    ...diff.engine.map(engine),
    ...diff.droppedIndexes.map((index) => indexEdit("-", index)),
    ...diff.addedIndexes.map((index) => indexEdit("+", index)),
  ];
}
