import type { DatasourceModel, IndexModel, SourceModel } from "../schema/model";
import { engineCode } from "./engine-code";
import type { Scope } from "./scope";
import { array, block, call, inlineObject, literal, object, quoted, type Code } from "./syntax";
import { columnCode, isArrayIndex } from "./type-code";

type Options = Record<string, Code | undefined>;

function indexCode({ name, expr, type, granularity }: IndexModel): Code {
  return inlineObject({
    name: quoted(name),
    expr: quoted(expr),
    type: quoted(type),
    granularity: literal(granularity),
  });
}

/** A source's fields have the names of its options. */
function sourceOption(source: SourceModel | undefined, scope: Scope, connectionType: string | undefined): Options {
  if (!source) return {};
  const { kind, connection, ...fields } = source;
  const isGoogle =
    kind === "bucket" && (connectionType ?? (source.bucketUri.startsWith("gs:") ? "gcs" : "s3")) === "gcs";
  const values = Object.entries<string | boolean>(fields).map(
    ([name, value]) => [name, typeof value === "string" ? scope.setting(value) : literal(value)] as const,
  );
  const option = kind === "bucket" ? (isGoogle ? "gcs" : "s3") : kind;
  return { [option]: object([["connection", scope.reference("connection", connection)], ...values]) };
}

/** The `defineDatasource` call. `connectionType` is the type of its source's connection, when that is known. */
export function datasourceCode(datasource: DatasourceModel, scope: Scope, connectionType: string | undefined): Code {
  const jsonPaths = datasource.columns.some((column) => column.jsonPath !== undefined);
  const names = datasource.columns.map(({ name }) => name);
  scope.sdk("t");
  const options = object({
    description: block(datasource.description, 1),
    tags: array(datasource.tags.map(quoted)),
    jsonPaths: jsonPaths ? undefined : "false",
    schema: object(datasource.columns.map((column) => [column.name, columnCode(column, jsonPaths)])),
    columnOrder: names.some(isArrayIndex) ? array(names.map(quoted)) : undefined,
    engine: engineCode(datasource.engine, scope),
    indexes: array(datasource.indexes.map(indexCode)),
    ...sourceOption(datasource.source, scope, connectionType),
    forwardQuery: block(datasource.forwardQuery, 1),
    backfill: literal(datasource.backfill),
    tokens: scope.grants(datasource.tokens),
    sharedWith: array(datasource.sharedWith.map(quoted)),
    directives: scope.directives(datasource.directives),
  });
  return call(scope.sdk("defineDatasource"), quoted(datasource.name), options);
}
