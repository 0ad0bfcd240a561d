import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { UserError } from "../../sdk/schema/user-error";
import { Engine } from "../engine/engine";
import { messageOf } from "../http/http-error";
import { Store } from "./store";

/** Goes up when a folder written by this version could be misread by an older one. */
const FORMAT_VERSION = 1;
const FORMAT_KEY = "format";
const OWNER_ONLY = 0o700;
/** What may lie in a folder that still counts as empty. */
const HARMLESS = /^(\..*|lost\+found|format\.json\.tmp)$/;

/**
 * Where a server keeps its data: `format.json`, `workspaces.json`, `workspaces/<id>/*.json` and `clickhouse/`.
 * Without a path it is a temporary folder, and the documents stay in memory.
 */
export class DataFolder {
  readonly engine: Engine;
  /** The documents that are no one workspace's. */
  readonly store: Store;
  private readonly path: string;
  private readonly durable: boolean;

  constructor(path: string | undefined) {
    this.durable = path !== undefined;
    this.path = path === undefined ? mkdtempSync(join(tmpdir(), "pulumi-tinybird-local-")) : claim(resolve(path));
    try {
      this.engine = this.startEngine();
    } catch (error) {
      this.removeIfTemporary();
      throw error;
    }
    // Read only now: ClickHouse's lock on the folder is what keeps a second server out.
    this.store = new Store(this.durable ? this.path : undefined);
  }

  workspaceStore(id: string): Store {
    return new Store(this.durable ? join(this.path, "workspaces", id) : undefined);
  }

  /** Removes the documents of workspaces that a kill caught being created or deleted. */
  keepOnly(ids: readonly string[]): void {
    const parent = join(this.path, "workspaces");
    const leftovers = existsSync(parent) ? readdirSync(parent).filter((id) => !ids.includes(id)) : [];
    for (const id of leftovers) rmSync(join(parent, id), { recursive: true, force: true });
  }

  async close(): Promise<void> {
    await this.engine.close();
    this.removeIfTemporary();
  }

  private removeIfTemporary(): void {
    if (!this.durable) rmSync(this.path, { recursive: true, force: true });
  }

  private startEngine(): Engine {
    const folder = join(this.path, "clickhouse");
    const holder = lockHolder(folder);
    try {
      return new Engine(folder);
    } catch (error) {
      if (error instanceof UserError) throw error;
      throw new UserError(
        holder === undefined
          ? `ClickHouse cannot open ${folder}: ${messageOf(error)}`
          : `The data folder ${this.path} is in use by another server (process ${holder}). Stop that one, or use another folder.`,
      );
    }
  }
}

/** The running process that ClickHouse's status file names. */
function lockHolder(folder: string): number | undefined {
  try {
    const pid = Number(/^PID: (\d+)/.exec(readFileSync(join(folder, "status"), "utf8"))?.[1]);
    process.kill(pid, 0);
    return pid;
  } catch {
    return undefined;
  }
}

/** Makes a data folder of a missing or empty one, and refuses any that this version cannot read. */
function claim(path: string): string {
  let entries: string[];
  try {
    mkdirSync(path, { recursive: true, mode: OWNER_ONLY });
    entries = readdirSync(path).filter((entry) => !HARMLESS.test(entry));
  } catch (error) {
    throw new UserError(`${path} cannot be used as a data folder: ${messageOf(error)}`);
  }
  if (entries.length > 0 && !entries.includes(`${FORMAT_KEY}.json`)) {
    throw new UserError(`${path} holds other files. Give the local server a new or empty folder.`);
  }
  const store = new Store(path);
  if (entries.length === 0) store.set(FORMAT_KEY, { version: FORMAT_VERSION });
  const version = store.get<{ version?: unknown } | null>(FORMAT_KEY)?.version;
  if (version !== FORMAT_VERSION) {
    throw new UserError(
      `The data folder ${path} has format ${String(version)}, and this version of pulumi-tinybird reads format ` +
        `${FORMAT_VERSION}. Upgrade pulumi-tinybird, or use another folder.`,
    );
  }
  return path;
}
