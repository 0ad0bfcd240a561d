import { secretReferences } from "../../../../sdk/schema/secret";
import { type DesiredFile, PULUMI_UNKNOWN } from "../../wire";
import { run, slotOf } from "../run";
import { openTarget } from "../target";
import type { Intent } from "./intent";

/** Marks the version of a secret that something other than the file's own `Project` writes. */
const OUTSIDE = "outside ";

/** The versions of our own secrets, and of any other that a connection reads or that this preview has yet to write. */
export async function secretVersions(
  branch: string | undefined,
  files: readonly DesiredFile[],
  own: Readonly<Record<string, string>>,
): Promise<Record<string, string>> {
  const versions = new Map(Object.entries(own));
  for (const { kind, text } of files) {
    for (const { name } of secretReferences(text)) {
      if (versions.has(name)) continue;
      if (run.unwrittenSecrets.has(slotOf(branch, name))) versions.set(name, PULUMI_UNKNOWN);
      else if (kind === "connection")
        versions.set(name, OUTSIDE + ((await (await openTarget(branch)).secret(name))?.updated_at ?? ""));
    }
  }
  return Object.fromEntries(versions);
}

/** The connections that read a secret with a new value. One that we adopt is taken to have read the current value. */
export function rotatedConnections({ files, secrets, deployedSecrets }: Intent): Set<string> {
  const [now, then] = [new Map(Object.entries(secrets)), new Map(Object.entries(deployedSecrets))];
  const isNew = (name: string): boolean =>
    now.get(name)?.replace(OUTSIDE, "") !== then.get(name)?.replace(OUTSIDE, "") &&
    (then.has(name) || !now.get(name)?.startsWith(OUTSIDE));
  const connections = files.filter(({ kind }) => kind === "connection");
  return new Set(
    connections.filter(({ text }) => secretReferences(text).some(({ name }) => isNew(name))).map(({ name }) => name),
  );
}
