import { readFileSync, statSync } from "node:fs";
import { relative, sep } from "node:path";
import { UserError } from "../../schema/user-error";
import { MAX_FILE_BYTES, TOO_LARGE } from "../limits";
import { decode } from "./decode";
import type { Notes } from "./notes";

export type Environment = Readonly<Record<string, string | undefined>>;

/** What the files of one load share. */
export interface Surroundings {
  readonly cwd: string;
  readonly env: Environment;
  /** The absolute path of every file read so far. */
  readonly read: Set<string>;
}

/** A path as messages show it. */
export function shownPath(path: string, cwd: string): string {
  const fromHere = relative(cwd, path);
  return (fromHere.startsWith(`..${sep}..${sep}`) ? path : fromHere).split(sep).join("/");
}

function readBytes(path: string): Buffer {
  try {
    const stats = statSync(path);
    if (!stats.isFile()) throw new UserError("This is not a regular file.");
    if (stats.size > MAX_FILE_BYTES) throw new UserError(TOO_LARGE);
    return readFileSync(path);
  } catch (error) {
    if (error instanceof UserError) throw error;
    throw new UserError(`The file cannot be read (${(error as NodeJS.ErrnoException).code}).`);
  }
}

/** A file's text, or nothing after reporting why. */
export function readText(path: string, { cwd, read }: Surroundings, notes: Notes): string | undefined {
  const file = shownPath(path, cwd);
  read.add(path);
  try {
    const { text, guessedAt } = decode(readBytes(path));
    if (guessedAt !== undefined) {
      const advice = "If it is in another code page, save it as UTF-8.";
      notes.warn({ file, line: guessedAt }, `The file is not UTF-8, and was read as Windows-1252. ${advice}`);
    }
    return text;
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    for (const { line = 1, message } of error.problems) notes.report({ file, line }, message);
    return undefined;
  }
}
