import { execFile } from "node:child_process";
import { z } from "zod";
import { UserError } from "../../sdk/schema/user-error";

const LARGEST_OUTPUT = 64 * 2 ** 20;
const NAMESPACE = "tinybird:";

const configShape = z.record(z.string(), z.object({ value: z.string().optional() }));

/** What the Pulumi CLI prints. A failure is a `UserError` in its words. */
export function runPulumi(...args: readonly string[]): Promise<string> {
  const env = { ...process.env, PULUMI_SKIP_UPDATE_CHECK: "true" };
  return new Promise((resolve, reject) => {
    execFile("pulumi", ["--non-interactive", ...args], { env, maxBuffer: LARGEST_OUTPUT }, (error, stdout, stderr) => {
      if (!error) return resolve(stdout.trim());
      const reason = error.code === "ENOENT" ? "`pulumi` is not on PATH" : stderr.trim().replace(/^error: /, "");
      reject(new UserError(reason || error.message));
    });
  });
}

/**
 * A stack's `tinybird:` settings, without the prefix. Only Pulumi can resolve a stack's environments and decrypt its
 * secrets, so it is asked; for a secret only if one of these is.
 */
export async function readStackSettings(stack: string): Promise<Record<string, string>> {
  const read = async (...flags: string[]): Promise<[string, string | undefined][]> => {
    const config = configShape.parse(JSON.parse(await runPulumi("config", "--json", `--stack=${stack}`, ...flags)));
    return Object.entries(config).flatMap(([key, { value }]) =>
      key.startsWith(NAMESPACE) ? [[key.slice(NAMESPACE.length), value]] : [],
    );
  };
  const open = await read();
  const entries = open.some(([, value]) => value === undefined) ? await read("--show-secrets") : open;
  return Object.fromEntries(entries.map(([key, value = ""]) => [key, value]));
}
