import { join } from "node:path";
import { bareEnvironment, type Environment, mustSucceed, type RunResult, setUpTool, start } from "./process";
import { scratchFolder } from "./scratch";

let installed: { folder: string; home: string } | undefined;

function run(program: string, args: readonly string[], options: { cwd?: string; env?: Environment; input?: string }) {
  const { folder, home } = (installed ??= { folder: setUpTool("setup-tb.mjs"), home: scratchFolder() });
  const quiet = { CI: "1", TB_CLI_TELEMETRY_OPTOUT: "1", TB_VERSION_WARNING: "0" };
  const env = { ...bareEnvironment(home, [folder]), ...quiet, ...options.env };
  return start(join(folder, program), args, { cwd: options.cwd ?? home, env, input: options.input }).done;
}

/** Runs Tinybird's own CLI with both its cloud and its local target set to `server`. Never rejects. */
export function runTb(
  args: readonly string[],
  { cwd, server, env }: { cwd: string; server: { url: string; token: string }; env?: Environment },
): Promise<RunResult> {
  const { hostname, port } = new URL(server.url);
  const target = { TB_HOST: server.url, TB_TOKEN: server.token, TB_LOCAL_HOST: hostname, TB_LOCAL_PORT: port };
  return run("tb", args, { cwd, env: { ...target, ...env } });
}

/**
 * Runs Python with `tb`'s modules installed. The script reads `input` as JSON from standard input, and prints its
 * result as JSON on its last line.
 */
export async function runPython<Result = unknown>(script: string, input: unknown = null): Promise<Result> {
  const stdout = mustSucceed(await run("python", ["-c", script], { input: JSON.stringify(input) }));
  return JSON.parse(stdout.trimEnd().split("\n").at(-1) ?? "");
}
