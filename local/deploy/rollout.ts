import { setTimeout as sleep } from "node:timers/promises";
import { HttpError, messageOf } from "../http/http-error";
import type { Catalog } from "../workspace/catalog";
import type { Workspace } from "../workspace/workspace";
import type { DeploymentRecord, DeploymentStatus } from "./deployment";
import { prepareAgain, type Prepared } from "./prepare";
import { Staging } from "./staging";

/** Takes one deployment from accepted to live, or to deleted. */
export class Rollout {
  readonly id: string;
  /** Resolves when the deployment is ready, live, or has failed. */
  readonly finished: Promise<void>;
  private readonly abort = new AbortController();
  private staged: { readonly staging: Staging; readonly catalog: Catalog } | undefined;
  private promotion: Promise<void> | undefined;

  /** @param prepared Absent after a restart, when the deployment's tables have to be made again. */
  constructor(
    private readonly workspace: Workspace,
    private readonly record: DeploymentRecord,
    prepared?: Prepared,
  ) {
    this.id = record.id;
    if (prepared) this.stage(prepared);
    const job = workspace.jobs.start({
      kind: "deployment",
      details: { deployment_id: record.id },
      run: () => this.guarded(() => this.migrate()).then(() => undefined),
    });
    this.finished = workspace.jobs.finished(job.id).then(() => undefined);
  }

  async promote(): Promise<void> {
    await this.finished;
    await this.guarded(() => this.goLive());
  }

  /** Reads the staging tables, with every row that the live ones have. */
  async read<Result>(work: (catalog: Catalog) => Promise<Result>): Promise<Result> {
    await this.finished;
    const { staging } = this.require();
    // The reader's own failure is no fault of the deployment, so it is kept out of the guard.
    const [outcome] = await this.guarded(() => staging.sync(() => Promise.allSettled([work(staging.preview())])));
    if (outcome.status === "rejected") throw outcome.reason;
    return outcome.value;
  }

  invalidate(): void {
    this.staged?.staging.invalidate();
  }

  interrupt(): void {
    this.abort.abort(new Error(`Deployment ${this.id} was stopped.`));
  }

  async discard(): Promise<void> {
    this.interrupt();
    await this.finished;
    await this.staged?.staging.discard();
  }

  private stage(prepared: Prepared): void {
    this.staged = { staging: new Staging(this.workspace, prepared, this.abort.signal), catalog: prepared.catalog };
  }

  private require(): NonNullable<Rollout["staged"]> {
    this.abort.signal.throwIfAborted();
    if (!this.staged) throw new HttpError(400, `Deployment ${this.id} has no tables.`);
    return this.staged;
  }

  private async migrate(): Promise<void> {
    const { ledger } = this.workspace.deployments;
    this.advance("creating_schema");
    if (!this.staged) {
      const prepared = await prepareAgain(this.workspace, ledger.loadCatalog(this.id), this.record.method);
      this.stage(prepared);
      ledger.saveCatalog(this.id, prepared.catalog);
    }
    this.advance("schema_ready");
    await this.require().staging.sync(() => Promise.resolve());
    const { deployDelayMs } = this.workspace.server.behaviour;
    if (deployDelayMs > 0 && this.record.method === "deploy")
      await sleep(deployDelayMs, undefined, { signal: this.abort.signal });
    if (this.record.autoPromote) await this.goLive();
    else this.advance("data_ready");
  }

  /** A deployment that was parked before a restart stays `data_ready`; whoever needs its tables waits for them. */
  private advance(status: DeploymentStatus): void {
    this.abort.signal.throwIfAborted();
    if (this.record.status !== "data_ready") this.workspace.deployments.ledger.update(this.id, { status });
  }

  private goLive(): Promise<void> {
    const { deployments } = this.workspace;
    const { staging, catalog } = this.require();
    const previousId = deployments.live.id;
    this.promotion ??= staging
      .promote(() => {
        this.abort.signal.throwIfAborted();
        deployments.switchTo({ id: this.id, catalog });
      })
      .then(() => (this.record.autoPromote ? deployments.remove(previousId) : undefined));
    return this.promotion;
  }

  /** When migrating fails, the deployment is discarded and the live one stays. */
  private async guarded<Result>(work: () => Promise<Result>): Promise<Result> {
    const { deployments } = this.workspace;
    try {
      return await work();
    } catch (error) {
      if (!this.abort.signal.aborted && deployments.live.id !== this.id) {
        deployments.ledger.update(this.id, { status: "failed", errors: [messageOf(error)] });
        deployments.remove(this.id);
      }
      throw new HttpError(400, `Deployment ${this.id} failed: ${messageOf(error)}`);
    }
  }
}
