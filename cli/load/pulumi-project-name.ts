import { readFileSync } from "node:fs";
import { parseDocument } from "yaml";
import { findUp, PULUMI_PROJECT_FILES } from "../find-up";

/** The name of the Pulumi project around the first of these folders that is in one. */
export function pulumiProjectName(folders: readonly string[]): string | undefined {
  const [path] = folders.flatMap((folder) => findUp(folder, ...PULUMI_PROJECT_FILES) ?? []);
  const name: unknown = path && parseDocument(readFileSync(path, "utf8")).get("name");
  return typeof name === "string" ? name : undefined;
}
