import { Command } from "commander";
import { register as registerBranch } from "./commands/branch";
import { register as registerDev } from "./commands/dev";
import { register as registerImport } from "./commands/import";
import { register as registerInfo } from "./commands/info";
import { register as registerInit } from "./commands/init";
import { register as registerLocal } from "./commands/local";
import { register as registerMigrate } from "./commands/migrate";
import { register as registerPlan } from "./commands/plan";
import { register as registerRender } from "./commands/render";
import { register as registerTest } from "./commands/test";
import { ownPackage } from "./own-package";
import { examples } from "./output";
import { reportError } from "./report-error";

/** In the order of the help. */
const COMMANDS = [
  registerInit,
  registerLocal,
  registerDev,
  registerPlan,
  registerRender,
  registerTest,
  registerImport,
  registerMigrate,
  registerBranch,
  registerInfo,
];

/** The command line, with every command registered. */
export function createProgram(): Command {
  const program = new Command("pulumi-tinybird")
    .description("Tools around a Tinybird project that Pulumi deploys.")
    .version(ownPackage().version)
    .showHelpAfterError("Add --help to see the options and some examples.")
    .addHelpText("after", examples("init", "local", "dev analytics.ts", "help plan"));
  for (const register of COMMANDS) register(program);
  return program;
}

/** Runs one command. A failure is printed and ends the process with code 1. */
export async function main(argv: readonly string[]): Promise<void> {
  process.stdout.on("error", ignoreClosedPipe);
  try {
    await createProgram().parseAsync(argv);
  } catch (error) {
    reportError(error);
    process.exitCode = 1;
  }
}

/** `pulumi-tinybird render | head` closes the pipe early, which is no failure. */
function ignoreClosedPipe(error: NodeJS.ErrnoException): void {
  if (error.code !== "EPIPE") throw error;
}
