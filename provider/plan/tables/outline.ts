import type { DatasourceModel } from "../../../sdk/schema/model";
import { keyOf } from "../../../sdk/schema/project-model";
import { finding } from "../codes";
import { actionOf, isForeign, type Context } from "../context";
import { sourceFields } from "../diff/canonical-parts";
import type { DatasourcePlan, Edit, Finding, TableSize } from "../plan-types";
import { remembered } from "../remembered";
import type { History } from "../risks/history-risk";
import { emptiedRisk, type Risk } from "../risks/risk";
import { counted, listed, sizeText } from "../words";
import { adviceOn, idleQueryAdvice, selectsAll, sizeAdvice } from "./advice";
import type { Decision, Decisions } from "./decide";
import { downstreamOf } from "./downstream";
import { creationEdits, fieldEdits, labelEdits, tableEdits } from "./edits";
import { reviewTable } from "./review";

/** A datasource's plan before its risks are weighed. */
export interface Outline
  extends
    Pick<DatasourcePlan, "method" | "summary" | "deploy">,
    Partial<Pick<DatasourcePlan, "edits" | "causes" | "generated" | "copies" | "downstream" | "findings">> {
  readonly risks?: readonly Risk[];
}

/** What the outlines of one plan share. */
export interface Tables {
  readonly context: Context;
  readonly decisions: Decisions;
  readonly history: History;
  readonly allowed: ReadonlySet<string>;
}

/** A plan that creates more datasources than this gives each one line. */
const MAX_CREATED_IN_FULL = 5;

/** The datasource with another forward query, or with none. */
export function withQuery(model: DatasourceModel, query: string | undefined): DatasourceModel {
  const { forwardQuery, ...rest } = model;
  if (forwardQuery === query) return model;
  return query === undefined ? rest : { ...rest, forwardQuery: query };
}

function sizeOf({ input: { sizes } }: Context, name: string | undefined): TableSize | undefined {
  return sizes && name !== undefined && Object.hasOwn(sizes, name) ? sizes[name] : undefined;
}

function withSize(summary: string, size: TableSize | undefined, verb = ""): string {
  const text = sizeText(size);
  return text === undefined ? summary : `${summary}, ${verb}${text}`;
}

/** The views that fill a datasource, and how much they read. */
function replay(context: Context, name: string): { views: string; size: TableSize | undefined } {
  const views = context.after.writersOf(name, "materialized");
  const sizes = views.map((view) => sizeOf(context, context.after.queryOf(view).source));
  const total = (field: keyof TableSize): number | undefined =>
    sizes.every((size) => size?.[field] !== undefined)
      ? sizes.reduce((sum, size) => sum + (size?.[field] ?? 0), 0)
      : undefined;
  const size = sizes.every(Boolean) ? { rows: total("rows"), bytes: total("bytes") } : undefined;
  return { views: listed(views.map((view) => view.name)), size };
}

function shapeOf(datasource: DatasourceModel): string {
  return datasource.columns.map(({ name }) => name).join();
}

const createdIn = remembered((context: Context) =>
  context.after.project.datasources.filter((model) => actionOf(context, model) === "create"),
);
const createdShapes = remembered(
  (context: Context) => new Map(createdIn(context).map((model) => [shapeOf(model), model.name])),
);

export function outlineDrop({ context }: Tables, live: DatasourceModel): Outline {
  const size = sizeOf(context, live.name);
  const successor = createdShapes(context).get(shapeOf(live));
  const renamed =
    `${successor} has the same columns. Renaming a datasource is a drop and a create: ${successor} does not get these ` +
    `rows. To keep them, leave the name as it is, or keep both until a copy pipe has moved them.`;
  return {
    method: "drop",
    summary: withSize("DROP", size),
    findings: successor === undefined ? [] : [finding("warning", "datasourceRenamed", renamed)],
    risks: [{ kind: "datasourceDropped", loss: live.name, message: `Dropping ${live.name} deletes all its rows.` }],
  };
}

