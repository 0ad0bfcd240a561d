import { UserError } from "../../../sdk/schema/user-error";

const DEFAULT_WAIT_SECONDS = 600;

interface ConfigSource {
  get(key: string): string | undefined;
}

let source: ConfigSource | undefined;

/** Pulumi hands over the stack's config before any hook runs, also on `destroy` and `refresh`. */
export function useConfig(config: ConfigSource): void {
  source = config;
}

export function configValue(
  name: "token" | "host" | "workspace" | "allowDataLoss" | "waitSeconds",
): string | undefined {
  const value: unknown = source?.get(`tinybird:${name}`);
  if (value === undefined || value === "") return undefined;
  return typeof value === "string" ? value : JSON.stringify(value);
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
