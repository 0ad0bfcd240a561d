import { execFile } from "node:child_process";
import { z } from "zod";
import { UserError } from "../../sdk/schema/user-error";
import { findUp, PULUMI_PROJECT_FILES } from "../find-up";
import { warn } from "../output";

const LARGEST_OUTPUT = 64 * 2 ** 20;

/** A stack's name and its `tinybird:*` settings. */
export interface StackConfig {
  readonly name: string;
  readonly token?: string;
  readonly host?: string;
  readonly branch?: string;
}

const configShape = z.record(z.string(), z.object({ value: z.string().optional() }));

/** Only Pulumi can decrypt a stack's secrets and resolve its environments, so it is asked. */
function pulumi(...args: readonly string[]): Promise<string> {
  const env = { ...process.env, PULUMI_SKIP_UPDATE_CHECK: "true" };
  return new Promise((resolve, reject) => {
    execFile("pulumi", ["--non-interactive", ...args], { env, maxBuffer: LARGEST_OUTPUT }, (error, stdout, stderr) => {
      if (!error) return resolve(stdout.trim());
      const reason = error.code === "ENOENT" ? "`pulumi` is not on PATH" : stderr.trim().replace(/^error: /, "");
      reject(new UserError(reason || error.message));
    });
  });
}

async function selectedStack(): Promise<string | undefined> {
  if (findUp(process.cwd(), ...PULUMI_PROJECT_FILES) === undefined) return undefined;
  try {
    return await pulumi("stack", "--show-name");
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    warn(`Stack config is not used: ${error.message.split("\n")[0]}`);
    return undefined;
  }
}

/** The config of the named stack, else of the selected one. Undefined outside a Pulumi project, or with none selected. */
export async function readStackConfig(named: string | undefined): Promise<StackConfig | undefined> {
  const stack = named ?? (await selectedStack());
  if (stack === undefined) return undefined;
  // Going on with other credentials could reach another workspace than the stack's, so this failure is final.
  const text = await pulumi("config", "--json", "--show-secrets", `--stack=${stack}`).catch((error: UserError) => {
    throw new UserError(`The config of stack "${stack}" cannot be read: ${error.message}`);
  });
  const config = configShape.parse(JSON.parse(text));
  const [token, host, branch] = ["token", "host", "branch"].map((key) => config[`tinybird:${key}`]?.value);
  return { name: stack.slice(stack.lastIndexOf("/") + 1), token, host, branch };
}
