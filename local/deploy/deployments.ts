import { setTimeout as sleep } from "node:timers/promises";
import { HttpError, messageOf, notSupported } from "../http/http-error";
import type { Catalog } from "../workspace/catalog";
import { Lock } from "../workspace/lock";
import type { Workspace } from "../workspace/workspace";
import type { Deployment, DeploymentRecord } from "./deployment";
import { LastCheck } from "./last-check";
import { Ledger } from "./ledger";
import type { Prepared } from "./prepare";
import { Rollout } from "./rollout";
import { viewsOf } from "./staging";

/** Long enough for a read that has chosen its tables to have opened them, after which dropping them is harmless. */
const READER_GRACE_MS = 5000;

/** A workspace's live deployment, and the one that may exist beside it. */
export class Deployments {
  readonly ledger: Ledger;
  /** Held exclusively while a project is checked and handed in, and shared while one is only checked. */
  readonly admission = new Lock();
  readonly lastCheck: LastCheck;
  private current: Deployment;
  /** The deployment that the live one replaced, until it is deleted. */
  private previous: Deployment | undefined;
  private rollout: Rollout | undefined;
  private readonly readers = new Map<Promise<unknown>, Catalog>();
  private readonly background = new Set<Promise<unknown>>();

  constructor(private readonly workspace: Workspace) {
    this.ledger = new Ledger(workspace.store);
    this.lastCheck = new LastCheck((tables) => workspace.tables.drop(...tables).catch((error) => this.warn(error)));
    const load = (id: string): Deployment => ({ id, catalog: this.ledger.loadCatalog(id) });
    const { liveId, other } = this.ledger;
    this.current = load(liveId);
    this.previous = other && Number(other.id) < Number(liveId) ? load(other.id) : undefined;
  }

  get live(): Deployment {
    return this.current;
  }

  /** What a start must keep. A deployment that was not live yet makes its tables again. */
  tablesInUse(): string[] {
    return [...tablesOf(this.live.catalog), ...viewsOf(this.live.catalog), ...tablesOf(this.previous?.catalog)];
  }

  /** Takes up the deployment that was beside the live one when the server stopped. */
  resume(): void {
    const { other } = this.ledger;
    if (!other) return;
    const doomed = other.status === "failed" || other.status === "deleting";
    if (doomed || (this.previous && this.ledger.get(this.live.id)?.autoPromote)) this.remove(other.id);
    else if (!this.previous) this.launch(other);
  }

  /** Starts to migrate to a prepared project, in the background. */
  start(record: DeploymentRecord, prepared: Prepared): void {
    this.ledger.saveCatalog(record.id, prepared.catalog);
    this.ledger.add(record);
    this.launch(record, prepared);
  }

  /** Resolves when no migration or removal is under way. */
  async settled(): Promise<void> {
    while (this.background.size > 0) await Promise.all(this.background);
  }

  /** Throws a 404 for an unknown id. */
  record(id: string): DeploymentRecord {
    const record = this.ledger.get(id);
    if (!record) throw new HttpError(404, `Deployment ${id} not found.`);
    return record;
  }

  async setLive(id: string): Promise<void> {
    const { status } = this.record(id);
    if (id === this.live.id) throw new HttpError(400, `Deployment ${id} is already live.`);
    if (status !== "data_ready")
      throw new HttpError(400, `Deployment ${id} cannot be promoted: its status is ${status}.`);
    if (this.rollout?.id !== id) throw notSupported("Going back to a replaced deployment", "Deploy its files again.");
    await this.rollout.promote();
  }

  /** Cancels or removes a deployment, in the background. */
  remove(id: string): void {
    if (id === this.live.id) throw new HttpError(400, `Deployment ${id} is live, so it cannot be deleted.`);
    if (this.record(id).status === "deleted") return;
    this.ledger.update(id, { status: "deleting" });
    this.track(async () => {
      if (this.rollout?.id === id) await this.rollout.discard();
      if (this.previous?.id === id) await this.retire(this.previous.catalog);
      if (this.rollout?.id === id) this.rollout = undefined;
      if (this.previous?.id === id) this.previous = undefined;
      this.ledger.update(id, { status: "deleted" });
    });
  }

  /** Makes a staged catalog the live one. For `Rollout`, while writes are paused. */
  switchTo(deployment: Deployment): void {
    this.ledger.setLive(deployment.id);
    this.previous = this.current;
    this.current = deployment;
    this.rollout = undefined;
    try {
      this.workspace.announceLive();
    } catch (error) {
      // The deployment is live whatever happens now, and its promotion must not be undone.
      this.warn(error);
    }
  }

  invalidateStaging(): void {
    this.rollout?.invalidate();
  }

  /** The id that `live`, `staging` or an id stands for. With no other deployment, staging is the live one. */
  idOf(selector: string): string {
    if (selector === "live") return this.live.id;
    return selector === "staging" ? (this.ledger.other?.id ?? this.live.id) : this.record(selector).id;
  }

  async read<Result>(selector: string | undefined, work: (catalog: Catalog) => Promise<Result>): Promise<Result> {
    const id = selector === undefined ? this.live.id : this.idOf(selector);
    if (id === this.live.id) return this.reading(this.live.catalog, work);
    const { status } = this.record(id);
    if (status === "data_ready" && this.rollout?.id === id) return this.rollout.read(work);
    if (status === "data_ready" && this.previous?.id === id) return this.reading(this.previous.catalog, work);
    throw new HttpError(400, `Deployment ${id} cannot be queried: its status is ${status}.`);
  }

  /** Interrupts a migration. The next start takes it up again. */
  async close(): Promise<void> {
    await this.admission.exclusive(async () => this.rollout?.interrupt());
    await Promise.all([this.settled(), this.lastCheck.close()]);
  }

  private launch(record: DeploymentRecord, prepared?: Prepared): void {
    const rollout = new Rollout(this.workspace, record, prepared);
    this.rollout = rollout;
    this.track(() => rollout.finished);
  }

  private track(work: () => Promise<void>): void {
    const task = work()
      .catch((error: unknown) => this.warn(error))
      .finally(() => this.background.delete(task));
    this.background.add(task);
  }

  private warn(error: unknown): void {
    this.workspace.server.warn(`Workspace ${this.workspace.name}: ${messageOf(error)}`);
  }

  private reading<Result>(catalog: Catalog, work: (catalog: Catalog) => Promise<Result>): Promise<Result> {
    const read = work(catalog).finally(() => this.readers.delete(read));
    this.readers.set(read, catalog);
    return read;
  }

  /** Drops the tables that only a replaced deployment has. */
  private async retire(catalog: Catalog): Promise<void> {
    const { quarantine, tables } = this.workspace;
    const owned = (each: Catalog): string[] => [...tablesOf(each), ...quarantine.namesFor(each)];
    const kept = new Set(owned(this.live.catalog));
    const unused = owned(catalog).filter((table) => !kept.has(table));
    if (unused.length === 0) return;
    const reads = [...this.readers].flatMap(([read, used]) => (used === catalog ? [read] : []));
    await Promise.race([Promise.allSettled(reads), sleep(READER_GRACE_MS, undefined, { ref: false })]);
    await tables.drop(...unused);
  }
}

function tablesOf(catalog: Catalog | undefined): string[] {
  return [...(catalog?.datasources.values() ?? [])].map(({ table }) => table);
}
