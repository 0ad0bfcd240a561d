import { expiringRules, lifetimeOf } from "../../../provider/plan/sql/ttl";
import type { DatasourceModel } from "../../../sdk/schema/model";
import { significantTokens, splitTopLevel } from "../../../sdk/schema/sql/tokenize";
import { unquote } from "../../../sdk/schema/sql/quote";
import type { Feedback } from "../feedback";
import type { DataMovement } from "../project/changes";
import type { View } from "../project/lineage";
import { predecessorOf, type Fill, type Fills, type Sides } from "./decide";

export const NEEDS_FLAG = "This is a destructive operation: deploy with --allow-destructive-operations to confirm it.";

interface Review extends Sides {
  readonly destructive: boolean;
  readonly feedback: Feedback;
}

/** Refuses the migrations that Tinybird refuses, and warns of those that may lose rows. */
export function reviewMigration(fills: Fills, review: Review): void {
  for (const model of review.after.project.datasources) {
    const fill = fills.get(model.name);
    if (fill?.kind === "forward") reviewForward(model, fill, review);
    else if (fill?.kind === "views") fill.views.forEach((view) => reviewRebuild(model, view, review));
    else if (
      !fill &&
      model.forwardQuery !== undefined &&
      !review.live.datasources.get(model.name)?.model.forwardQuery
    ) {
      review.feedback.warn(model, "The table does not change, so the FORWARD_QUERY is not run.");
    }
  }
  for (const view of review.after.views.filter(({ altersInPlace }) => altersInPlace)) {
    const previous = predecessorOf(view, review.before);
    if (!previous || previous.source === view.source) continue;
    review.feedback.error(
      view.pipe,
      `DEPLOYMENT_METHOD alter cannot change a view's source (${previous.source} to ${view.source}). Remove it; to keep ` +
        `the rows of ${view.target}, give that datasource the FORWARD_QUERY SELECT *.`,
    );
  }
}

/** The `data_movements` of a deployment. */
export function movementsOf(fills: Fills): DataMovement[] {
  return [...fills].flatMap(([name, fill]): DataMovement[] => {
    if (fill.kind === "forward") return [{ datasource_name: name, kind: "backfill_with_forward_query" }];
    const views = fill.kind === "views" ? fill.views : [];
    return views.map(({ pipe }) => ({
      datasource_name: name,
      kind: "backfill_with_mv_queries",
      source_mv_name: pipe.name,
    }));
  });
}

function reviewForward(
  model: DatasourceModel,
  { diff, query }: Fill & { kind: "forward" },
  { feedback }: Review,
): void {
  if (query === undefined) {
    const retyped = diff.kept.filter(({ fields }) => fields.includes("type"));
    const differences = [
      ...retyped.map(({ before, after }) => `${after.name} changes from ${before.type} to ${after.type}`),
      ...diff.added.map(({ name }) => `${name} is added`),
      ...diff.dropped.map(({ name }) => `${name} is removed`),
    ];
    if (differences.length === 0) return;
    return feedback.error(
      model,
      `The table must be rewritten, and its columns differ from the live ones (${differences.join("; ")}). ` +
        "Add a FORWARD_QUERY that turns the live rows into the new schema.",
    );
  }
  if (
    diff.needs === "none" &&
    !/^select \*$/i.test(
      significantTokens(query)
        .map(({ text }) => text)
        .join(" "),
    )
  ) {
    return feedback.error(model, "The datasource has not changed, so its FORWARD_QUERY must be SELECT *.");
  }
  // A query that reads a dropped column carries its values over, as in a rename. An ALTER would lose them.
  const carriesValues = significantTokens(query).some(
    ({ kind, text }) => kind !== "string" && diff.dropped.some(({ name }) => name === unquote(text)),
  );
  if (diff.needs === "alter" && !carriesValues) {
    feedback.warn(model, "The FORWARD_QUERY makes this a full rewrite. Without it, the change would be an ALTER.");
  }
  const overwritten = overwrittenBy(
    query,
    diff.kept.map(({ before }) => before.name),
  );
  if (overwritten.length > 0) {
    feedback.warn(
      model,
      `The FORWARD_QUERY overwrites the live values of ${overwritten.join(", ")}. Remove it if it is left from an earlier deployment.`,
    );
  }
}

/** The live columns that the query computes from no live column at all, such as `'' AS country`. */
function overwrittenBy(query: string, columns: readonly string[]): string[] {
  return splitTopLevel(query).flatMap((item) => {
    const tokens = significantTokens(item).filter(({ kind }) => kind === "word" || kind === "quoted");
    const words = tokens.map(({ text }) => unquote(text));
    const [keyword = "", alias = ""] = words.slice(-2);
    const reads = words.slice(0, -2).some((word) => columns.includes(word) || word === "COLUMNS");
    return keyword.toUpperCase() === "AS" && columns.includes(alias) && !reads ? [alias] : [];
  });
}

function reviewRebuild(target: DatasourceModel, view: View, { live, after, destructive, feedback }: Review): void {
  const source = after.project.datasources.find(({ name }) => name === view.source);
  const liveSource = live.datasources.get(view.source ?? "")?.model;
  const exists = live.datasources.has(target.name);
  if (!source || target.engine.type === "Null" || (!exists && !liveSource)) return;

  const lead = `It is backfilled by ${view.pipe.name} from ${source.name}, which`;
  const remedy = exists ? " Add a FORWARD_QUERY to keep the live rows." : "";
  if (source.engine.type === "Null") {
    feedback.warn(target, `${lead} has the Null engine and stores no rows.${remedy}`);
  } else if (Math.min(retention(source), retention(liveSource)) < retention(target)) {
    const message = `${lead} has a shorter TTL, so older history will be missing.${remedy}`;
    if (exists && !destructive) feedback.error(target, `${message} ${NEEDS_FLAG}`);
    else feedback.warn(target, message);
  }
}

/** How many seconds a datasource keeps its shortest-lived rows. */
function retention(model: DatasourceModel | undefined): number {
  return Math.min(...expiringRules(model?.engine.ttl).map((rule) => lifetimeOf(rule).seconds));
}
