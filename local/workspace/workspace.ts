import { syncTokens } from "../auth";
import { Deployments } from "../deploy/deployments";
import type { Engine } from "../engine/engine";
import { HttpError, messageOf } from "../http/http-error";
import { Jobs } from "../jobs/jobs";
import type { Server } from "../server";
import type { Store } from "../storage/store";
import { Batches } from "./batches";
import type { Catalog, DeployedDatasource } from "./catalog";
import { Lock } from "./lock";
import { Quarantine } from "./quarantine";
import { Secrets } from "./secrets";
import { ServiceDatasources } from "./service-datasources";
import { Tables } from "./tables";

const PARTLY_WRITTEN = 422;

export interface WorkspaceRecord {
  readonly id: string;
  readonly name: string;
  /** On a branch, its parent's id. */
  readonly main?: string;
  readonly createdAt: string;
}

/** A datasource that another workspace shares with this one. */
export interface SharedDatasource {
  readonly owner: Workspace;
  readonly datasource: DeployedDatasource;
}

/** A workspace or a branch: one ClickHouse database, and the documents that say what its tables are. */
export class Workspace {
  readonly id: string;
  readonly name: string;
  readonly engine: Engine;
  readonly tables: Tables;
  readonly jobs: Jobs;
  readonly secrets: Secrets;
  readonly batches: Batches;
  readonly quarantine: Quarantine;
  readonly service: ServiceDatasources;
  readonly deployments: Deployments;
  /** Held shared by appends, and exclusively by whatever must see no append half done. */
  readonly writes = new Lock();

  constructor(
    readonly server: Server,
    readonly record: WorkspaceRecord,
    readonly store: Store,
  ) {
    this.id = record.id;
    this.name = record.name;
    this.engine = server.engine;
    this.tables = new Tables(server.engine, record.id);
    this.jobs = new Jobs(store);
    this.secrets = new Secrets(store);
    this.batches = new Batches(server.engine, store);
    this.quarantine = new Quarantine(this.tables);
    this.service = new ServiceDatasources(this.tables, (message) => server.warn(message));
    this.deployments = new Deployments(this);
  }

  /** What is live now. To touch its tables, go through `read`, `append` or `mutate`. */
  get live(): Catalog {
    return this.deployments.live.catalog;
  }

  /** Reads the live deployment, or the one that a request's `__tb__deployment` names. Its tables stay meanwhile. */
  read<Result>(deployment: string | null | undefined, work: (catalog: Catalog) => Promise<Result>): Promise<Result> {
    return this.deployments.read(deployment || undefined, work);
  }

  /**
   * Inserts into live tables. No deployment is promoted meanwhile, and one in staging gets the rows too. Look tables
   * up in the catalog passed in. Never call `append` or `mutate` from inside either.
   */
  append<Result>(work: (live: Catalog) => Promise<Result>): Promise<Result> {
    return this.writes.shared(async () => {
      try {
        return await work(this.live);
      } catch (error) {
        // An insert that failed part-way may have reached a table and not its journal.
        const refused = error instanceof HttpError && error.status !== PARTLY_WRITTEN && error.status < 500;
        if (!refused) this.deployments.invalidateStaging();
        throw error;
      }
    });
  }

  /** Changes live tables in any other way (truncate, delete, replace), with no other write under way. */
  mutate<Result>(work: (live: Catalog) => Promise<Result>): Promise<Result> {
    return this.writes.exclusive(() => {
      this.deployments.invalidateStaging();
      return work(this.live);
    });
  }

  /** The datasources that other workspaces share with this one, by `workspace.datasource`. */
  shared(): Map<string, SharedDatasource> {
    const receiver = this.server.workspaces.get(this.record.main ?? this.id)?.name ?? this.name;
    const owners = this.server.workspaces.mains().filter((owner) => owner.name !== receiver);
    return new Map(
      owners.flatMap((owner) =>
        [...owner.live.datasources.values()]
          .filter((datasource) => datasource.model.sharedWith.includes(receiver))
          .map((datasource) => [`${owner.name}.${datasource.name}`, { owner, datasource }] as const),
      ),
    );
  }

  /** Puts right what a kill left half done. Nothing else may use the workspace until it resolves. */
  async open(): Promise<void> {
    await this.tables.open([
      ...this.deployments.tablesInUse(),
      ...this.quarantine.namesFor(this.live),
      ...this.service.names(),
    ]);
    for (const error of await this.batches.recover()) {
      this.server.warn(`Workspace ${this.name}: an interrupted batch could not be finished: ${messageOf(error)}`);
    }
  }

  /** Brings tokens and background work in line with the live deployment. */
  announceLive(): void {
    syncTokens(this);
    // A branch that is still being filled is announced when it is complete.
    if (!this.server.workspaces.get(this.id)) return;
    for (const listener of this.server.listeners) listener.live?.(this);
  }

  /** Lets background work end. */
  async close(): Promise<void> {
    await this.deployments.close();
    await Promise.all(this.server.listeners.map((listener) => listener.stop?.(this)));
    await this.jobs.close();
    await this.writes.exclusive(() => this.service.flush());
  }
}
