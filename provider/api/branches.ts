import { z } from "zod";
import { UserError } from "../../sdk/schema/user-error";
import { ApiError, unlessMissing, writeOnce } from "./api-error";
import { formatDuration, growingPause, parseTimestamp } from "./pacing";
import { TinybirdApi } from "./tinybird-api";

const branchShape = z.object({ id: z.string(), name: z.string(), created_at: z.string().nullish() });
export type BranchEntry = z.infer<typeof branchShape>;

export interface OpenBranch extends BranchEntry {
  /** The API as the branch's own admin token sees it. */
  readonly api: TinybirdApi;
}

/** Oldest first. */
export async function listBranches(api: TinybirdApi): Promise<BranchEntry[]> {
  const { environments } = await api.json("GET", "/v1/environments", z.object({ environments: z.array(branchShape) }));
  return environments.sort((a, b) => parseTimestamp(a.created_at) - parseTimestamp(b.created_at));
}

/** Undefined when there is no such branch. */
export async function openBranch(api: TinybirdApi, name: string): Promise<OpenBranch | undefined> {
  const path = `/v0/environments/${encodeURIComponent(name)}`;
  const shape = branchShape.extend({ token: z.string() });
  const found = await unlessMissing(api.json("GET", path, shape, { query: { with_token: "true" } }));
  if (!found) return undefined;
  const { token, ...branch } = found;
  return { ...branch, api: new TinybirdApi({ host: api.host, token }) };
}

const jobShape = z.object({ id: z.string(), status: z.string(), error: z.string().nullish() });

async function awaitJob(api: TinybirdApi, id: string, name: string): Promise<void> {
  const pause = growingPause(50);
  for (;;) {
    const { status, error } = await api.json("GET", `/v0/jobs/${encodeURIComponent(id)}`, jobShape.omit({ id: true }));
    if (status === "done") return;
    if (status === "error" || status === "cancelled") {
      throw new ApiError(`Tinybird could not create branch "${name}": ${error ?? status}`, 400);
    }
    await pause();
  }
}

async function limitError(api: TinybirdApi, name: string, refusal: ApiError): Promise<UserError> {
  const ages = (await listBranches(api)).map(
    (branch) => `  ${branch.name}  ${formatDuration(Date.now() - parseTimestamp(branch.created_at))} old`,
  );
  return new UserError(
    [
      `Branch "${name}" cannot be created. ${refusal.message.split("\n")[0]}`,
      "The workspace has these branches, oldest first:",
      ...ages,
      "Destroy the stack of one, or run `pulumi-tinybird branch delete <name>`.",
    ].join("\n"),
  );
}

/** Creates the branch as a copy of its parent's resources, and waits until it is ready. */
export async function createBranch(
  api: TinybirdApi,
  name: string,
  options: { readonly data?: "last_partition" } = {},
): Promise<OpenBranch> {
  const query = { name, data: options.data };
  try {
    const { job } = await writeOnce<{ job?: { id: string } }>(
      () => api.json("POST", "/v1/environments", z.object({ job: jobShape.pick({ id: true }) }), { query }),
      async () => (await openBranch(api, name)) && {},
    );
    if (job) await awaitJob(api, job.id, name);
  } catch (error) {
    const atLimit = error instanceof ApiError && !error.outcomeUnknown && /limit|maximum|too many/i.test(error.message);
    throw atLimit && error.status !== 429 ? await limitError(api, name, error) : error;
  }
  const branch = await openBranch(api, name);
  if (!branch) throw new UserError(`Branch "${name}" was created but cannot be found. Try again.`);
  return branch;
}

/** Deletes the branch and its data. Succeeds when it is already gone. */
export async function deleteBranch(api: TinybirdApi, id: string): Promise<void> {
  try {
    await api.text("DELETE", `/v0/environments/${encodeURIComponent(id)}`);
  } catch (error) {
    if ((await listBranches(api)).some((branch) => branch.id === id)) throw error;
  }
}
