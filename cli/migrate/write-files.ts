import { lstatSync, mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { UserError } from "../../sdk/schema/user-error";

const MAX_NAMED_FILES = 5;

/** Refuses paths that exist. */
export function refuseExisting(paths: Iterable<string>): void {
  const taken = [...paths].filter((path) => exists(path));
  if (taken.length === 0) return;
  const more = taken.length > MAX_NAMED_FILES ? ` and ${taken.length - MAX_NAMED_FILES} more` : "";
  const subject = taken.length === 1 ? "Output file already exists" : "Output files already exist";
  const names = taken.slice(0, MAX_NAMED_FILES).join(", ");
  throw new UserError(`${subject}: ${names}${more}. Use --force to overwrite, or choose another --out.`);
}

/** Whether anything is at a path, a broken link included. */
export function exists(path: string): boolean {
  try {
    return lstatSync(path) !== undefined;
  } catch {
    return false;
  }
}

/** Writes every file beside its place first, so that a full disk or a missing permission leaves the old ones whole. */
export function writeFiles(files: ReadonlyMap<string, string>): void {
  const draftOf = (path: string): string => `${path}.${process.pid}.tmp`;
  try {
    for (const [path, text] of files) {
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(draftOf(path), text);
    }
    for (const path of files.keys()) renameSync(draftOf(path), path);
  } catch (error) {
    for (const draft of [...files.keys()].map(draftOf).filter(exists)) rmSync(draft);
    throw new UserError(`The output cannot be written: ${error instanceof Error ? error.message : String(error)}`);
  }
}
