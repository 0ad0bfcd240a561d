import { join } from "node:path";
import { bareEnvironment, type Environment, root, type Running, type RunResult, start } from "./process";

export interface CliOptions {
  cwd: string;
  /** Laid over an environment that has no credentials. */
  env?: Environment;
}

/** Starts `pulumi-tinybird` from dist/. */
export function startCli(args: readonly string[], { cwd, env }: CliOptions): Running {
  const bin = join(root, "bin", "pulumi-tinybird.js");
  return start(process.execPath, [bin, ...args], { cwd, env: { ...bareEnvironment(cwd), ...env } });
}

/** Runs `pulumi-tinybird` to its end. Never rejects. */
export function runCli(args: readonly string[], options: CliOptions): Promise<RunResult> {
  return startCli(args, options).done;
}
