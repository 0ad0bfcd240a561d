import { UserError } from "../../sdk/schema/user-error";
import { keyOf, projectOf } from "../../sdk/schema/project-model";
import { unsupportedLocally } from "../ingest/unsupported";
import type { Catalog } from "../workspace/catalog";
import type { Workspace } from "../workspace/workspace";
import { checkProject } from "./check/check-project";
import { Rehearsal, type NewView } from "./check/rehearsal";
import type { Method } from "./deployment";
import { describeErrors, Feedback } from "./feedback";
import { decideBuild, decideDeployment } from "./migrate/decide";
import { movementsOf, NEEDS_FLAG, reviewMigration } from "./migrate/review";
import type { Step } from "./migrate/step";
import { assemble } from "./project/assemble";
import { changesOf, deletedFrom, NO_CHANGES, type Changes } from "./project/changes";
import { lineageOf } from "./project/lineage";
import { readProject, type Candidate } from "./project/read-project";
import type { Upload } from "./project/upload";

export interface Proposal {
  readonly upload: Upload;
  readonly method: Method;
  readonly destructive: boolean;
  /** Whether datasources are to read from their connections. */
  readonly connected: boolean;
}

/** A project that ClickHouse has accepted, and all that it takes to make it live. */
export interface Prepared {
  readonly catalog: Catalog;
  /** The new tables, which exist and are empty. Whoever gives the project up drops them. */
  readonly tables: readonly string[];
  readonly steps: readonly Step[];
  /** To be created at promotion. */
  readonly views: readonly NewView[];
}

export interface Preparation {
  readonly changes: Changes;
  /** Absent when nothing changes, or when `feedback` has an error. */
  readonly prepared?: Prepared;
}

/** Works out and checks what a project would change. Only what changed, or depends on a change, reaches ClickHouse. */
export async function prepare(workspace: Workspace, proposal: Proposal, feedback: Feedback): Promise<Preparation> {
  const { live } = workspace;
  const candidates = await readProject(proposal.upload.files, { live, secrets: workspace.secrets.values(), feedback });
  // A file that could not be read would pass for a resource to delete.
  if (feedback.failed) return { changes: NO_CHANGES };

  const deleted = deletedFrom(live, candidates);
  const changes = changesOf(candidates, deleted);
  const after = lineageOf(projectOf(candidates.map(({ model }) => model)));
  const differs =
    deleted.length > 0 || candidates.some(({ state }) => state !== "unchanged") || relinks(workspace, proposal);
  await checkProject({ workspace, candidates, lineage: after, vendored: proposal.upload.vendored, feedback }, differs);
  if (feedback.failed || !differs) return { changes };

  const sides = { live, before: lineageOf(live.project), after };
  const fills = proposal.method === "build" ? decideBuild(sides) : decideDeployment(sides);
  if (proposal.method === "deploy") reviewMigration(fills, { ...sides, destructive: proposal.destructive, feedback });
  for (const resource of proposal.destructive ? [] : deleted.filter(({ kind }) => kind === "datasource")) {
    feedback.error(resource, `The datasource and its rows would be deleted. ${NEEDS_FLAG}`);
  }

  const catalog = await assemble(candidates, fills, workspace.tables, proposal.connected);
  const touched = [...deleted, ...candidates.filter(({ state }) => state !== "unchanged")].map(({ name }) => name);
  const prepared = await new Rehearsal({ workspace, catalog, lineage: after, feedback }).run(fills, new Set(touched));
  warnOfIdleLinks(workspace, catalog, candidates, feedback);
  const newConnections = changes.new_data_connector_names.flatMap((name) => catalog.connections.get(name)?.id ?? []);
  return {
    changes: { ...changes, new_data_connector_ids: newConnections, data_movements: movementsOf(fills) },
    prepared,
  };
}

/** Makes the tables of an accepted deployment again, after a restart. */
export async function prepareAgain(workspace: Workspace, accepted: Catalog, method: Method): Promise<Prepared> {
  const feedback = new Feedback();
  const upload = { files: accepted.resources, vendored: [...workspace.shared().keys()] };
  const { prepared } = await prepare(
    workspace,
    { upload, method, destructive: true, connected: accepted.connected },
    feedback,
  );
  if (prepared) return prepared;
  throw new UserError(
    feedback.failed ? describeErrors(feedback.remarks) : "After a restart it changes nothing any more.",
  );
}

/** Whether the same files would now link datasources to their connections, or unlink them. */
function relinks({ live, record }: Workspace, { method, connected }: Proposal): boolean {
  const asked = method === "build" || record.main === undefined;
  return asked && live.connected !== connected && live.project.datasources.some(({ source }) => source !== undefined);
}

function warnOfIdleLinks(
  workspace: Workspace,
  catalog: Catalog,
  candidates: readonly Candidate[],
  feedback: Feedback,
): void {
  const changed = new Map(candidates.filter(({ state }) => state !== "unchanged").map((file) => [keyOf(file), file]));
  for (const { resource, message } of unsupportedLocally(catalog, workspace.server.behaviour)) {
    if (changed.has(resource)) feedback.warn(changed.get(resource), message);
  }
}
