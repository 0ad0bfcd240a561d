import type { Command } from "commander";
import type { DevOptions } from "../dev/run-dev";
import { examples } from "../output";
import { withTargetOptions } from "../target/target-options";

/** `pulumi-tinybird dev` */
export function register(program: Command): void {
  withTargetOptions(program.command("dev"))
    .summary("rebuild on every save, on the local server or a branch")
    .description(
      "Watch definitions or datafiles, and rebuild on every save, on the local server or a branch. " +
        "A build does not migrate rows, so it may empty a datasource that changed, and a main workspace is refused.",
    )
    .argument("[sources...]", "modules, datafiles, folders or globs (default: analytics.ts, else the datafiles here)")
    .option("-b, --branch <name>", "build on this branch, creating it if needed (default: the stack's branch)")
    .option("--once", "build once and exit")
    .addHelpText("after", examples("dev --local", "dev tinybird/ --branch scratch", "dev src/analytics.ts --once"))
    .action(async (sources: string[], options: DevOptions) =>
      (await import("../dev/run-dev.js")).runDev(sources, options),
    );
}
