import { renderDatafile, type VendoredResource } from "../../sdk/datafile";
import type { DatasourceModel, ProjectModel, ResourceModel } from "../../sdk/schema/model";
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

async function build(
  client: Client,
  resources: readonly ResourceModel[],
  secrets: Readonly<Record<string, string>>,
  warn: Warn,
): Promise<void> {
  const files = resources.map(renderDatafile);
  await writeSecrets(
    client,
    files.map(({ text }) => text),
    secrets,
    warn,
  );
  const body = new FormData();
  for (const file of files) body.append("data_project://", new Blob([file.text]), keyOf(file));
  const answer = await client.send("/v1/build", body);
  if (answer.status < 400) return;
  const { errors } = JSON.parse(answer.text) as { errors?: { filename?: string; error: string }[] };
  throw new UserError(errors?.map(({ filename, error }) => ({ file: filename, message: error })) ?? errorIn(answer));
}

/** Makes the workspaces that share datasources with the project, and gives a client for each by its name. */
export async function buildVendors(
  client: Client,
  vendored: readonly VendoredResource[],
  warn: Warn,
): Promise<Map<string, Client>> {
  const clients = new Map<string, Client>();
  for (const name of new Set(vendored.map(({ workspace }) => workspace))) {
    const receiver = await client.json<{ name: string }>("The workspace", "/v1/workspace");
    const { token } = await client.json<{ token: string }>(
      `vendor/${name}`,
      "/v1/workspaces",
      new URLSearchParams({ name }),
    );
    const owner = new Client(client.url, token);
    const shared = vendored.filter(({ workspace }) => workspace === name);
    await build(
      owner,
      shared.map(({ model }) => forTesting({ ...model, source: undefined }, [receiver.name])),
      {},
      warn,
    );
    clients.set(name, owner);
  }
  return clients;
}

/** Builds the project in an empty workspace. */
export function buildProject(
  client: Client,
  project: ProjectModel,
  secrets: Readonly<Record<string, string>>,
  warn: Warn,
): Promise<void> {
  const datasources = project.datasources.map((datasource) => forTesting(datasource, []));
  return build(client, resourcesOf({ ...project, datasources }), secrets, warn);
}
