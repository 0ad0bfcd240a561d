import { branchNameOf, createBranch, openBranch, type TinybirdApi } from "../../provider/api";
import { UserError } from "../../sdk/schema/user-error";
import { note } from "../output";
import { connect, type Connection } from "../target/connect";
import { isLocalServer } from "../target/local-server";
import type { TargetOptions } from "../target/target-options";

/** A workspace whose rows may be thrown away. */
export interface DevTarget {
  readonly api: TinybirdApi;
  readonly id: string;
  readonly description: string;
}

async function namedBranch({ api }: Connection, name: string): Promise<DevTarget> {
  const legal = branchNameOf(name);
  const found = (await openBranch(api, name)) ?? (legal === name ? undefined : await openBranch(api, legal));
  if (!found) note(`Creating branch ${legal}...`);
  const branch = found ?? (await createBranch(api, legal));
  return { ...branch, description: `branch ${branch.name} at ${api.host}` };
}

/** A stack's branch is one of its resources, so only `pulumi up` creates it. */
async function stackBranch({ api, stack }: Connection, name: string): Promise<DevTarget> {
  const branch = await openBranch(api, name);
  if (branch) return { ...branch, description: `branch ${name} of stack ${stack}, at ${api.host}` };
  throw new UserError(
    `Stack "${stack}" has no branch yet. Run \`pulumi up\` first, or use --branch <name> or --local.`,
  );
}

/** Where `dev` builds: a branch, or a local server. Any other main workspace is refused. */
export async function devTarget(options: TargetOptions & { readonly branch?: string }): Promise<DevTarget> {
  if (options.branch !== undefined && /^(?:main)?$/i.test(options.branch)) {
    throw new UserError(`--branch needs the name of a branch, which "${options.branch}" is not.`);
  }
  const connection = await connect(options);
  const { api, workspace, branch } = connection;
  if (options.branch !== undefined) return namedBranch(connection, options.branch);
  if (workspace.main) return { api, id: workspace.id, description: `branch ${workspace.name} at ${api.host}` };
  if (branch !== undefined) return stackBranch(connection, branch);
  if (await isLocalServer(api.host)) return { api, id: workspace.id, description: `the local server at ${api.host}` };
  throw new UserError(
    `dev does not build on the main workspace "${workspace.name}", because a build can empty its datasources. ` +
      "Use --branch <name> or --local, or deploy with `pulumi up`.",
  );
}
