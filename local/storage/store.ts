import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { UserError } from "../../sdk/schema/user-error";
import { messageOf } from "../http/http-error";

const EXTENSION = ".json";
/** Documents hold tokens and secrets. */
const OWNER_ONLY = 0o600;

/**
 * Small JSON documents by key. A write is synchronous and replaces the whole file at once, so a kill leaves the old
 * document or the new one. Without a folder they live in memory only.
 */
export class Store {
  private readonly documents = new Map<string, unknown>();

  constructor(private folder?: string) {
    if (folder === undefined) return;
    mkdirSync(folder, { recursive: true });
    for (const file of readdirSync(folder).filter((name) => name.endsWith(EXTENSION))) {
      this.documents.set(decodeURIComponent(file.slice(0, -EXTENSION.length)), readDocument(join(folder, file)));
    }
  }

  /** The very value that was last set, so it is cheap; treat it as read-only. */
  get<Value>(key: string): Value | undefined {
    return this.documents.get(key) as Value | undefined;
  }

  keys(prefix: string): string[] {
    return [...this.documents.keys()].filter((key) => key.startsWith(prefix));
  }

  set(key: string, value: unknown): void {
    const path = this.pathOf(key);
    if (path !== undefined) {
      writeFileSync(`${path}.tmp`, JSON.stringify(value), { mode: OWNER_ONLY });
      renameSync(`${path}.tmp`, path);
    }
    this.documents.set(key, value);
  }

  delete(key: string): void {
    const path = this.pathOf(key);
    if (path !== undefined) rmSync(path, { force: true });
    this.documents.delete(key);
  }

  /** Removes the folder. Work that is still under way writes to memory from then on. */
  destroy(): void {
    if (this.folder !== undefined) rmSync(this.folder, { recursive: true, force: true });
    this.folder = undefined;
  }

  private pathOf(key: string): string | undefined {
    return this.folder === undefined ? undefined : join(this.folder, encodeURIComponent(key) + EXTENSION);
  }
}

function readDocument(path: string): unknown {
  try {
    return JSON.parse(readFileSync(path, "utf8"));
  } catch (error) {
    throw new UserError(`${path} cannot be read (${messageOf(error)}). Restore it, or start with another data folder.`);
  }
}
