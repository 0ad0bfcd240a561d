import type { SchemaDefinition } from "../definitions/column";
import type { DatasourceIndex, DatasourceLike, DatasourceOptions } from "../definitions/datasource";
import { ENGINE_OPTIONS, engineModel } from "../definitions/engine-helpers";
import type { EngineConfig } from "../definitions/engines";
import type { ColumnModel, DatasourceModel, EngineModel, IndexModel } from "../model";
import { convertColumns } from "./columns";
import { compact, dedent, isDeferred, type Conversion } from "./conversion";
import { convertGrants } from "./grants";
import { convertSource, SOURCE_OPTIONS } from "./sources";

const OPTIONS = [
  ..."schema columnOrder engine description tags tokens sharedWith jsonPaths forwardQuery keepRows indexes backfill".split(
    " ",
  ),
  ...SOURCE_OPTIONS,
  "directives",
];

function convertEngine(conversion: Conversion, given: EngineConfig | undefined): EngineModel {
  if (given === undefined) return { type: "MergeTree" };
  if (typeof given?.type !== "string") {
    conversion.report('engine must be the result of a call such as engine.mergeTree({ sortingKey: ["timestamp"] }).');
    return { type: "MergeTree" };
  }
  const options = Object.entries(conversion.known(given, "engine", ["type", ...ENGINE_OPTIONS])).filter(
    ([name, value]) => {
      const isText = [value].flat().every((item) => typeof item === "string");
      if (isText || (name === "settings" && typeof value === "object" && value !== null && !isDeferred(value)))
        return true;
      if (ENGINE_OPTIONS.some((option) => option === name)) conversion.report(`engine.${name} must be SQL text.`);
      return false;
    },
  );
  return engineModel(Object.fromEntries(options) as EngineConfig);
}

function inOrder(conversion: Conversion, columns: ColumnModel[], given: readonly string[] | undefined): ColumnModel[] {
  if (given === undefined) return columns;
  const order = conversion.list(given, "columnOrder");
  if (order.length !== columns.length || !columns.every(({ name }) => order.includes(name))) {
    conversion.report("columnOrder must name each column of the schema once.");
  }
  return columns.toSorted((a, b) => order.indexOf(a.name) - order.indexOf(b.name));
}

function convertIndex(conversion: Conversion, given: DatasourceIndex): IndexModel {
  const { name, expr, type, granularity } = conversion.known(given, "an index", [
    "name",
    "expr",
    "type",
    "granularity",
  ]);
  return compact({ name, expr, type, granularity });
}

/** A datasource's definition as a model. */
export function convertDatasource(conversion: Conversion, definition: DatasourceLike): DatasourceModel {
  const options = conversion.known(definition.options as DatasourceOptions<SchemaDefinition>, "a datasource", OPTIONS);
  const { columns, hints } = convertColumns(conversion, definition._schema, options.jsonPaths !== false);
  const evolution = compact({
    columns: hints.length > 0 ? Object.fromEntries(hints) : undefined,
    keepRows: options.keepRows || undefined,
  });
  return compact({
    kind: "datasource",
    name: definition._name,
    description: dedent(options.description) || undefined,
    tags: [...conversion.list(options.tags, "tags")],
    columns: inOrder(conversion, columns, options.columnOrder),
    engine: convertEngine(conversion, options.engine),
    indexes: conversion.list(options.indexes, "indexes").map((index) => convertIndex(conversion, index)),
    tokens: convertGrants(conversion, options.tokens),
    sharedWith: [...conversion.list(options.sharedWith, "sharedWith")],
    forwardQuery: dedent(options.forwardQuery) || undefined,
    backfill: options.backfill,
    source: convertSource(conversion, options),
    directives: conversion.directives(options.directives),
    hints: Object.keys(evolution).length > 0 ? evolution : undefined,
  });
}
