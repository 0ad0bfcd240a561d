import { listBranches } from "../../provider/api";
import { formatTable, print, printJson } from "../output";
import { connect, type Connection } from "./connect";
import { isLocalServer } from "./local-server";
import type { TargetOptions } from "./target-options";

type Target = { readonly kind: "main" } | { readonly kind: "branch"; readonly name: string; readonly exists: boolean };

async function targetOf({ api, workspace, branch }: Connection): Promise<Target> {
  if (workspace.main) return { kind: "branch", name: workspace.name, exists: true };
  if (branch === undefined) return { kind: "main" };
  return { kind: "branch", name: branch, exists: (await listBranches(api)).some(({ name }) => name === branch) };
}

function describeTarget(target: Target): string {
  if (target.kind === "main") return "the main workspace";
  return `branch ${target.name}${target.exists ? "" : " (the first `pulumi up` creates it)"}`;
}

/** Prints where a deployment would go. The token itself is never shown. */
export async function showInfo(options: TargetOptions & { readonly json?: boolean }): Promise<void> {
  const connection = await connect(options);
  const { api, workspace, source, stack = null } = connection;
  const [target, local] = await Promise.all([targetOf(connection), isLocalServer(api.host)]);
  if (options.json) {
    const { id, name } = workspace;
    return printJson({ workspace: { id, name }, host: api.host, local, stack, target, credentials: source });
  }
  print(
    formatTable([
      ["Workspace", `${workspace.name} (${workspace.id})`],
      ["Host", `${api.host}${local ? " (a local server)" : ""}`],
      ["Stack", stack ?? "none"],
      ["Target", describeTarget(target)],
      ["Credentials", source],
    ]),
  );
}
