import { type Command, Option } from "commander";
import type { InitOptions } from "../init/run-init";
import { examples } from "../output";

/** `pulumi-tinybird init` */
export function register(program: Command): void {
  const language =
    "the program's language (default: TypeScript, unless Pulumi could not run it as things are installed)";
  program
    .command("init")
    .summary("write a small Pulumi project")
    .description(
      "Write a small Pulumi project, around the datafiles in the current folder if there are any. " +
        "Asks nothing, installs nothing and overwrites nothing.",
    )
    .argument("[folder]", "where to write it", ".")
    .option("--name <name>", "the Pulumi project's name (default: the folder's)")
    .addOption(new Option("--language <language>", language).choices(["ts", "js"]))
    .addHelpText("after", examples("init", "init infra --name analytics", "init --language js"))
    .action(async (folder: string, options: InitOptions) =>
      (await import("../init/run-init.js")).runInit(folder, options),
    );
}
