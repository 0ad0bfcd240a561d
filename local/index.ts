import { fork, type ChildProcess } from "node:child_process";
import { dirname, join } from "node:path";
import { UserError } from "../sdk/schema/user-error";
import type { LocalOptions, LocalServer } from "./options";
import type { StartReport } from "./server-process";

export type { LocalOptions, LocalServer } from "./options";

export interface LocalProcess extends LocalServer {
  /** The id of the server's process. */
  readonly pid: number;
}

/**
 * Starts a Tinybird-compatible server on embedded ClickHouse. It runs in a process of its own, so there can be any
 * number of them, and it ends with this process at the latest.
 *
 * @example
 * const local = await startLocal();
 * await fetch(`${local.url}/v0/datasources?token=${local.token}`);
 * await local.close();
 */
export async function startLocal(options: LocalOptions = {}): Promise<LocalProcess> {
  // Through the package's name, since a test runner may be running this file from its TypeScript source.
  const program = join(dirname(require.resolve("pulumi-tinybird/package.json")), "dist/local/server-process.js");
  const child = fork(program, [JSON.stringify(options)], { execArgv: [], stdio: ["ignore", "ignore", "pipe", "ipc"] });
  const exited = new Promise<void>((resolve) => child.once("exit", () => resolve()));
  const { url, token } = await whenReady(child, exited);
  const close = (): Promise<void> => {
    if (child.connected) child.disconnect();
    return exited;
  };
  return { url, token, pid: child.pid ?? 0, close };
}

async function whenReady(child: ChildProcess, exited: Promise<void>): Promise<{ url: string; token: string }> {
  // A failed start is reported once, by the error thrown; ClickHouse's own account of it is only noise.
  let output = "";
  const hold = (chunk: Buffer): void => void (output += chunk.toString());
  child.stderr?.on("data", hold);
  const report = await new Promise<StartReport>((resolve, reject) => {
    child.once("message", resolve).once("error", reject);
    child.once("close", () => resolve({ kind: "crashed", message: output.trim() }));
  });
  if (report.kind === "ready") {
    if (output) process.stderr.write(output);
    child.stderr?.off("data", hold).on("data", (chunk: Buffer) => process.stderr.write(chunk));
    return report;
  }
  await exited;
  if (report.kind === "refused") throw new UserError(report.message);
  throw new Error(`The local server did not start. ${report.message}`);
}
