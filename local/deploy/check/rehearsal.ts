import { targetOf } from "../../../provider/plan/lineage";
import { fullName } from "../../../sdk/schema/sql/table-references";
import { UserError } from "../../../sdk/schema/user-error";
import { notSupported } from "../../http/http-error";
import { catalogOf, type DeployedDatasource, type DeployedPipe, type DeployedView } from "../../workspace/catalog";
import { columnList, createTable } from "../migrate/ddl";
import { fillOrder, type Fill, type Fills } from "../migrate/decide";
import type { CheckedView, Step } from "../migrate/step";
import { inParallel } from "../pace";
import type { Prepared } from "../prepare";
import type { View } from "../project/lineage";
import { checkTarget, type Column } from "./columns";
import { checkForwardQuery } from "./forward-query";
import { PipeChecker, type CheckContext } from "./pipe-checker";

/** A ClickHouse materialized view that is yet to be created. */
export interface NewView extends DeployedView {
  readonly statement: string;
}

/** Tries a project on ClickHouse: creates its new tables, empty, and runs its SQL past them. Live is left as it is. */
export class Rehearsal {
  private readonly pipes: PipeChecker;
  private readonly created: string[] = [];
  /** By pipe. */
  private readonly views = new Map<string, NewView & CheckedView>();

  constructor(private readonly context: CheckContext) {
    this.pipes = new PipeChecker(context);
  }

  /**
   * Undefined when there is any error, and then no table is left.
   *
   * @param touched The names of the resources that are new, changed or deleted.
   */
  async run(fills: Fills, touched: ReadonlySet<string>): Promise<Prepared | undefined> {
    let prepared: Prepared | undefined;
    try {
      prepared = await this.rehearse(fills, new Set([...touched, ...fills.keys()]));
      return prepared;
    } finally {
      if (!prepared) await this.context.workspace.tables.drop(...this.created);
    }
  }

  private async rehearse(fills: Fills, touched: ReadonlySet<string>): Promise<Prepared | undefined> {
    const { catalog, feedback } = this.context;
    const renewed = fillOrder(fills).flatMap((name) => catalog.datasources.get(name) ?? []);
    await inParallel(renewed, (datasource) => feedback.attempt(datasource, () => this.create(datasource)));
    // Every pipe that reads a table which could not be made would fail too, and say nothing new.
    if (this.created.length < renewed.length) return undefined;

    const affected = this.affectedBy(touched);
    await inParallel(affected, (pipe) => feedback.attempt(pipe, () => this.checkPipe(pipe)));
    const steps: Step[] = [];
    for (const datasource of renewed) {
      const fill = fills.get(datasource.name);
      const step = fill && (await feedback.attempt(datasource, () => this.stepOf(datasource, fill)));
      if (step) steps.push(step);
    }
    if (feedback.failed) return undefined;

    const withView = (pipe: DeployedPipe): DeployedPipe => {
      const view = this.views.get(pipe.name);
      return { ...pipe, view: view && { table: view.table, source: view.source, target: view.target } };
    };
    const checked = new Set(affected);
    const resources = catalog.resources.map((each) =>
      each.kind === "pipe" && checked.has(each) ? withView(each) : each,
    );
    return {
      catalog: catalogOf(resources, catalog.connected),
      tables: this.created,
      steps,
      views: [...this.views.values()],
    };
  }

  private async create({ table, model }: DeployedDatasource): Promise<void> {
    await this.context.workspace.engine.query(createTable(table, model));
    this.created.push(table);
  }

  /** The pipes that are touched themselves, write to something touched, or read it through any number of pipes. */
  private affectedBy(touched: ReadonlySet<string>): DeployedPipe[] {
    const { catalog, lineage } = this.context;
    const readers = new Set(lineage.allReadersOf([...touched].flatMap((name) => [name, `${name}_quarantine`])));
    return [...catalog.pipes.values()].filter(
      ({ name, model }) => touched.has(name) || readers.has(model) || touched.has(targetOf(model) ?? name),
    );
  }

  private async checkPipe(pipe: DeployedPipe): Promise<void> {
    const { workspace, catalog, lineage } = this.context;
    const { role } = pipe.model;
    const view = lineage.viewOf(pipe.model);
    const columns = await this.pipes.check(pipe);
    const target = "datasource" in role ? catalog.datasources.get(role.datasource) : undefined;
    if (target && columns) await checkTarget(workspace.engine, columns, target, role.kind === "materialized");
    if (view && target) this.views.set(pipe.name, await this.checkView(view, target, columns));
  }

  private async checkView(
    view: View,
    target: DeployedDatasource,
    columns?: readonly Column[],
  ): Promise<NewView & CheckedView> {
    const { workspace, catalog } = this.context;
    const outside = view.reads.find(
      (name) => !catalog.datasources.has(name) && !name.startsWith("system.") && /\.|_quarantine$/.test(name),
    );
    if (outside !== undefined) throw notSupported(`A materialized view that reads ${outside}`);
    const source = catalog.datasources.get(view.source ?? "");
    if (!source || !columns)
      throw new UserError("A materialized view must select from a datasource, and take no parameters.");

    const select = (table: string): string =>
      this.pipes.compile(view.pipe, (reference) => {
        const name = fullName(reference);
        return name === source.name ? table : (catalog.datasources.get(name)?.table ?? name);
      });
    // Of a UNION that is not in a subquery, ClickHouse would run only the first part.
    const create = (name: string, from: string): string =>
      `CREATE MATERIALIZED VIEW ${name} TO ${target.table} AS SELECT ${columnList(columns)} FROM (\n${select(from)}\n)`;
    // Tried on a source that takes no rows, so that it writes none.
    const [trial, standIn] = [workspace.tables.newName(view.pipe.name), workspace.tables.newName(source.name)];
    const isLive = !this.created.includes(source.table);
    try {
      if (isLive) await workspace.engine.query(createTable(standIn, source.model));
      await workspace.engine.query(create(trial, isLive ? standIn : source.table));
    } finally {
      await workspace.tables.drop(trial, ...(isLive ? [standIn] : []));
    }
    const table = workspace.tables.newName(view.pipe.name);
    return { table, source: source.name, target: target.name, statement: create(table, source.table), columns, select };
  }

  private async stepOf(datasource: DeployedDatasource, fill: Fill): Promise<Step | undefined> {
    const { workspace } = this.context;
    if ("views" in fill) {
      return { kind: fill.kind, datasource, views: fill.views.flatMap(({ pipe }) => this.views.get(pipe.name) ?? []) };
    }
    const live = workspace.live.datasources.get(datasource.name);
    if (!live) return undefined;
    if (fill.kind === "alter") return { ...fill, datasource, hadTtl: Boolean(live.model.engine.ttl) };
    const select =
      fill.query === undefined
        ? (table: string): string => `SELECT * FROM ${table}`
        : await checkForwardQuery(workspace.engine, fill.query, live, datasource);
    return { kind: "forward", datasource, select };
  }
}
