import type { DatasourceModel, PipeModel } from "../../../sdk/schema/model";
import type { Migration } from "../carry/carry-type";
import { generateMigration } from "../carry/generated-query";
import { readMigration, renamesIn } from "../carry/written-query";
import { actionOf, type Context } from "../context";
import { diffDatasource, isMetaColumn, type DatasourceDiff } from "../diff/diff-datasource";
import { pendingRenames } from "../diff/renames";
import { append, targetOf } from "../lineage";

/** How a datasource that both sides have gets from one to the other. */
export interface Decision {
  readonly live: DatasourceModel;
  readonly desired: DatasourceModel;
  readonly diff: DatasourceDiff;
  /** What the table's own edits need, hints included. */
  readonly needs: DatasourceDiff["needs"];
  readonly method: "none" | "alter" | "rewrite" | "rebuild";
  /** Only a rewrite runs it. For the other methods it still says which live column each new one stands for. */
  readonly migration: Migration;
  readonly handWritten: boolean;
  /** Whether a column hint has work to do. */
  readonly hinted: boolean;
  readonly causes: readonly string[];
}

export interface Decisions {
  /** Only for the datasources that change or are backfilled. */
  readonly byName: ReadonlyMap<string, Decision>;
  /** By datasource, the ones that are backfilled because it is. */
  readonly followers: ReadonlyMap<string, readonly string[]>;
}

/** `data_movements` calls a rebuild this. */
export const FROM_VIEWS = "backfill_with_mv_queries";
/** The cause of a backfill that only the server knows of. */
export const SERVER_CAUSE = "Tinybird says so";

function decideOne(
  context: Context,
  live: DatasourceModel,
  desired: DatasourceModel,
  causes: readonly string[],
): Decision {
  const written = desired.forwardQuery;
  const renames = written === undefined ? pendingRenames(live, desired) : renamesIn(written, live, desired);
  const diff = diffDatasource(live, desired, renames);
  const generated = generateMigration(live, desired, diff);
  const hinted = written === undefined && generated.carries.some((carry) => carry.hinted);
  const onlyMeta =
    diff.added.every((column) => isMetaColumn(desired, column)) &&
    [diff.dropped, diff.engine, diff.addedIndexes, diff.droppedIndexes].every((list) => list.length === 0) &&
    !diff.kept.some(({ madeNullable }) => madeNullable);
  const needs = hinted || diff.needs === "rewrite" ? "rewrite" : onlyMeta ? "none" : "alter";

  const backfilled = causes.length > 0 || needs === "rewrite" || (needs === "alter" && written !== undefined);
  const carriesRows = written !== undefined || hinted || desired.hints?.keepRows === true;
  const fromViews = !carriesRows && context.after.writersOf(desired.name, "materialized").length > 0;
  const method = backfilled ? (fromViews ? "rebuild" : "rewrite") : needs;
  const handWritten = method === "rewrite" && written !== undefined;
  const migration = handWritten ? readMigration(written, live, desired) : generated;
  return { live, desired, diff, needs, method, migration, handWritten, hinted, causes };
}

/** How a view differs from the live one that writes to the same datasource. */
export function viewChange({ before, after }: Context, view: PipeModel): "none" | "new" | "source" | "query" {
  const live = before.pipes.get(view.name);
  if (live?.role.kind !== "materialized" || targetOf(live) !== targetOf(view)) return "new";
  if (before.queryMeaning(live) === after.queryMeaning(view)) return "none";
  return before.queryOf(live).source === after.queryOf(view).source ? "query" : "source";
}

/** Whether a view asks for `DEPLOYMENT_METHOD alter`. */
export function altersInPlace({ role }: PipeModel): boolean {
  return role.kind === "materialized" && role.deploymentMethod === "alter";
}

function viewCauses(context: Context): Map<string, string[]> {
  const causes = new Map<string, string[]>();
  for (const name of context.affected) {
    const view = context.after.pipes.get(name);
    if (view?.role.kind !== "materialized") continue;
    const change = viewChange(context, view);
    const target = view.role.datasource;
    if (change === "new") append(causes, target, `${name} is a new view into it`);
    if (change === "source") append(causes, target, `${name} now reads ${context.after.queryOf(view).source}`);
    if (change === "query" && !altersInPlace(view)) append(causes, target, `the query of ${name} changes`);
  }
  return causes;
}

function isBackfilled({ method }: Decision): boolean {
  return method === "rewrite" || method === "rebuild";
}

/** Applies Tinybird's rules: each table's own edits, its views, then whatever is downstream of a backfill. */
export function decideTables(context: Context): Decisions {
  const { before, after, input } = context;
  const causes = viewCauses(context);
  const byName = new Map<string, Decision>();
  const followers = new Map<string, string[]>();
  const moved = new Set<string>();

  const visit = (names: Iterable<string>): void => {
    const waiting = [...names];
    for (const name of waiting) {
      const [live, desired] = [before.datasources.get(name), after.datasources.get(name)];
      if (!live || !desired || moved.has(name)) continue;
      // The list is shared with the decision, so a cause that turns up later is still shown.
      const own = causes.get(name) ?? [];
      const decision = decideOne(context, live, desired, own);
      causes.set(name, own);
      byName.set(name, decision);
      if (!isBackfilled(decision)) continue;
      moved.add(name);
      const views = after.allReadersOf([name]).filter((pipe) => pipe.role.kind === "materialized");
      const targets = views
        .filter((view) => after.queryOf(view).tables.includes(name))
        .flatMap((view) => targetOf(view) ?? []);
      for (const target of new Set(targets.filter((target) => target !== name))) {
        append(causes, target, `${name}, upstream, is ${decision.method === "rewrite" ? "rewritten" : "rebuilt"}`);
        append(followers, name, target);
        waiting.push(target);
      }
    }
  };

  const updated = after.project.datasources.filter((model) => actionOf(context, model) === "update");
  visit([...updated.map(({ name }) => name), ...causes.keys()]);
  // The server decides: a backfill that the rules did not foresee is judged like any other.
  const unforeseen = new Set(
    input.server?.movements.map(({ datasource }) => datasource).filter((name) => !moved.has(name)),
  );
  for (const name of unforeseen) append(causes, name, SERVER_CAUSE);
  visit(unforeseen);
  return { byName, followers };
}

/** A build migrates nothing. Only the datasources that change themselves, by our rules or the server's, are touched. */
export function decideBuild(context: Context): Decisions {
  const changed = new Set(context.input.server?.datasources.changed);
  const decisions = context.after.project.datasources.flatMap((desired) => {
    const live = context.before.datasources.get(desired.name);
    const touched = live && (changed.has(desired.name) || actionOf(context, desired) === "update");
    return touched ? [[desired.name, decideOne(context, live, desired, [])] as const] : [];
  });
  return { byName: new Map(decisions), followers: new Map() };
}
