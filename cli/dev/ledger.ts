import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { z } from "zod";
import { digestOf } from "../../provider/api/digest";

/** What `dev` created in a workspace: by key, a digest of the resource's meaning as `dev` last built it. */
export type Created = ReadonlyMap<string, string>;

/** Keeps `Created` between runs, so that a definition deleted while `dev` was stopped is removed too. */
export interface Ledger {
  read(): Created;
  write(created: Created): void;
}

const fileShape = z.array(z.tuple([z.string(), z.string()]));

/** One ledger for each `identity`, in the user's cache. Losing it only means that `dev` removes less. */
export function openLedger(identity: readonly string[]): Ledger {
  const cache = process.env.XDG_CACHE_HOME || join(homedir(), ".cache");
  const path = join(cache, "pulumi-tinybird", "dev", `${digestOf(JSON.stringify(identity))}.json`);
  let latest: Created | undefined;
  return {
    read() {
      try {
        return latest ?? new Map(fileShape.parse(JSON.parse(readFileSync(path, "utf8"))));
      } catch {
        return new Map();
      }
    },
    write(created) {
      latest = created;
      try {
        mkdirSync(dirname(path), { recursive: true });
        writeFileSync(path, JSON.stringify([...created]));
      } catch {
        // Without a cache to write to, the ledger lasts as long as this run.
      }
    },
  };
}
