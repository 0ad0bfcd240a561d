import { build, listSecrets, readWorkspace, type TinybirdApi } from "../../provider/api";
import { putSecret } from "../../provider/api/secrets";
import { renderDatafile } from "../../sdk/datafile";
import type { ProjectModel, ResourceModel } from "../../sdk/schema/model";
import { keyOf, resourcesOf } from "../../sdk/schema/project-model";
import { secretReferences } from "../../sdk/schema/secret";
import { UserError } from "../../sdk/schema/user-error";
import { validateProject } from "../../sdk/schema/validate";
import { print, style, warn } from "../output";
import type { Ledger } from "./ledger";
import { overlay, type Overlay } from "./overlay";

/** Creates the secrets that the workspace lacks from environment variables of the same names. Changes none. */
async function supplySecrets(api: TinybirdApi, resources: readonly ResourceModel[]): Promise<void> {
  const needed = resources.flatMap((resource) =>
    secretReferences(renderDatafile(resource).text)
      .filter((reference) => reference.default === undefined)
      .map(({ name }) => [name, keyOf(resource)] as const),
  );
  if (needed.length === 0) return;
  const missing = new Map(needed);
  for (const { name } of await listSecrets(api)) missing.delete(name);
  const given = new Map(Object.entries(process.env));
  const problems = [...missing]
    .filter(([name]) => !given.get(name))
    .map(([name, resource]) => ({
      resource,
      message: `the workspace has no secret ${name}. Start dev with the value in an environment variable of that name.`,
    }));
  if (problems.length > 0) throw new UserError(problems);
  for (const name of missing.keys()) await putSecret(api, name, given.get(name) ?? "");
}

function printChanges({ added, changed, removed }: Overlay): void {
  for (const key of added) print(style.green(`  + ${key}`));
  for (const key of changed) {
    print(style.yellow(`  ~ ${key}`) + (key.endsWith(".datasource") ? " (its rows may be gone)" : ""));
  }
  for (const key of removed) print(style.red(`  - ${key}`));
}

/** Builds the project over what is live. Resolves to whether anything changed; a refusal leaves live as it was. */
export async function rebuild(api: TinybirdApi, project: ProjectModel, ledger: Ledger): Promise<boolean> {
  const problems = validateProject(project, { partial: true });
  if (problems.length > 0) throw new UserError(problems);
  const ours = resourcesOf(project);
  await supplySecrets(api, ours);
  const { files, vendored } = await readWorkspace(api);
  const next = overlay(files, ours, ledger.read());
  const changes = next.added.length + next.changed.length + next.removed.length > 0;
  if (changes) {
    const { accepted, messages } = await build(api, { files: next.files, vendored });
    const errors = messages.filter(({ severity }) => severity === "error");
    if (!accepted) throw new UserError(errors.map(({ key, message }) => ({ resource: key, message })));
    for (const { severity, message } of messages) if (severity === "warning") warn(message);
  }
  ledger.write(next.created);
  printChanges(next);
  return changes;
}
