import { readdirSync } from "node:fs";
import { join } from "node:path";
import { Command } from "commander";
import { ownPackage } from "./own-package";
import { examples } from "./output";
import { reportError } from "./report-error";

/** The command line, with every command registered. */
export async function createProgram(): Promise<Command> {
  const program = new Command("pulumi-tinybird")
    .description("Tools around a Tinybird project that Pulumi deploys.")
    .version(ownPackage().version)
    .showHelpAfterError("Add --help to see the options and some examples.")
    .addHelpText("after", examples("init", "local", "dev analytics.ts", "help plan"));
  for (const file of readdirSync(join(__dirname, "commands")).filter((name) => name.endsWith(".js"))) {
    const command: { register(program: Command): void } = await import(join(__dirname, "commands", file));
    command.register(program);
  }
  return program;
}

/** Runs one command. A failure is printed and ends the process with code 1. */
export async function main(argv: readonly string[]): Promise<void> {
  process.stdout.on("error", ignoreClosedPipe);
  try {
    await (await createProgram()).parseAsync(argv);
  } catch (error) {
    reportError(error);
    process.exitCode = 1;
  }
}

/** `pulumi-tinybird render | head` closes the pipe early, which is no failure. */
function ignoreClosedPipe(error: NodeJS.ErrnoException): void {
  if (error.code !== "EPIPE") throw error;
}
