import { posix } from "node:path";
import { globSync } from "tinyglobby";

const DATAFILES = "*.{datasource,pipe,connection}";

/**
 * Patterns, relative to `folder`, that cover the datafiles in it: each of its subfolders that has some, and a glob
 * for those that lie loose. Empty when there is none.
 */
export function findDatafiles(folder: string): string[] {
  const ignore = ["**/node_modules/**", "**/{venv,site-packages}/**", "{dist,build}/**"];
  const files = globSync(`**/${DATAFILES}`, { cwd: folder, ignore, followSymbolicLinks: false });
  const patterns = files.map((file) => (file.includes(posix.sep) ? file.slice(0, file.indexOf(posix.sep)) : DATAFILES));
  return [...new Set(patterns)].sort();
}
