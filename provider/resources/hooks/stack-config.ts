import { UserError } from "../../../sdk/schema/user-error";

const DEFAULT_WAIT_SECONDS = 600;

type Setting = "token" | "host" | "workspace" | "allowDataLoss" | "waitSeconds";

/**
 * A `tinybird:` setting as it is now. The engine puts the stack's config into every provider's environment. What it
 * passes to `configure` will not do: on `destroy` and `refresh` that is the copy in state, from the last `up`.
 */
export function configValue(name: Setting): string | undefined {
  const config: Readonly<Record<string, string | undefined>> = JSON.parse(process.env.PULUMI_CONFIG || "{}");
  return config[`tinybird:${name}`] || undefined;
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
