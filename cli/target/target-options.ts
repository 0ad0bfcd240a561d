import { type Command, Option } from "commander";

/** Where `pulumi-tinybird local` and Tinybird Local listen by default. */
export const LOCAL_URL = "http://127.0.0.1:7181";

/** How a command is told which workspace to talk to. */
export interface TargetOptions {
  readonly stack?: string;
  readonly local?: boolean;
  /** Implies `local`. */
  readonly localUrl?: string;
}

/** Adds the options that `connect` reads. */
export function withTargetOptions(command: Command): Command {
  const stack = new Option("-s, --stack <name>", "the Pulumi stack whose config to use (default: the selected one)");
  return command
    .addOption(stack.conflicts(["local", "localUrl"]))
    .option("--local", `use the local server at ${LOCAL_URL}, which needs no credentials`)
    .option("--local-url <url>", "use the local server at another address");
}
