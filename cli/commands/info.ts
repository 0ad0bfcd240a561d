import type { Command } from "commander";
import { examples } from "../output";
import { type TargetOptions, withTargetOptions } from "../target/target-options";

/** `pulumi-tinybird info` */
export function register(program: Command): void {
  withTargetOptions(program.command("info"))
    .description("show the workspace, the target and where the credentials came from")
    .option("--json", "print JSON")
    .addHelpText("after", examples("info", "info --stack staging", "info --local --json"))
    .action(async (options: TargetOptions & { json?: boolean }) => {
      await (await import("../target/show-info.js")).showInfo(options);
    });
}
