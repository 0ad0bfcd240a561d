import { setTimeout as sleep } from "node:timers/promises";
import { requireScope } from "../auth";
import { deploymentToJson } from "../deploy/deployment";
import { errorsToJson, feedbackToJson } from "../deploy/feedback";
import { readUpload, type Upload } from "../deploy/project/upload";
import { submit } from "../deploy/submit";
import { MEGABYTE } from "../http/body";
import { json, type ApiRequest, type Reply, type Route } from "../http/route";
import type { Workspace } from "../workspace/workspace";

const MAX_PROJECT_BYTES = 64 * MEGABYTE;
/** Tinybird's clients poll at once and then sleep for seconds, while most local deployments take milliseconds. */
const POLL_PATIENCE_MS = 1000;

export const deployRoutes: readonly Route[] = [
  { method: "POST", path: "/v1/deploy", handle: deploy },
  { method: "POST", path: "/v1/build", handle: build },
  { method: "GET", path: "/v1/deployments", handle: list },
  { method: "GET", path: "/v1/deployments/:id", handle: poll },
  { method: "POST", path: "/v1/deployments/:id/set-live", handle: setLive },
  { method: "DELETE", path: "/v1/deployments/:id", handle: remove },
];

function isOn({ query }: ApiRequest, flag: string): boolean {
  return /^(true|1)$/i.test(query.get(flag) ?? "");
}

async function uploadOf(request: ApiRequest): Promise<Upload> {
  requireScope(request.auth, "WORKSPACE:DEPLOY");
  return readUpload(await request.multipart(MAX_PROJECT_BYTES));
}

async function deploy(request: ApiRequest): Promise<Reply> {
  const { result, record } = await submit(request.workspace, {
    upload: await uploadOf(request),
    method: "deploy",
    check: isOn(request, "check"),
    autoPromote: isOn(request, "auto_promote"),
    destructive: isOn(request, "allow_destructive_operations"),
    connected: true,
  });
  const deployment = deploymentToJson(record, result === "no_changes");
  return json({ result, deployment }, result === "failed" ? 400 : 200);
}

async function build(request: ApiRequest): Promise<Reply> {
  const { workspace } = request;
  const { result, record } = await submit(workspace, {
    upload: await uploadOf(request),
    method: "build",
    check: false,
    autoPromote: true,
    destructive: true,
    connected: isOn(request, "with_connections"),
  });
  if (result === "failed") return json({ result, errors: errorsToJson(record.remarks) }, 400);
  const named = (resources: Iterable<{ id: string; name: string }>): object[] =>
    [...resources].map(({ id, name }) => ({ id, name }));
  const { datasources, pipes } = workspace.live;
  return json({
    result: "success",
    build: {
      id: record.id,
      datasources: named(datasources.values()),
      pipes: named(pipes.values()),
      feedback: feedbackToJson(record.remarks),
      ...record.changes,
    },
  });
}

function show({ deployments }: Workspace, id: string): Record<string, unknown> {
  return deploymentToJson(deployments.record(id), id === deployments.live.id);
}

function list(request: ApiRequest): Reply {
  const { auth, workspace } = request;
  requireScope(auth, "WORKSPACE:DEPLOY", "WORKSPACE:READ_ALL");
  const all = workspace.deployments.ledger.records;
  const records = isOn(request, "include_deleted") ? all : all.filter(({ status }) => status !== "deleted");
  return json({ deployments: records.map(({ id }) => show(workspace, id)) });
}

async function poll({ auth, workspace, server, param }: ApiRequest): Promise<Reply> {
  requireScope(auth, "WORKSPACE:DEPLOY", "WORKSPACE:READ_ALL");
  if (server.behaviour.deployDelayMs === 0) {
    await Promise.race([workspace.deployments.settled(), sleep(POLL_PATIENCE_MS, undefined, { ref: false })]);
  }
  return json({ result: "success", deployment: show(workspace, param("id")) });
}

async function setLive({ auth, workspace, param }: ApiRequest): Promise<Reply> {
  requireScope(auth, "WORKSPACE:DEPLOY");
  await workspace.deployments.setLive(param("id"));
  return json({ result: "success", deployment: show(workspace, param("id")) });
}

function remove({ auth, workspace, param }: ApiRequest): Reply {
  requireScope(auth, "WORKSPACE:DEPLOY");
  workspace.deployments.remove(param("id"));
  return json({ result: "success", deployment: show(workspace, param("id")) });
}
