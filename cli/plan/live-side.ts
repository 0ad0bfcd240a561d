import {
  checkDeployment,
  isBusy,
  listSecrets,
  type LiveWorkspace,
  openBranch,
  readWorkspace,
  runProbes,
  type TinybirdApi,
} from "../../provider/api";
import { wantsHarmlessFlag } from "../../provider/api/deploy/deploy";
import { type Plan, type PlanInput, planProject, type ServerVerdict } from "../../provider/plan";
import { parseDatafile, renderDatafile } from "../../sdk/datafile";
import type { Datafile, ProjectModel, ResourceModel } from "../../sdk/schema/model";
import { keyOf, projectOf, resourcesOf } from "../../sdk/schema/project-model";
import { secretReferences } from "../../sdk/schema/secret";
import { note } from "../output";
import { connect } from "../target/connect";
import type { PlanOptions } from "./run-plan";

/** A workspace as it is, and the means to plan against its rows and its own check. */
export interface LiveSide {
  readonly project: ProjectModel;
  plan(input: PlanInput): Promise<Plan>;
}

/** What does not change goes back as it was read, so that the check does not take a spelling for a change. */
function filesOf(plan: Plan, { live, desired }: PlanInput, workspace: LiveWorkspace): Datafile[] {
  const liveFiles = new Map(workspace.files.map((file) => [keyOf(file), file]));
  const liveQueries = new Map(live.datasources.map(({ name, forwardQuery }) => [name, forwardQuery ?? null]));
  const parts = new Map([...plan.connections, ...plan.datasources, ...plan.pipes].map((part) => [keyOf(part), part]));
  return resourcesOf(desired).map((model: ResourceModel) => {
    const part = parts.get(keyOf(model));
    const table = part?.kind === "datasource" ? part : undefined;
    const same = part?.action === "none" && (!table || table.forwardQuery === liveQueries.get(table.name));
    return (same ? liveFiles.get(keyOf(model)) : undefined) ?? renderDatafile(table?.deploy ?? model);
  });
}

async function missingSecrets(api: TinybirdApi, files: readonly Datafile[]): Promise<string[]> {
  const needed = files.flatMap(({ text }) => secretReferences(text)).filter((secret) => secret.default === undefined);
  const existing = new Set(needed.length === 0 ? [] : (await listSecrets(api)).map(({ name }) => name));
  return [...new Set(needed.map(({ name }) => name))].filter((name) => !existing.has(name));
}

/** The server's verdict, or why it has none yet. */
async function check(
  api: TinybirdApi,
  plan: Plan,
  input: PlanInput,
  workspace: LiveWorkspace,
): Promise<ServerVerdict | string> {
  const project = { files: filesOf(plan, input, workspace), vendored: workspace.vendored };
  const missing = await missingSecrets(api, project.files);
  if (missing.length > 0) return `these secrets do not exist yet: ${missing.join(", ")}`;
  const verdict = await checkDeployment(api, project, { destructive: plan.destructive });
  if (isBusy(verdict)) return "another deployment is in progress";
  const deleted = [...plan.connections, ...plan.datasources, ...plan.pipes].filter(({ action }) => action === "delete");
  const again = !plan.destructive && wantsHarmlessFlag(verdict, deleted.map(keyOf));
  return again ? checkDeployment(api, project, { destructive: true }) : verdict;
}

async function planAgainst(
  api: TinybirdApi,
  workspace: LiveWorkspace,
  offline: PlanInput,
  probe: boolean,
): Promise<Plan> {
  const sized = { ...offline, sizes: workspace.sizes };
  const input = probe ? { ...sized, probes: await runProbes(api, planProject(sized).probes) } : sized;
  const plan = planProject(input);
  if (plan.blocked || !plan.changes) return plan;
  const server = await check(api, plan, input, workspace);
  if (typeof server !== "string") return planProject({ ...input, server });
  note(`Tinybird's own check is decided at apply, because ${server}.`);
  return plan;
}

/** Reads the workspace, or the selected stack's branch if it exists. Nothing is written. */
export async function openLive(options: PlanOptions): Promise<LiveSide> {
  const { api: main, workspace, branch } = await connect(options);
  const opened = branch === undefined ? undefined : await openBranch(main, branch);
  note(`live: ${opened ? `branch ${opened.name} of ` : ""}workspace ${workspace.name}`);
  const api = opened?.api ?? main;
  const live = await readWorkspace(api);
  return {
    project: projectOf(live.files.map((file) => parseDatafile(file, { path: `live ${keyOf(file)}` }))),
    plan: (input) => planAgainst(api, live, input, options.probe),
  };
}
