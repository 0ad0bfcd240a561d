import { didYouMean } from "../closest";
import { ENGINE_DIRECTIVES, ENGINE_OPTIONS, type EngineOption } from "../definitions/engine-helpers";
import type { EngineModel, EngineType } from "../model";
import { isNullable, type ColumnType } from "../sql/column-type";
import { unquote } from "../sql/quote";
import { expressionColumns, keyItems } from "./expression-columns";

/** A table's columns by name. One whose type is absent or wrong has undefined. */
export type Columns = ReadonlyMap<string, ColumnType | undefined>;

const COLLAPSING: readonly EngineType[] = ["CollapsingMergeTree", "VersionedCollapsingMergeTree"];
const ENGINES_OF: Partial<Record<EngineOption, readonly EngineType[]>> = {
  ver: ["ReplacingMergeTree"],
  isDeleted: ["ReplacingMergeTree"],
  sign: COLLAPSING,
  version: ["VersionedCollapsingMergeTree"],
  columns: ["SummingMergeTree"],
};
const REQUIRED: Partial<Record<EngineType, readonly EngineOption[]>> = {
  ReplacingMergeTree: ["sortingKey"],
  CollapsingMergeTree: ["sortingKey", "sign"],
  VersionedCollapsingMergeTree: ["sign", "version"],
};

/** Users know an option by one name or the other, depending on whether they write TypeScript or datafiles. */
const label = (option: EngineOption): string => `${option} (${ENGINE_DIRECTIVES[option]})`;

/** The names in an expression that are not columns. */
export function* unknownColumns(what: string, expression: string, columns: Columns): Iterable<string> {
  const names = keyItems(expression).flatMap(expressionColumns);
  for (const name of new Set(names)) {
    if (columns.has(name) || [...columns.keys()].some((column) => column.startsWith(`${name}.`))) continue;
    yield `${what} uses "${name}", which is not a column.${didYouMean(name, columns.keys())}`;
  }
}

function* optionProblems(engine: EngineModel, option: EngineOption, columns: Columns): Iterable<string> {
  const value = engine[option];
  const engines = ENGINES_OF[option];
  if (value === undefined || keyItems(value).length === 0) {
    if (REQUIRED[engine.type]?.includes(option)) yield `${engine.type} needs ${label(option)}.`;
  } else if (engine.type === "Null") {
    yield `the Null engine stores nothing, so it takes no ${label(option)}. Remove it.`;
  } else if (engines && !engines.includes(engine.type)) {
    yield `${label(option)} is for ${engines.join(" and ")}, not ${engine.type}. Remove it, or change the engine.`;
  } else if (option !== "settings") {
    yield* unknownColumns(label(option), value, columns);
  }
}

function* sortingKeyProblems(engine: EngineModel, columns: Columns): Iterable<string> {
  const { sortingKey = "", ver, settings = "" } = engine;
  for (const name of keyItems(sortingKey).map(unquote)) {
    const type = columns.get(name);
    if (type && isNullable(type) && !/allow_nullable_key\s*=\s*'?(?:1|true)/i.test(settings)) {
      yield `the sorting key cannot hold the nullable column "${name}". Give it a default instead of NULL.`;
    } else if (type?.kind === "aggregateFunction" || type?.kind === "simpleAggregateFunction") {
      yield `the sorting key cannot hold the aggregate column "${name}".`;
    }
  }
  if (engine.type === "ReplacingMergeTree" && ver && expressionColumns(sortingKey).includes(unquote(ver))) {
    yield `the sorting key holds the ${label("ver")} column "${ver}", so no row would ever be replaced. Take it out of the key.`;
  } else if (engine.type === "ReplacingMergeTree" && ver && sortingKey.includes(ver)) {
    yield `the text of the sorting key contains "${ver}", the ${label("ver")} column. Tinybird refuses that, even as part of a longer name: rename a column.`;
  }
}

function* primaryKeyProblems({ primaryKey, sortingKey }: EngineModel): Iterable<string> {
  if (primaryKey === undefined || sortingKey === undefined) return;
  const [primary = [], sorting = []] = [primaryKey, sortingKey].map((key) =>
    keyItems(key).map((item) => expressionColumns(item).join()),
  );
  if (primary.some((item, index) => item !== sorting[index])) {
    yield `${label("primaryKey")} must be the start of the sorting key, ${sortingKey}.`;
  }
}

/** What is wrong with a table's engine. */
export function* engineProblems(engine: EngineModel, columns: Columns): Iterable<string> {
  for (const option of ENGINE_OPTIONS) yield* optionProblems(engine, option, columns);
  if (engine.type === "ReplacingMergeTree" && engine.isDeleted && !engine.ver) {
    yield `${label("isDeleted")} needs ${label("ver")}.`;
  }
  yield* sortingKeyProblems(engine, columns);
  yield* primaryKeyProblems(engine);
}
