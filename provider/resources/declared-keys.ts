import { UserError } from "../../sdk/schema/user-error";
import { perRun } from "./per-run";

/** Who declares each file, by branch. */
const declared = perRun(() => new Map<string | undefined, Map<string, object>>());

/**
 * Records the files of a `Project` or a lone resource, and refuses one that the stack declares twice.
 * @returns A function for the files that the rest of the stack has declared by the time it is called.
 */
export function declareKeys(branch: string | undefined, keys: readonly string[]): () => string[] {
  const owners = declared().get(branch) ?? new Map<string, object>();
  declared().set(branch, owners);
  const twice = keys.filter((key) => owners.has(key));
  if (twice.length > 0) throw new UserError(`the stack declares ${twice.join(", ")} twice. Keep each in one place.`);
  for (const key of keys) owners.set(key, keys);
  return () => [...owners].flatMap(([key, owner]) => (owner === keys ? [] : [key]));
}
