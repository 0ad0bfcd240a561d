/**
 * The stack's `tinybird:` settings as they are now, none of which is in state. When the program runs, it sends them
 * with each resource. `destroy` and `refresh` run no program, so there the Pulumi CLI is asked.
 */
import { UserError } from "../../../sdk/schema/user-error";
import { readStackSettings } from "../../api/pulumi-config";
import type { StackSettings } from "../wire";
import { log } from "./engine-log";

const DEFAULT_WAIT_SECONDS = 600;

let stack = "";
let settings: StackSettings | undefined;
let asking: Promise<StackSettings> | undefined;

export function useStack(name: string): void {
  stack = name;
}

export function useSettings(sent: StackSettings): void {
  settings = sent;
}

async function askPulumi(): Promise<StackSettings> {
  try {
    return await readStackSettings(stack);
  } catch (error) {
    const problem = `The config of stack "${stack}" cannot be read: ${error instanceof Error ? error.message : error}`;
    // Without a host beside it, a token could be sent to another region than the stack's.
    if (!process.env.TINYBIRD_TOKEN || !process.env.TINYBIRD_URL) {
      throw new UserError(`${problem}\nMend that, or set TINYBIRD_TOKEN and TINYBIRD_URL for this command.`);
    }
    await log("warning", `${problem}\nGoing on with TINYBIRD_TOKEN and TINYBIRD_URL, and no consent from config.`);
    return {};
  }
}

/** Call before a hook that may run without a `check`. */
export async function loadSettings(): Promise<void> {
  if (settings) return;
  const asked = await (asking ??= askPulumi());
  settings ??= asked;
}

export function configValue(name: keyof StackSettings): string | undefined {
  return settings?.[name] || undefined;
}

/** The consent in `tinybird:allowDataLoss`: a JSON list, or names separated by commas. */
export function configuredConsent(): string[] {
  return configValue("allowDataLoss")?.match(/[^\s,"'[\]]+/g) ?? [];
}

/** How long somebody else's deployment is waited for. */
export function configuredWaitMs(): number {
  const seconds = Number(configValue("waitSeconds") ?? DEFAULT_WAIT_SECONDS);
  if (!(seconds >= 0))
    throw new UserError("Stack config tinybird:waitSeconds must be a number of seconds, such as 600.");
  return seconds * 1000;
}
