import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";

/** Writes a file that running programs may be reading: it is swapped whole, and only when it differs. */
export function publishFile({ path, text, mode }) {
  if (existsSync(path) && readFileSync(path, "utf8") === text) return;
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(`${path}.${process.pid}.tmp`, text, { mode });
  renameSync(`${path}.${process.pid}.tmp`, path);
}
