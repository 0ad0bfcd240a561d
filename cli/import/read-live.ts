import { listSecrets, listTokens, readWorkspace, type TinybirdApi, type TokenEntry } from "../../provider/api";
import { parseDatafile, plainCredentialIn } from "../../sdk/datafile";
import type { Datafile, ProjectModel, ResourceModel, TokenModel } from "../../sdk/schema/model";
import { keyOf, projectOf } from "../../sdk/schema/project-model";
import { UserError, type Problem } from "../../sdk/schema/user-error";
import { describeResource, validateProject } from "../../sdk/schema/validate";
import { note } from "../output";

/** A workspace as a model. */
export interface LiveProject {
  /** What a stack can adopt. */
  readonly project: ProjectModel;
  /** Every resource that could be read. */
  readonly surroundings: ProjectModel;
  readonly secrets: readonly string[];
  /** Why a resource cannot be adopted, by its name. */
  readonly leftOut: readonly (Problem & { readonly name: string })[];
}

/** A stack that owned an admin token would delete it on `destroy`, and lock everybody out. */
const ADOPTED_SCOPES = new Set([
  "TOKENS",
  "WORKSPACE:READ_ALL",
  "WORKSPACE:DEPLOY",
  "ORG_DATASOURCES:READ",
  "DATASOURCES:CREATE",
]);
const PROGRESS_STEPS = 10;
const MIN_STEP = 25;

function showProgress(done: number, total: number): void {
  const text = `Read ${done} of ${total} datafiles`;
  if (process.stderr.isTTY) process.stderr.write(`\r${text}${done === total ? "\n" : ""}`);
  else if (done === total || done % Math.max(MIN_STEP, Math.ceil(total / PROGRESS_STEPS)) === 0) note(text);
}

function workspaceTokens(tokens: readonly TokenEntry[]): TokenModel[] {
  return tokens
    .filter(({ scopes }) => scopes.length > 0 && scopes.every(({ type }) => ADOPTED_SCOPES.has(type)))
    .map(({ name, scopes }) => ({ kind: "token", name, scopes: scopes.map(({ type }) => type) }));
}

function parse(file: Datafile): ResourceModel | UserError {
  try {
    return parseDatafile(file, { path: keyOf(file) });
  } catch (error) {
    if (error instanceof UserError) return error;
    throw error;
  }
}

/** Code may not hold the credential, and replacing it with a secret would change the resource. */
function plainCredential(resource: ResourceModel): string | undefined {
  const place = plainCredentialIn(resource);
  if (place === undefined) return undefined;
  return resource.kind === "connection"
    ? `its ${place} is not in a secret. Define the connection by hand, with that value as a Pulumi secret.`
    : `its ${place} has a credential in plain text. Remove it or make it a tb_secret(), then import again.`;
}

/** Reads a workspace. No value of a token or a secret is kept. */
export async function readLiveProject(api: TinybirdApi): Promise<LiveProject> {
  const [{ files }, tokens, secrets] = await Promise.all([
    readWorkspace(api, { onProgress: showProgress }),
    listTokens(api),
    listSecrets(api),
  ]);
  const parsed = files.map((file) => ({ file, model: parse(file) }));
  const surroundings = projectOf(parsed.flatMap(({ model }) => (model instanceof UserError ? [] : [model])));
  const invalid = validateProject(surroundings, { partial: true });
  const adoptable: ResourceModel[] = [];
  const leftOut: (Problem & { name: string })[] = [];
  for (const { file, model } of parsed) {
    const resource = describeResource(file);
    const reason =
      model instanceof UserError
        ? model.message
        : (plainCredential(model) ?? invalid.find((problem) => problem.resource === resource)?.message);
    if (reason !== undefined)
      leftOut.push({ name: file.name, resource, message: `it stays in Tinybird, outside the stack: ${reason}` });
    else if (!(model instanceof UserError)) adoptable.push(model);
  }
  const names = secrets.map(({ name }) => name).sort();
  return { project: projectOf(adoptable, workspaceTokens(tokens)), surroundings, secrets: names, leftOut };
}
