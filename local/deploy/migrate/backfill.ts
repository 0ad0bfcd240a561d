import { quoteIdentifier } from "../../../sdk/schema/sql/quote";
import type { Settings } from "../../engine/engine";
import { messageOf } from "../../http/http-error";
import type { DeployedDatasource } from "../../workspace/catalog";
import type { Workspace } from "../../workspace/workspace";
import { alterTable, columnList, createTable } from "./ddl";
import { createHolder, Journals } from "./journals";
import type { Step } from "./step";

/** Runs work while no write is under way. */
export type Pause = <Result>(work: () => Promise<Result>) => Promise<Result>;
/** By datasource, a table that holds the rows to pass on. */
type RowSets = Map<string, string>;

const COPY_SETTINGS: Settings = {
  max_partitions_per_insert_block: 0,
  // A NULL that the new column cannot hold must fail the deployment, not turn into a default.
  insert_null_as_default: 0,
};

/**
 * Fills a deployment's new tables while the live ones go on taking rows.
 *
 * Writes pause for the moment it takes to snapshot the live tables and start a journal of each. Every row is then in a
 * snapshot or in a journal, never both. The new tables are loaded from the snapshots, and catch up from the journals.
 */
export class Backfill {
  private readonly journals: Journals;
  private loaded = false;

  /** @param steps In an order in which each comes after those that it reads. */
  constructor(
    private readonly workspace: Workspace,
    private readonly steps: readonly Step[],
    private readonly signal: AbortSignal,
  ) {
    const renewed = new Set(steps.map(({ datasource }) => datasource.name));
    const inputs = steps.flatMap((step) =>
      step.kind === "alter" || step.kind === "forward"
        ? [step.datasource.name]
        : step.views.map(({ source }) => source).filter((source) => !renewed.has(source)),
    );
    const live = [...new Set(inputs)].flatMap((name) => workspace.live.datasources.get(name) ?? []);
    this.journals = new Journals(workspace.tables, live);
  }

  /** A live table changed in a way that no journal shows, so the next `sync` starts again. */
  invalidate(): void {
    this.loaded = false;
  }

  /** Brings the new tables up to the moment of the pause. One call at a time. */
  async sync(pause: Pause): Promise<void> {
    const scratch: string[] = [];
    try {
      const { whole, rows } = await pause(async () => {
        const whole = !this.loaded;
        this.loaded = true;
        return { whole, rows: await (whole ? this.journals.start(scratch) : this.journals.take(scratch)) };
      });
      await this.pass(rows, whole, scratch);
    } finally {
      await this.workspace.tables.drop(...scratch);
    }
  }

  /** Stops journalling. No write may be under way. */
  stop(): Promise<void> {
    return this.journals.stop();
  }

  /** Passes rows of the live tables through every step. */
  private async pass(live: RowSets, whole: boolean, scratch: string[]): Promise<void> {
    const passed: RowSets = new Map(live);
    const filled = whole
      ? await this.workspace.tables.sizes(this.steps.map(({ datasource }) => datasource.table))
      : undefined;
    for (const step of this.steps) {
      this.signal.throwIfAborted();
      const { name, table } = step.datasource;
      const started = performance.now();
      try {
        if (filled?.get(table)?.rows) await this.recreate(step.datasource);
        const output = await this.run(step, live.get(name), passed, whole, scratch);
        if (output === undefined) passed.delete(name);
        else passed.set(name, output);
        if (whole) await this.log(step, started);
      } catch (error) {
        if (whole) await this.log(step, started, messageOf(error));
        throw new Error(`Error on datasource '${name}': Error migrating data: ${messageOf(error)}`, { cause: error });
      }
    }
  }

  /** Writes a step's rows, and gives a table that holds just those; undefined when there were none. */
  private async run(
    step: Step,
    live: string | undefined,
    passed: RowSets,
    whole: boolean,
    scratch: string[],
  ): Promise<string | undefined> {
    const { datasource } = step;
    const { engine, tables } = this.workspace;
    if (whole && step.kind === "alter") return live && this.alter(step, live);
    const inserts = whole && step.kind === "empty" ? [] : insertsOf(step, live, passed);
    if (inserts.length === 0) return undefined;

    const output = whole ? datasource.table : await createHolder(tables, datasource, scratch);
    for (const { columns, select } of inserts) {
      const source = `SELECT ${columnList(columns)} FROM (\n${select}\n)`;
      const names = columns.map(({ name }) => quoteIdentifier(name));
      const settings = step.kind === "forward" ? COPY_SETTINGS : { ...COPY_SETTINGS, insert_null_as_default: 1 };
      await engine.insertUntil(this.signal, { table: output, columns: names, settings, source });
    }
    if (!whole)
      await engine.insert({ table: datasource.table, settings: COPY_SETTINGS, source: `SELECT * FROM ${output}` });
    return output;
  }

  /** The live table is never altered: a clone is, which shares its files. So promotion is one atomic switch. */
  private async alter({ datasource, diff, hadTtl }: Step & { kind: "alter" }, snapshot: string): Promise<string> {
    const { engine, tables } = this.workspace;
    await tables.drop(datasource.table);
    await tables.clone(datasource.table, snapshot);
    for (const statement of alterTable(datasource.table, datasource.model, diff, hadTtl)) await engine.query(statement);
    return datasource.table;
  }

  private async recreate({ table, model }: DeployedDatasource): Promise<void> {
    await this.workspace.tables.drop(table);
    await this.workspace.engine.query(createTable(table, model));
  }

  private async log({ kind, datasource }: Step, started: number, error?: string): Promise<void> {
    if (kind !== "forward" && kind !== "views") return;
    const rows = (await this.workspace.tables.sizes([datasource.table])).get(datasource.table)?.rows ?? 0;
    this.workspace.service.record("datasources_ops_log", {
      event_type: "deployment_backfill",
      datasource_id: datasource.id,
      datasource_name: datasource.name,
      result: error === undefined ? "ok" : "error",
      error: error ?? null,
      elapsed_time: (performance.now() - started) / 1000,
      rows,
      written_rows: rows,
    });
  }
}

interface Selection {
  readonly columns: readonly { readonly name: string }[];
  readonly select: string;
}

function insertsOf(step: Step, live: string | undefined, passed: RowSets): Selection[] {
  switch (step.kind) {
    case "alter":
      return live ? [{ columns: step.diff.kept.map(({ after }) => after), select: `SELECT * FROM ${live}` }] : [];
    case "forward":
      return live ? [{ columns: step.datasource.columns, select: step.select(live) }] : [];
    default:
      return step.views.flatMap((view) => {
        const rows = passed.get(view.source);
        return rows ? [{ columns: view.columns, select: view.select(rows) }] : [];
      });
  }
}
