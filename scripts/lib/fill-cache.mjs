import { mkdirSync, mkdtempSync, renameSync, rmSync } from "node:fs";
import { dirname } from "node:path";

/** For a set-up script's child: the script's own standard output holds only its result. */
export const TO_STDERR = { stdio: ["ignore", process.stderr, process.stderr] };

/** Fills a folder on the side and renames it into place, so an interrupted download is never taken for a finished one. */
export function fillCache(folder, fill) {
  mkdirSync(dirname(folder), { recursive: true });
  const work = mkdtempSync(`${folder}-`);
  try {
    fill(work);
    renameSync(work, folder);
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}
