import { z } from "zod";
import type { Datafile } from "../../sdk/schema/model";
import { keyOf } from "../../sdk/schema/project-model";
import type { ServerVerdict } from "../plan/plan-types";
import { ApiError, unlessMissing } from "./api-error";
import {
  type Deployment,
  deploymentShape,
  type Submission,
  submissionShape,
  verdictOfSubmission,
} from "./deployment-reply";
import { parseJson, type RequestOptions, type TinybirdApi } from "./tinybird-api";

/** A datasource that another workspace shares with this one. */
export interface VendoredFile {
  readonly workspace: string;
  readonly name: string;
  readonly text: string;
}

/** A whole project: Tinybird deletes whatever it leaves out. */
export interface ProjectFiles {
  readonly files: readonly Datafile[];
  readonly vendored: readonly VendoredFile[];
}

async function multipart({ files, vendored }: ProjectFiles): Promise<RequestOptions["body"]> {
  const { default: FormData } = await import("form-data");
  const form = new FormData();
  const add = (field: string, filepath: string, text: string): void =>
    form.append(field, Buffer.from(text), { filepath, contentType: "text/plain" });
  // Also keeps the body a valid form when the project is empty.
  add("context://", "cli-version", "1.0.0");
  for (const file of files) add("data_project://", keyOf(file), file.text);
  for (const { workspace, name, text } of vendored) {
    add("data_project_vendored://", `vendor/${workspace}/datasources/${name}.datasource`, text);
  }
  return { type: `multipart/form-data; boundary=${form.getBoundary()}`, content: form.getBuffer() };
}

async function post(
  api: TinybirdApi,
  path: string,
  project: ProjectFiles,
  options: RequestOptions,
): Promise<Submission> {
  const reply = await api.send("POST", path, { ...options, body: await multipart(project) });
  const body = submissionShape.safeParse(parseJson(reply.text)).data;
  const isVerdict = body?.result || (reply.status === 400 && (body?.error || body?.errors.length));
  if (body && isVerdict && reply.status < 500) return body;
  if (reply.status >= 300) throw api.refusal("POST", path, reply);
  throw new ApiError(`${api.host} answered POST ${path} in an unexpected form.`);
}

const flag = (on: boolean | undefined): string | undefined => (on ? "true" : undefined);

/** Starts a deployment, which stays in staging until it is promoted. Never sent twice by itself. */
export function submitDeployment(api: TinybirdApi, project: ProjectFiles, destructive: boolean): Promise<Submission> {
  return post(api, "/v1/deploy", project, { query: { allow_destructive_operations: flag(destructive) } });
}

/** Asks what a deployment would do. Writes nothing. */
export async function checkDeployment(
  api: TinybirdApi,
  project: ProjectFiles,
  options: { readonly destructive?: boolean } = {},
): Promise<ServerVerdict> {
  const query = { check: "true", allow_destructive_operations: flag(options.destructive) };
  return verdictOfSubmission(await post(api, "/v1/deploy", project, { query, repeatable: true }));
}

/** Replaces the project at once, with no migration: a changed datasource may come back empty. */
export async function build(
  api: TinybirdApi,
  project: ProjectFiles,
  options: { readonly withConnections?: boolean } = {},
): Promise<ServerVerdict> {
  const query = { with_connections: flag(options.withConnections) };
  return verdictOfSubmission(await post(api, "/v1/build", project, { query, repeatable: true }));
}

/** The deployments that are not deleted, oldest first. */
export async function listDeployments(api: TinybirdApi): Promise<Deployment[]> {
  const { deployments } = await api.json("GET", "/v1/deployments", z.object({ deployments: z.array(deploymentShape) }));
  return deployments.filter((deployment) => deployment.status !== "deleted");
}

/** The id of the live one. A workspace starts with an empty deployment "0". */
export function liveIdOf(deployments: readonly Deployment[]): string {
  return deployments.find((deployment) => deployment.live)?.id ?? "0";
}

const pathOf = (id: string): string => `/v1/deployments/${encodeURIComponent(id)}`;

/** Undefined when the server no longer knows it. */
export async function getDeployment(api: TinybirdApi, id: string): Promise<Deployment | undefined> {
  return (await unlessMissing(api.json("GET", pathOf(id), z.object({ deployment: deploymentShape }))))?.deployment;
}

/** These two routes may report a failure inside a 200. */
async function command(api: TinybirdApi, method: "POST" | "DELETE", path: string): Promise<void> {
  const reply = await api.send(method, path, { repeatable: false });
  const failed = z.object({ error: z.string().min(1) }).safeParse(parseJson(reply.text)).success;
  if (failed || reply.status >= 300) throw api.refusal(method, path, reply);
}

export function requestPromotion(api: TinybirdApi, id: string): Promise<void> {
  return command(api, "POST", `${pathOf(id)}/set-live`);
}

export function requestRemoval(api: TinybirdApi, id: string): Promise<void> {
  return command(api, "DELETE", pathOf(id));
}
