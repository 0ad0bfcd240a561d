import type { Command } from "commander";
import { examples } from "../output";
import { type TargetOptions, withTargetOptions } from "../target/target-options";

type Options = TargetOptions & { readonly json?: boolean; readonly yes?: boolean };

/** `pulumi-tinybird branch list | status | delete` */
export function register(program: Command): void {
  const actions = (): Promise<typeof import("../target/branches.js")> => import("../target/branches.js");
  const branch = program
    .command("branch")
    .description("list, inspect and delete the workspace's branches")
    .addHelpText("after", examples("branch list", "branch status staging", "branch delete staging"));

  withTargetOptions(branch.command("list"))
    .description("list the branches, oldest first")
    .option("--json", "print JSON")
    .addHelpText("after", examples("branch list", "branch list --json"))
    .action(async (options: Options) => (await actions()).showBranches(options));

  withTargetOptions(branch.command("status"))
    .description("show a branch's deployments and resources")
    .argument("[name]", "a branch, or the stack that it is named after (default: the selected stack's branch)")
    .option("--json", "print JSON")
    .addHelpText("after", examples("branch status", "branch status pr-42 --json"))
    .action(async (name: string | undefined, options: Options) => (await actions()).showStatus(name, options));

  withTargetOptions(branch.command("delete"))
    .description("delete a branch and its data; for a stack's branch, prefer `pulumi destroy`")
    .argument("<name>", "a branch, or the stack that it is named after")
    .option("-y, --yes", "do not ask")
    .addHelpText("after", examples("branch delete scratch", "branch delete pr-42 --yes"))
    .action(async (name: string, options: Options) => (await actions()).removeBranch(name, options));
}