export function outlineCreate({ context, history }: Tables, desired: DatasourceModel): Outline {
  // While an input is unknown, Pulumi's own diff cannot show the datafile, so this is the only place to see the schema.
  const inFull = createdIn(context).length <= MAX_CREATED_IN_FULL || context.undecided.has(keyOf(desired));
  const base = {
    method: "create",
    deploy: withQuery(desired, undefined),
    edits: inFull ? creationEdits(desired) : [],
  } as const;
  const views = context.after.writersOf(desired.name, "materialized");
  if (views.length === 0)
    return { ...base, summary: `CREATE with ${counted(desired.columns.length, "column")}, empty` };
  if (desired.backfill === "skip") return { ...base, summary: "CREATE without backfill (BACKFILL skip)" };
  if (context.input.method === "build") return { ...base, summary: 'CREATE without backfill (method "build")' };

  const { views: names, size } = replay(context, desired.name);
  const withHistory = views.filter((view) => context.before.datasources.has(context.after.queryOf(view).source ?? ""));
  const shortfalls =
    desired.engine.type === "Null" ? [] : withHistory.flatMap((view) => history.shortfall(view, desired) ?? []);
  const partial = shortfalls.map((reason) =>
    finding("warning", "partialBackfill", `${reason} is not in the backfill.`),
  );
  const summary = withSize(`CREATE and backfill from ${names}`, size, "reading ");
  return { ...base, summary, copies: size, findings: [...partial, ...sizeAdvice(size)] };
}

/**
 * An idle forward query is not sent, so that it cannot run by surprise. `SELECT *` on a view's target is, as it
 * guards the rows against a backfill that the rules did not foresee.
 */
function idle(context: Context, live: DatasourceModel, desired: DatasourceModel): Pick<Outline, "deploy" | "findings"> {
  if (isForeign(context, desired)) return { deploy: desired };
  // A build empties whatever it finds changed, so it gets the query that it has.
  if (context.input.method === "build") return { deploy: withQuery(desired, live.forwardQuery) };
  const guards = selectsAll(desired.forwardQuery) && context.after.writersOf(desired.name, "materialized").length > 0;
  return { deploy: guards ? desired : withQuery(desired, undefined), findings: idleQueryAdvice(live, desired) };
}

function editsOf(decision: Decision): Edit[] {
  const { live, desired } = decision;
  const source = fieldEdits(sourceFields(live.source), sourceFields(desired.source));
  return [...tableEdits(decision), ...source.filter(({ subject }) => subject !== "kind"), ...labelEdits(live, desired)];
}

function outlineBuild({ context }: Tables, decision: Decision): Outline {
  const { live, desired } = decision;
  const holdsRows = live.engine.type !== "Null" && !context.input.startsEmpty;
  const size = holdsRows ? sizeOf(context, live.name) : undefined;
  return {
    method: "rebuild",
    summary: withSize("RECREATE empty", size?.rows === 0 ? undefined : size, "losing "),
    deploy: withQuery(desired, undefined),
    edits: editsOf(decision).map(({ note, ...edit }) => (note === "renamed" ? { ...edit, note } : edit)),
    risks: holdsRows
      ? [emptiedRisk(live.name, 'Method "build" recreates a datasource that changes, where "deploy" migrates it')]
      : [],
  };
}

function outlineMethod({ context }: Tables, { live, desired, method, migration, handWritten }: Decision): Outline {
  if (method === "none")
    return { method, summary: "UPDATE, the table stays as it is", ...idle(context, live, desired) };
  if (method === "alter")
    return { method, summary: "ALTER in place, nothing copied; visible after promotion", deploy: desired };
  if (method === "rebuild") {
    const { views, size } = replay(context, desired.name);
    return { method, summary: withSize(`REBUILD from ${views}`, size, "reading "), copies: size, deploy: desired };
  }
  const copies = sizeOf(context, live.name);
  const deploy = isForeign(context, desired) ? desired : withQuery(desired, migration.forwardQuery);
  return { method, summary: withSize("REWRITE and backfill", copies), copies, deploy, generated: !handWritten };
}

export function outlineChange(tables: Tables, live: DatasourceModel, desired: DatasourceModel): Outline {
  const { context, decisions, history, allowed } = tables;
  const decision = decisions.byName.get(desired.name);
  if (!decision) return { method: "none", summary: "no change", ...idle(context, live, desired) };
  if (context.input.method === "build") return outlineBuild(tables, decision);
  const outline = outlineMethod(tables, decision);
  const reviews = reviewTable(context, history, decision, allowed);
  const findings: Finding[] = [
    ...reviews.flatMap((review) => review.findings ?? []),
    ...adviceOn(context, decision),
    ...sizeAdvice(outline.copies),
  ];
  return {
    ...outline,
    edits: editsOf(decision),
    causes: decision.causes,
    downstream: downstreamOf(context, decisions, decision),
    risks: reviews.flatMap((review) => review.risks ?? []),
    findings: [...findings, ...(outline.findings ?? [])],
  };
}
