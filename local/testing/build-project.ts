import { renderDatafile, type VendoredResource } from "../../sdk/datafile";
import type { DatasourceModel, ProjectModel } from "../../sdk/schema/model";
import { keyOf, resourcesOf } from "../../sdk/schema/project-model";
import { secretReferences } from "../../sdk/schema/secret";
import { UserError } from "../../sdk/schema/user-error";
import { Client, errorIn } from "./client";
import { expiryOf } from "./expiry";

type Warn = (message: string) => void;

/** A datasource as it is tested: shared with `sharedWith` alone, and without a TTL that the runner applies itself. */
function forTesting(datasource: DatasourceModel, sharedWith: readonly string[]): DatasourceModel {
  const engine = expiryOf(datasource) === undefined ? datasource.engine : { ...datasource.engine, ttl: undefined };
  return { ...datasource, engine, sharedWith, forwardQuery: undefined };
}

/** A secret that has no value gets a stand-in, so that a project's connections need no credentials to be tested. */
async function writeSecrets(
  client: Client,
  texts: readonly string[],
  given: Readonly<Record<string, string>>,
  warn: Warn,
): Promise<void> {
  const values = new Map<string, string>();
  const lacking = new Set<string>();
  for (const text of texts) {
    for (const { name, default: fallback } of secretReferences(text)) {
      const value = Object.hasOwn(given, name) ? given[name] : undefined;
      if (!value && fallback !== undefined) continue;
      if (!value) lacking.add(name);
      values.set(name, value || (text.includes("CREDENTIALS_JSON") ? "{}" : "unset"));
    }
  }
  if (lacking.size > 0)
    warn(`Stand-ins are used for these secrets, which .env.local does not set: ${[...lacking].join(", ")}`);
  for (const [name, value] of values)
    await client.call(`Secret ${name}`, "/v0/variables", new URLSearchParams({ name, value }));
}

/** What is built in one workspace. */
export interface Build {
  readonly project: ProjectModel;
  readonly vendored: readonly VendoredResource[];
  readonly secrets: Readonly<Record<string, string>>;
}

/** Builds a project in an empty workspace, and shares its datasources with the workspaces named. */
export async function buildProject(
  client: Client,
  build: Build,
  warn: Warn,
  sharedWith: readonly string[] = [],
): Promise<void> {
  const { project, vendored, secrets } = build;
  const datasources = project.datasources.map((datasource) => forTesting(datasource, sharedWith));
  const files = resourcesOf({ ...project, datasources }).map((resource) => renderDatafile(resource));
  await writeSecrets(
    client,
    files.map(({ text }) => text),
    secrets,
    warn,
  );
  const body = new FormData();
  for (const file of files) body.append("data_project://", new Blob([file.text]), keyOf(file));
  for (const { model, workspace } of vendored) {
    body.append(
      "data_project_vendored://",
      new Blob([renderDatafile(model).text]),
      `vendor/${workspace}/datasources/${keyOf(model)}`,
    );
  }
  const answer = await client.send("/v1/build", body);
  if (answer.status < 400) return;
  const { errors } = JSON.parse(answer.text) as { errors?: { filename?: string; error: string }[] };
  throw new UserError(errors?.map(({ filename, error }) => ({ file: filename, message: error })) ?? errorIn(answer));
}

/** Makes a workspace that shares its datasources with `receiver`, as the one that they were vendored from does. */
export async function buildVendor(receiver: Client, name: string, project: ProjectModel, warn: Warn): Promise<Client> {
  const { name: receiverName } = await receiver.json<{ name: string }>("The workspace", "/v1/workspace");
  const { token } = await receiver.json<{ token: string }>(
    `vendor/${name}`,
    "/v1/workspaces",
    new URLSearchParams({ name }),
  );
  const owner = new Client(receiver.url, token);
  await buildProject(owner, { project, vendored: [], secrets: {} }, warn, [receiverName]);
  return owner;
}
