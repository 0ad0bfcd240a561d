import type { NodeModel, PipeRole } from "../../sdk/schema/model";
import { outputNodeOf } from "../../sdk/schema/project-model";
import { fullName, nodeReferences } from "../../sdk/schema/sql/table-references";
import { templateParams } from "../../sdk/template";
import { canSee } from "../auth";
import { json, text, type ApiRequest, type Reply, type Route } from "../http/route";
import { isPaused } from "../ingest/pipes/schedules";
import { nodeId, type Catalog, type DeployedPipe } from "../workspace/catalog";
import { requested, withCatalog } from "./visible";

export const pipeRoutes: readonly Route[] = [
  { method: "GET", path: /^\/v[01]\/pipes$/, handle: list },
  { method: "GET", path: /^\/v[01]\/pipes\/(?<name>[^/]+)\.pipe$/, handle: datafile },
  { method: "GET", path: /^\/v[01]\/pipes\/(?<name>[^/.]+)$/, handle: detail },
];

function list(request: ApiRequest): Promise<Reply> {
  return withCatalog(request, (catalog) => {
    const visible = [...catalog.pipes.values()].filter((pipe) => canSee(request.auth, pipe));
    return json({ pipes: visible.map((pipe) => pipeToJson(pipe, catalog, request)) });
  });
}

function detail(request: ApiRequest): Promise<Reply> {
  return withCatalog(request, (catalog) =>
    json(pipeToJson(requested(request, catalog.pipes.values(), "Pipe"), catalog, request)),
  );
}

function datafile(request: ApiRequest): Promise<Reply> {
  return withCatalog(request, (catalog) => text(requested(request, catalog.pipes.values(), "Pipe").text));
}

function pipeToJson(pipe: DeployedPipe, catalog: Catalog, { origin, workspace }: ApiRequest): object {
  const { id, name, model } = pipe;
  const { role } = model;
  const output = outputNodeOf(model);
  const target = "datasource" in role ? catalog.datasources.get(role.datasource)?.id : undefined;
  const nodes = model.nodes.map((node) => ({
    id: nodeId(pipe, node),
    ...nodeToJson(node),
    node_type: node === output && role.kind !== "plain" ? role.kind : "standard",
    materialized: (node === output && role.kind === "materialized" && target) || null,
  }));
  return {
    id,
    name,
    description: model.description ?? "",
    type: role.kind === "plain" ? "default" : role.kind,
    endpoint: role.kind === "endpoint" && output ? nodeId(pipe, output) : null,
    url: `${origin}/v0/pipes/${name}.json`,
    content: pipe.text,
    path: pipe.path,
    tags: model.tags,
    created_at: pipe.createdAt,
    updated_at: pipe.updatedAt,
    nodes,
    ...(role.kind === "copy" && { copy_target_datasource: target, copy_mode: role.mode ?? "append" }),
    ...scheduleOf(role, isPaused(workspace, pipe)),
  };
}

const nodesAsJson = new WeakMap<NodeModel, object>();

function nodeToJson(node: NodeModel): object {
  const value = nodesAsJson.get(node) ?? {
    name: node.name,
    description: node.description ?? null,
    sql: node.template ? `%\n${node.sql}` : node.sql,
    dependencies: [...new Set(nodeReferences(node).map(fullName))],
    params: node.template ? templateParams(node.sql) : [],
  };
  nodesAsJson.set(node, value);
  return value;
}

function scheduleOf(role: PipeRole, paused: boolean): object {
  const cron = role.kind === "copy" || role.kind === "sink" ? role.schedule : undefined;
  return cron === undefined || cron === "@on-demand"
    ? {}
    : { schedule: { cron, timezone: "Etc/UTC", status: paused ? "paused" : "running" } };
}
