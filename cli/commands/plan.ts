import { type Command, Option } from "commander";
import { examples } from "../output";
import type { PlanOptions } from "../plan/run-plan";
import { withTargetOptions } from "../target/target-options";

function collectNames(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, ...value.split(",").map((name) => name.trim())].filter(Boolean);
}

/** `pulumi-tinybird plan` */
export function register(program: Command): void {
  const command = program
    .command("plan")
    .description("show how a project gets from one version to another; exits 1 when the plan is blocked")
    .argument("<from>", 'a TypeScript file, a folder of datafiles, or "live"')
    .argument("<to>", "the same, for the version to deploy")
    .addOption(new Option("--json", "print JSON").conflicts("markdown"))
    .option("--markdown", "print a pull-request comment, with a graph of the affected lineage")
    .option("--allow-data-loss <names>", "consent to these losses (comma-separated, repeatable)", collectNames)
    .option("--partial", "<to> is only part of the workspace: what it leaves out stays")
    .option("--no-probe", "do not look at the live rows")
    .option("--no-samples", "leave row values out of the plan");
  withTargetOptions(command)
    .addHelpText(
      "after",
      examples(
        "plan ../main/tinybird tinybird --markdown",
        "plan live analytics.ts",
        "plan live analytics.ts --allow-data-loss events.user_agent,old_events",
      ),
    )
    .action(async (from: string, to: string, options: PlanOptions) => {
      await (await import("../plan/run-plan.js")).runPlan(from, to, options);
    });
}
