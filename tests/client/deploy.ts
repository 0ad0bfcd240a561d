import { createClient, type DatasourcesDefinition, type PipesDefinition } from "pulumi-tinybird/sdk";
import { renderDatafile } from "../../sdk/datafile";
import { toModel } from "../../sdk/schema/to-model";
import type { Workspace } from "../support/local-server";

/** Deploys definitions, and returns an admin's client for them. */
export async function deploy<Datasources extends DatasourcesDefinition, Pipes extends PipesDefinition>(
  workspace: Workspace,
  project: { datasources: Datasources; pipes: Pipes },
) {
  const { datasources, pipes } = toModel(project);
  const files = [...datasources, ...pipes].map(renderDatafile).map(({ name, kind, text }) => [`${name}.${kind}`, text]);
  await workspace.deploy(Object.fromEntries(files));
  return createClient({ ...project, baseUrl: workspace.url, token: workspace.token });
}
