import { checkDeployment, readWorkspace, runProbes, TinybirdApi } from "../../provider/api";
import { type Plan, type PlanInput, planProject } from "../../provider/plan";
import { parseDatafile, renderDatafile } from "../../sdk/datafile";
import type { DatasourceModel, ResourceModel } from "../../sdk/schema/model";
import { keyOf, projectOf } from "../../sdk/schema/project-model";
import type { Workspace } from "../support/local-server";

/** The datasource with a JSONPath on every column, so that it takes events. */
export function ingesting(model: DatasourceModel): DatasourceModel {
  const pathOf = (name: string, type: string) => `$.${name}${type.startsWith("Array") ? "[:]" : ""}`;
  return {
    ...model,
    columns: model.columns.map((column) => ({ jsonPath: pathOf(column.name, column.type), ...column })),
  };
}

export function filesOf(resources: readonly ResourceModel[]): Record<string, string> {
  return Object.fromEntries(resources.map((resource) => [keyOf(resource), renderDatafile(resource).text]));
}

/** `2024-01-31 12:00:00`, that many days ago. */
export function daysAgo(days: number): string {
  return new Date(Date.now() - days * 86_400_000).toISOString().slice(0, 19).replace("T", " ");
}

export interface Evolution {
  plan: Plan;
  /** The backfills that the server ran. Absent when nothing was deployed. */
  movements?: { datasource_name: string; kind: string }[];
}

/** What an update does: read, plan, probe, ask the server, and deploy unless the plan is blocked. */
export async function evolve(
  workspace: Workspace,
  desired: readonly ResourceModel[],
  options: Partial<PlanInput> = {},
): Promise<Evolution> {
  const api = new TinybirdApi({ host: workspace.url, token: workspace.token });
  const { files, sizes } = await readWorkspace(api);
  const offline = { live: projectOf(files.map((file) => parseDatafile(file))), desired: projectOf(desired), sizes };
  const input = {
    ...offline,
    probes: await runProbes(api, planProject({ ...offline, ...options }).probes),
    ...options,
  };
  const probed = planProject(input);
  if (probed.blocked || !probed.changes) return { plan: probed };

  const toDeploy = [
    ...probed.datasources.flatMap(({ deploy }) => deploy ?? []),
    ...desired.filter(({ kind }) => kind !== "datasource"),
  ];
  const { destructive } = probed;
  const server = await checkDeployment(api, { files: toDeploy.map(renderDatafile), vendored: [] }, { destructive });
  const plan = planProject({ ...input, server });
  return plan.blocked
    ? { plan }
    : { plan, movements: (await workspace.deploy(filesOf(toDeploy), { destructive })).data_movements };
}
