import type { Command } from "commander";
import type { ImportOptions } from "../import/run-import";
import { examples } from "../output";
import { withTargetOptions } from "../target/target-options";

/** `pulumi-tinybird import` */
export function register(program: Command): void {
  const command = program
    .command("import")
    .summary("write a Pulumi project from a live workspace")
    .description(
      "Read a workspace's datasources, pipes, connections, tokens and secret names, and write a Pulumi project " +
        "that adopts them. Nothing in Tinybird changes, now or in that project's first `pulumi up`.",
    )
    .option("-o, --out <folder>", "where to write the project", ".")
    .option("--only <names...>", "import just these, separated by spaces or commas; * stands for any text")
    .option("--name <name>", "the Pulumi project's name (default: the workspace's)")
    .option("--force", "overwrite files that exist");
  withTargetOptions(command)
    .addHelpText("after", examples("import --out infra", 'import --only events "billing_*"', "import --local"))
    .action(async (options: ImportOptions) => (await import("../import/run-import.js")).runImport(options));
}
