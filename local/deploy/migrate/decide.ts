import { diffDatasource, type DatasourceDiff } from "../../../provider/plan/diff/diff-datasource";
import type { DatasourceModel } from "../../../sdk/schema/model";
import type { Catalog } from "../../workspace/catalog";
import type { Lineage, View } from "../project/lineage";

/** How a datasource's new table gets its rows. */
export type Fill =
  /** It starts empty. A `BACKFILL skip` target still gets what its `views` make of later rows. */
  | { readonly kind: "empty"; readonly views: readonly View[] }
  /** It takes over the live table's files, and is altered. */
  | { readonly kind: "alter"; readonly diff: DatasourceDiff }
  /** `query` is absent when the server supplies `SELECT *`. */
  | { readonly kind: "forward"; readonly diff: DatasourceDiff; readonly query?: string }
  | { readonly kind: "views"; readonly views: readonly View[] };

/** By datasource. One that is not here keeps its live table. */
export type Fills = ReadonlyMap<string, Fill>;

export interface Sides {
  readonly live: Catalog;
  readonly before: Lineage;
  readonly after: Lineage;
}

/** A build migrates nothing: a table that changes starts again, and the others stay. */
export function decideBuild({ live, after }: Sides): Fills {
  const changed = after.project.datasources.filter(
    (model) => !live.datasources.has(model.name) || diffOf(live, model) !== undefined,
  );
  return new Map(changed.map(({ name }) => [name, { kind: "empty", views: [] }]));
}

/** Tinybird's rules for evolving datasources. */
export function decideDeployment(sides: Sides): Fills {
  const { live, after } = sides;
  const diffs = new Map(after.project.datasources.map((model) => [model.name, diffOf(live, model)]));
  const refilled = new Set([
    ...after.project.datasources.filter((model) => needsCopy(model, diffs.get(model.name))).map(({ name }) => name),
    ...after.views.filter((view) => isRedefined(view, sides)).map(({ target }) => target),
  ]);
  // Whatever is downstream of a refilled table is refilled too, changed or not. The set grows as it is walked.
  for (const name of refilled) {
    for (const view of after.views)
      if (view.reads.includes(name) && live.datasources.has(name)) refilled.add(view.target);
  }

  const fills = new Map<string, Fill>();
  for (const model of after.project.datasources) {
    const views = after.viewsInto(model.name);
    const current = live.datasources.get(model.name)?.model;
    const diff = diffs.get(model.name);
    if (!current)
      fills.set(model.name, { kind: model.backfill === "skip" || views.length === 0 ? "empty" : "views", views });
    else if (refilled.has(model.name))
      fills.set(model.name, refill(model, diff ?? diffDatasource(current, model), views));
    else if (diff) fills.set(model.name, { kind: "alter", diff });
  }
  return fills;
}

/** Undefined for a new table, and for one that stays as it is. */
function diffOf(live: Catalog, model: DatasourceModel): DatasourceDiff | undefined {
  const current = live.datasources.get(model.name)?.model;
  const diff = current && current !== model ? diffDatasource(current, model) : undefined;
  return diff?.needs === "none" ? undefined : diff;
}

function needsCopy(model: DatasourceModel, diff: DatasourceDiff | undefined): boolean {
  return diff !== undefined && (diff.needs === "rewrite" || model.forwardQuery !== undefined);
}

function refill({ forwardQuery: query }: DatasourceModel, diff: DatasourceDiff, views: readonly View[]): Fill {
  return query === undefined && views.length > 0 ? { kind: "views", views } : { kind: "forward", diff, query };
}

/** The live view that this one replaces: the same pipe, writing to the same datasource. */
export function predecessorOf(view: View, before: Lineage): View | undefined {
  return before.views.find(({ pipe, target }) => pipe.name === view.pipe.name && target === view.target);
}

/** Whether the rows in a view's target are no longer what the view would have written. */
function isRedefined(view: View, { before, after }: Sides): boolean {
  const previous = predecessorOf(view, before);
  if (!previous) return true;
  return !view.altersInPlace && before.queryMeaning(previous.pipe) !== after.queryMeaning(view.pipe);
}

/** Orders datasources so that each comes after those its views read. Joins may form a cycle; sources may not. */
export function fillOrder(fills: Fills): string[] {
  const waiting = new Map([...fills].map(([name, fill]) => [name, "views" in fill ? fill.views : []]));
  const order: string[] = [];
  while (waiting.size > 0) {
    const readyBy = (inputs: (view: View) => readonly (string | undefined)[]): string[] =>
      [...waiting]
        .filter(([name, views]) => views.flatMap(inputs).every((input = name) => input === name || !waiting.has(input)))
        .map(([name]) => name);
    const free = readyBy((view) => view.reads);
    const next = free.length > 0 ? free : readyBy((view) => [view.source]).slice(0, 1);
    if (next.length === 0) throw new Error("Materialized views form a cycle.");
    order.push(...next);
    next.forEach((name) => waiting.delete(name));
  }
  return order;
}
