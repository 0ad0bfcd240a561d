import { existsSync } from "node:fs";
import { dirname, join } from "node:path";

/** The nearest file with one of these names, in `folder` or above it. */
export function findUp(folder: string, ...names: readonly string[]): string | undefined {
  const found = names.map((name) => join(folder, name)).find((path) => existsSync(path));
  return found ?? (dirname(folder) === folder ? undefined : findUp(dirname(folder), ...names));
}

/** The names that Pulumi accepts for a project file. */
export const PULUMI_PROJECT_FILES = ["Pulumi.yaml", "Pulumi.yml", "Pulumi.json"];
