import { renderDatafile } from "../../sdk/datafile";
import type { ColumnModel, EngineModel } from "../../sdk/schema/model";
import { isNullable, parseType } from "../../sdk/schema/sql/column-type";
import { quoteIdentifier } from "../../sdk/schema/sql/quote";
import { canSee } from "../auth";
import { engineSql } from "../deploy/migrate/ddl";
import { lineageOf } from "../deploy/project/lineage";
import { json, text, type ApiRequest, type Reply, type Route } from "../http/route";
import type { Catalog, DeployedDatasource } from "../workspace/catalog";
import type { TableSize } from "../workspace/tables";
import type { Workspace } from "../workspace/workspace";
import { requested, withCatalog } from "./visible";

export const datasourceRoutes: readonly Route[] = [
  { method: "GET", path: "/v0/datasources", handle: list },
  { method: "GET", path: "/v0/datasources/:name.datasource", handle: datafile },
  { method: "GET", path: "/v0/datasources/:name", handle: detail },
];

/** One of the workspace's own, or one shared in under the name `workspace.datasource`. */
type Listed = DeployedDatasource & { readonly owner?: Workspace };

function listed(workspace: Workspace, catalog: Catalog): Listed[] {
  const shared = [...workspace.shared()].map(([name, { owner, datasource }]) => ({ ...datasource, name, owner }));
  return [...catalog.datasources.values(), ...shared];
}

function list(request: ApiRequest): Promise<Reply> {
  const { auth, workspace } = request;
  return withCatalog(request, async (catalog) => {
    const visible = listed(workspace, catalog).filter((datasource) => canSee(auth, datasource));
    const owners = new Set(visible.map(({ owner }) => owner ?? workspace));
    const sizes = new Map(
      (await Promise.all([...owners].map(({ tables }) => tables.sizes()))).flatMap((map) => [...map]),
    );
    const datasources = visible.map((datasource) => ({
      ...summary(request, catalog, datasource, sizes.get(datasource.table)),
      columns: datasource.columns.map(columnToJson),
      engine: engineToJson(datasource.model.engine, "engine_"),
    }));
    return json({ datasources });
  });
}

function detail(request: ApiRequest): Promise<Reply> {
  return withCatalog(request, async (catalog) => {
    const datasource = requested(request, listed(request.workspace, catalog), "Data Source");
    const { table, columns, model, owner = request.workspace } = datasource;
    const size = (await owner.tables.sizes([table])).get(table);
    const sql = columns.map(({ name, type }) => `${quoteIdentifier(name)} ${type}`).join(", ");
    return json({
      ...summary(request, catalog, datasource, size),
      schema: { columns: columns.map(columnToJson), sql_schema: sql },
      engine: { ...engineToJson(model.engine, ""), engine_full: engineSql(model.engine) },
    });
  });
}

function datafile(request: ApiRequest): Promise<Reply> {
  return withCatalog(request, (catalog) => {
    const { owner, model, text: uploaded } = requested(request, listed(request.workspace, catalog), "Data Source");
    if (!owner) return text(uploaded);
    // Where the rows come from, and the tokens that reach them, are the owner's business.
    return text(renderDatafile({ ...model, tokens: [], source: undefined, forwardQuery: undefined }).text);
  });
}

function summary({ auth }: ApiRequest, catalog: Catalog, datasource: Listed, size: TableSize | undefined): object {
  const { id, name, model, owner, createdAt, updatedAt } = datasource;
  const readers = lineageOf(catalog.project)
    .readersOf(name)
    .flatMap((pipe) => catalog.pipes.get(pipe.name) ?? []);
  return {
    id,
    name,
    description: model.description ?? "",
    type: model.columns.some(({ jsonPath }) => jsonPath !== undefined) ? "ndjson" : "csv",
    indexes: model.indexes.map(({ name, expr, type, granularity }) => ({ name, expr, type_full: type, granularity })),
    statistics: { bytes: size?.bytes ?? 0, row_count: size?.rows ?? 0 },
    used_by: readers.filter((pipe) => canSee(auth, pipe)).map((pipe) => ({ id: pipe.id, name: pipe.name })),
    shared_with: model.sharedWith,
    tags: model.tags,
    created_at: createdAt,
    updated_at: updatedAt,
    ...(owner && { shared_from: { original_workspace_id: owner.id, original_workspace_name: owner.name } }),
  };
}

function columnToJson({ name, type, jsonPath, default: fallback, codec }: ColumnModel): object {
  return {
    name,
    normalized_name: name,
    type,
    nullable: isNullable(parseType(type)),
    jsonpath: jsonPath ?? null,
    default_value: fallback === undefined ? null : `DEFAULT ${fallback}`,
    codec: codec === undefined ? null : `CODEC(${codec})`,
  };
}

/** The list and the detail spell the same keys differently. */
function engineToJson(engine: EngineModel, prefix: "engine_" | ""): object {
  return {
    engine: engine.type,
    [`${prefix}sorting_key`]: engine.sortingKey ?? "",
    [`${prefix}partition_key`]: engine.partitionKey ?? "",
    [`${prefix}primary_key`]: engine.primaryKey ?? null,
    [`${prefix}sampling_key`]: engine.samplingKey,
    [`${prefix}ttl`]: engine.ttl,
    [`${prefix}settings`]: engine.settings,
    [`${prefix}ver`]: engine.ver,
    [`${prefix}sign`]: engine.sign,
    [`${prefix}version`]: engine.version,
  };
}
