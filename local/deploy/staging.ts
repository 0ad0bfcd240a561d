import { catalogOf, type Catalog } from "../workspace/catalog";
import { Lock } from "../workspace/lock";
import type { Workspace } from "../workspace/workspace";
import { Backfill, type Pause } from "./migrate/backfill";
import type { Prepared } from "./prepare";

/** The tables of a deployment that is not live yet. Its operations run one at a time. */
export class Staging {
  private readonly backfill: Backfill;
  private readonly turn = new Lock();
  private readonly pause: Pause;
  private ended = false;

  constructor(
    private readonly workspace: Workspace,
    private readonly prepared: Prepared,
    private readonly signal: AbortSignal,
  ) {
    this.backfill = new Backfill(workspace, prepared.steps, signal);
    this.pause = (work) => workspace.writes.exclusive(work);
  }

  /** What a read aimed at staging sees. As in Tinybird, an ALTER shows only after promotion. */
  preview(): Catalog {
    const { catalog, steps } = this.prepared;
    const altered = new Set(steps.flatMap(({ kind, datasource }) => (kind === "alter" ? [datasource.id] : [])));
    const live = this.workspace.live.datasources;
    return catalogOf(
      catalog.resources.map((resource) => (altered.has(resource.id) && live.get(resource.name)) || resource),
      catalog.connected,
    );
  }

  invalidate(): void {
    this.backfill.invalidate();
  }

  /** Loads the new tables, or gives them the rows that came since; then runs `work` while they stay as they are. */
  sync<Result>(work: () => Promise<Result>): Promise<Result> {
    return this.turn.exclusive(async () => {
      if (!this.ended) await this.backfill.sync(this.pause);
      return work();
    });
  }

  /**
   * Catches up, swaps the materialized views and calls `commit`, all in one pause of writes. A kill before `commit`
   * leaves the old deployment live and whole; a kill after it, the new one. The next start drops what the other owned.
   */
  promote(commit: () => void): Promise<void> {
    const { engine, tables } = this.workspace;
    // The first catching up lets writes go on, so that the second is short.
    return this.sync(() =>
      this.pause(async () => {
        await this.backfill.sync((work) => work());
        this.signal.throwIfAborted();
        const kept = new Set(viewsOf(this.prepared.catalog));
        const replaced = viewsOf(this.workspace.live).filter((view) => !kept.has(view));
        try {
          for (const { statement } of this.prepared.views) await engine.query(statement);
          commit();
        } catch (error) {
          await tables.drop(...this.prepared.views.map(({ table }) => table));
          throw error;
        }
        this.ended = true;
        await tables.drop(...replaced);
        await this.backfill.stop();
      }),
    );
  }

  /** Drops the new tables, unless they went live. */
  discard(): Promise<void> {
    return this.turn.exclusive(async () => {
      if (this.ended) return;
      this.ended = true;
      await this.pause(() => this.backfill.stop());
      await this.workspace.tables.drop(...this.prepared.tables);
    });
  }
}

/** The ClickHouse materialized views of a deployment. */
export function viewsOf(catalog: Catalog): string[] {
  return [...catalog.pipes.values()].flatMap(({ view }) => view?.table ?? []);
}
