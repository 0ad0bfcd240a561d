import { z } from "zod";
import type { Datafile, ResourceKind } from "../../sdk/schema/model";
import { keyOf } from "../../sdk/schema/project-model";
import { UserError } from "../../sdk/schema/user-error";
import type { TableSize } from "../plan/plan-types";
import { unlessMissing } from "./api-error";
import { listDeployments, liveIdOf, type ProjectFiles, type VendoredFile } from "./deployments";
import { parseJson, type TinybirdApi } from "./tinybird-api";

const READ_ATTEMPTS = 8;

export interface Workspace {
  readonly id: string;
  readonly name: string;
  /** The parent's id when this is a branch. */
  readonly main?: string | null;
}

export function getWorkspace(api: TinybirdApi): Promise<Workspace> {
  return api.json("GET", "/v1/workspace", z.object({ id: z.string(), name: z.string(), main: z.string().nullish() }));
}

export interface ListedResource {
  readonly kind: ResourceKind;
  readonly name: string;
  readonly id: string;
  readonly size?: TableSize;
  /** Shared in from another workspace, and named `workspace.name`. */
  readonly shared?: boolean;
}

const named = z.object({ id: z.string(), name: z.string() });
const datasource = named.extend({
  statistics: z.object({ row_count: z.number().nullish(), bytes: z.number().nullish() }).nullish(),
  shared_from: z.unknown().optional(),
});
const connector = named.extend({ service: z.string().nullish() });

/** Names and ids of what is live, in three requests. */
export async function listResources(api: TinybirdApi): Promise<ListedResource[]> {
  const [{ datasources }, { pipes }, { connectors }] = await Promise.all([
    api.json("GET", "/v0/datasources", z.object({ datasources: z.array(datasource) })),
    api.json("GET", "/v0/pipes", z.object({ pipes: z.array(named) }), { query: { attrs: "id,name" } }),
    api.json("GET", "/v0/connectors", z.object({ connectors: z.array(connector) })),
  ]);
  return [
    // Tinybird's own scheduler is listed as a connector, but is no part of a project.
    ...connectors
      .filter(({ service }) => service !== "gcscheduler")
      .map(({ id, name }) => ({ kind: "connection" as const, id, name })),
    ...datasources.map(({ id, name, statistics, shared_from }) => ({
      kind: "datasource" as const,
      id,
      name,
      size: { rows: statistics?.row_count ?? undefined, bytes: statistics?.bytes ?? undefined },
      shared: Boolean(shared_from) || name.includes("."),
    })),
    ...pipes.map(({ id, name }) => ({ kind: "pipe" as const, id, name })),
  ];
}

const FOLDERS = { datasource: "/v0/datasources", pipe: "/v1/pipes", connection: "/v0/connectors" } as const;

/** The live text of one resource, or its text in a staged deployment, or undefined when there is no such resource. */
export async function readDatafile(
  api: TinybirdApi,
  resource: Pick<ListedResource, "kind" | "name" | "shared">,
  stagedId?: string,
): Promise<string | undefined> {
  const path = `${FOLDERS[resource.kind]}/${encodeURIComponent(keyOf(resource))}`;
  const query = { include_all_shared_with: resource.shared ? "true" : undefined, __tb__deployment: stagedId };
  const text = await unlessMissing(api.text("GET", path, { query }));
  const wrapped = text?.startsWith("{") ? z.object({ content: z.string() }).safeParse(parseJson(text)).data : undefined;
  return wrapped?.content ?? text;
}

/** Everything that is live, as of one deployment. */
export interface LiveWorkspace extends ProjectFiles {
  readonly deploymentId: string;
  /** By key. */
  readonly ids: ReadonlyMap<string, string>;
  readonly sizes: Readonly<Record<string, TableSize>>;
}

export interface ReadOptions {
  readonly onProgress?: (done: number, total: number) => void;
  /** Texts that need no request while this deployment is the live one, by key. */
  readonly known?: { readonly deploymentId: string; readonly texts: ReadonlyMap<string, string> };
}

async function readOnce(api: TinybirdApi, deploymentId: string, options: ReadOptions): Promise<LiveWorkspace | string> {
  const listed = await listResources(api);
  const known = options.known?.deploymentId === deploymentId ? options.known.texts : undefined;
  let done = 0;
  const texts = await Promise.all(
    listed.map(async (resource) => {
      const text = known?.get(keyOf(resource)) ?? (await readDatafile(api, resource));
      options.onProgress?.(++done, listed.length);
      return text;
    }),
  );
  const files: Datafile[] = [];
  const vendored: VendoredFile[] = [];
  for (const [index, { kind, name, shared }] of listed.entries()) {
    const text = texts[index];
    // Going on without the file would delete the resource in the next deployment.
    if (!text?.trim()) return `Tinybird lists ${kind} "${name}" but does not return its datafile.`;
    const dot = name.indexOf(".");
    if (shared) vendored.push({ workspace: name.slice(0, dot), name: name.slice(dot + 1), text });
    else files.push({ kind, name, text });
  }
  const ids = new Map(listed.map((resource) => [keyOf(resource), resource.id]));
  const sizes = Object.fromEntries(listed.flatMap(({ name, size }) => (size ? [[name, size]] : [])));
  return { deploymentId, files, vendored, ids, sizes };
}

/** Reads every datafile, and reads again when a deployment goes live in the meantime. */
export async function readWorkspace(api: TinybirdApi, options: ReadOptions = {}): Promise<LiveWorkspace> {
  let before = liveIdOf(await listDeployments(api));
  for (let attempt = 0; attempt < READ_ATTEMPTS; attempt++) {
    const result = await readOnce(api, before, options);
    const after = liveIdOf(await listDeployments(api));
    if (after === before) {
      if (typeof result === "string") throw new UserError(`${result} Check that the token is an admin token.`);
      return result;
    }
    before = after;
  }
  throw new UserError("Other deployments keep going live while the workspace is being read. Try again shortly.");
}
