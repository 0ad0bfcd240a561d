import { createInterface } from "node:readline/promises";
import {
  branchNameOf,
  deleteBranch,
  formatDuration,
  listBranches,
  listDeployments,
  listResources,
  liveIdOf,
  openBranch,
  type OpenBranch,
  parseTimestamp,
} from "../../provider/api";
import { UserError } from "../../sdk/schema/user-error";
import { formatTable, note, print, printJson } from "../output";
import { connect, type Connection } from "./connect";
import type { TargetOptions } from "./target-options";

type ShowOptions = TargetOptions & { readonly json?: boolean };

function ageOf(createdAt: string | null | undefined): string {
  return createdAt ? formatDuration(Date.now() - parseTimestamp(createdAt)) : "unknown";
}

async function connectToParent(options: TargetOptions): Promise<Connection> {
  const connection = await connect(options);
  const { workspace, source } = connection;
  if (!workspace.main) return connection;
  throw new UserError(`The token in ${source} is one of branch "${workspace.name}". Use the main workspace's token.`);
}

/** The branch of this name, else the branch of the stack of this name. */
async function findBranch({ api, workspace }: Connection, name: string): Promise<OpenBranch> {
  const names = (await listBranches(api)).map((branch) => branch.name);
  const match = [name, branchNameOf(name)].find((candidate) => names.includes(candidate));
  const branch = match === undefined ? undefined : await openBranch(api, match);
  if (branch) return branch;
  const others = names.length === 0 ? "It has no branches." : `Its branches are: ${names.join(", ")}.`;
  throw new UserError(`Workspace "${workspace.name}" has no branch "${name}". ${others}`);
}

/** Prints the branches, oldest first. */
export async function showBranches(options: ShowOptions): Promise<void> {
  const { api, workspace, stack, branch: current } = await connectToParent(options);
  const branches = await listBranches(api);
  if (options.json) return printJson(branches.map(({ id, name, created_at }) => ({ id, name, createdAt: created_at })));
  if (branches.length === 0) return note(`Workspace "${workspace.name}" has no branches.`);
  const rows = branches.map(({ id, name, created_at }) => {
    return [name, ageOf(created_at), id, name === current ? `(stack ${stack})` : ""];
  });
  print(formatTable([["NAME", "AGE", "ID", ""], ...rows]));
}

/** Prints one branch's deployments, and how much it holds. */
export async function showStatus(named: string | undefined, options: ShowOptions): Promise<void> {
  const connection = await connectToParent(options);
  const wanted = named ?? connection.branch;
  if (wanted === undefined) {
    const { stack } = connection;
    const reason = stack === undefined ? "No stack is selected" : `Stack "${stack}" deploys to the main workspace`;
    throw new UserError(`${reason}, so name a branch: pulumi-tinybird branch status <name>`);
  }
  const { api, id, name, created_at: createdAt } = await findBranch(connection, wanted);
  const [deployments, resources] = await Promise.all([listDeployments(api), listResources(api)]);
  const count = (kind: string): number => resources.filter((resource) => resource.kind === kind).length;
  const status = {
    id,
    name,
    createdAt,
    live: liveIdOf(deployments),
    staging: deployments.filter(({ live }) => !live).map((other) => ({ id: other.id, status: other.status })),
    datasources: count("datasource"),
    pipes: count("pipe"),
    connections: count("connection"),
    rows: resources.reduce((sum, { size }) => sum + (size?.rows ?? 0), 0),
  };
  if (options.json) return printJson(status);
  print(
    formatTable([
      ["Branch", `${name} (${id}) of workspace ${connection.workspace.name}`],
      ["Age", ageOf(createdAt)],
      ["Live", `deployment ${status.live}`],
      ["Staging", status.staging.map((other) => `deployment ${other.id} (${other.status})`).join(", ") || "none"],
      ["Datasources", `${status.datasources}, with about ${status.rows.toLocaleString("en-US")} rows`],
      ["Pipes", String(status.pipes)],
      ["Connections", String(status.connections)],
    ]),
  );
}

async function confirm(what: string): Promise<void> {
  if (!process.stdin.isTTY) throw new UserError(`This would delete ${what}. Add --yes to go ahead.`);
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const answer = await terminal.question(`Delete ${what}? [y/N] `).catch(() => "");
  terminal.close();
  if (!/^y(?:es)?$/i.test(answer.trim())) throw new UserError("Nothing was deleted.");
}

/** Deletes a branch and its data, with consent. */
export async function removeBranch(name: string, options: TargetOptions & { readonly yes?: boolean }): Promise<void> {
  const connection = await connectToParent(options);
  const branch = await findBranch(connection, name);
  if (!options.yes) await confirm(`branch "${branch.name}" of workspace "${connection.workspace.name}", with its data`);
  await deleteBranch(connection.api, branch.id);
  print(`Deleted branch ${branch.name}.`);
}
