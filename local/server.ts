import type { Engine } from "./engine/engine";
import type { DataFolder } from "./storage/data-folder";
import type { Workspace } from "./workspace/workspace";
import { Workspaces } from "./workspace/workspaces";

/** The options that change how the server answers. */
export interface Behaviour {
  /** Every deployment stays at least this long in `schema_ready`, as one with a long backfill does. */
  readonly deployDelayMs: number;
  /** How many branches a workspace may have. */
  readonly maxBranches: number;
  /** The Kafka brokers beyond this machine that the server may connect to; `*` is any. */
  readonly kafkaHosts: readonly string[];
}

/** Background work that follows the workspaces: schedules, consumers. */
export interface Listener {
  /** A deployment went live. Also called for each workspace when it is opened or created. Writes may be paused, so it must not wait. */
  live?(workspace: Workspace): void;
  /** The workspace is about to be deleted, or the server to close. Its tables can still be written. */
  stop?(workspace: Workspace): Promise<void>;
}

/** Everything that requests share. */
export class Server {
  readonly workspaces: Workspaces;
  readonly listeners: Listener[] = [];

  constructor(
    readonly engine: Engine,
    readonly folder: DataFolder,
    readonly behaviour: Behaviour,
  ) {
    this.workspaces = new Workspaces(this);
  }

  /** Reports trouble in background work, which has no reply to put it in. */
  warn(message: string): void {
    process.stderr.write(`${message}\n`);
  }
}
