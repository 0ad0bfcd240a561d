import { accessSync, constants, statSync } from "node:fs";
import { homedir } from "node:os";
import { delimiter, dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

/** The checkout. */
export const root = join(dirname(fileURLToPath(import.meta.url)), "..", "..");

/** A path in the cache for tools that are slow to get. It is outside the checkout, so that clones share it. */
export function cachePath(...parts) {
  const base = process.env.XDG_CACHE_HOME || join(homedir(), ".cache");
  return resolve(base, "pulumi-tinybird", ...parts);
}

/** Whether `folder` holds a program called `name`. */
export function hasProgram(folder, name) {
  const path = join(folder, process.platform === "win32" ? `${name}.exe` : name);
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** The first folder on PATH that holds a program called `name`. */
export function folderOnPath(name) {
  const folders = (process.env.PATH ?? "").split(delimiter).filter(Boolean);
  return folders.map((folder) => resolve(folder)).find((folder) => hasProgram(folder, name));
}
