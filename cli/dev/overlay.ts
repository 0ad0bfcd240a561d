import { digestOf } from "../../provider/api/digest";
import { meaningOf } from "../../provider/plan";
import { parseDatafile, renderDatafile } from "../../sdk/datafile";
import type { Datafile, ResourceModel } from "../../sdk/schema/model";
import { keyOf } from "../../sdk/schema/project-model";
import { UserError } from "../../sdk/schema/user-error";
import type { Created } from "./ledger";

/** The whole project to build, and what it does to the workspace. */
export interface Overlay {
  readonly files: readonly Datafile[];
  /** The ledger, once the build has succeeded. */
  readonly created: Created;
  readonly added: readonly string[];
  readonly changed: readonly string[];
  readonly removed: readonly string[];
}

/** Undefined for a live file that cannot be parsed, which is then equal to nothing of ours. */
function digestOfFile(file: Datafile): string | undefined {
  try {
    return digestOf(meaningOf(parseDatafile(file)));
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}

/**
 * Lays our resources over the live ones. A live resource is removed only if `dev` created it, it has left the
 * definitions, and nobody has changed it since. Whatever keeps its meaning goes back as it was read.
 */
export function overlay(live: readonly Datafile[], ours: readonly ResourceModel[], before: Created): Overlay {
  const files = new Map(live.map((file) => [keyOf(file), file]));
  const created = new Map<string, string>();
  const [added, changed]: [string[], string[]] = [[], []];
  for (const resource of ours) {
    const key = keyOf(resource);
    const digest = digestOf(meaningOf(resource));
    const current = files.get(key);
    const liveDigest = current && digestOfFile(current);
    if (current === undefined || (before.has(key) && before.get(key) === liveDigest)) created.set(key, digest);
    if (digest === liveDigest) continue;
    (current === undefined ? added : changed).push(key);
    files.set(key, renderDatafile(resource));
  }
  const defined = new Set(ours.map(keyOf));
  const isDropped = (file: Datafile): boolean =>
    !defined.has(keyOf(file)) && before.has(keyOf(file)) && before.get(keyOf(file)) === digestOfFile(file);
  const removed = live.filter(isDropped).map(keyOf);
  for (const key of removed) files.delete(key);
  return { files: [...files.values()], created, added, changed, removed };
}
