import type { DatasourcePlan, Edit, Finding, Plan, ResourcePlan } from "../plan-types";
import { counted, oneLine, shortened } from "../words";

/** A change longer than this does not push every note to the right. */
const WIDEST_ALIGNED = 40;

/** `error TB201: 37 rows cannot become UUID ...` */
export function formatFinding({ severity, code, message }: Finding): string {
  return `${severity} ${code}: ${message}`;
}

/** Edits as aligned columns. */
export function formatEdits(edits: readonly Edit[]): string[] {
  const widthOf = (texts: readonly string[]): number =>
    Math.max(0, ...texts.map(({ length }) => (length > WIDEST_ALIGNED ? 0 : length)));
  const subjectWidth = widthOf(edits.flatMap(({ subject, change }) => (change ? [subject] : [])));
  const heads = edits.map(
    ({ sign, subject, change }) => `${sign} ${change ? `${subject.padEnd(subjectWidth)}  ${change}` : subject}`,
  );
  const headWidth = widthOf(heads);
  return edits.map(({ note }, at) => (note ? `${heads[at]?.padEnd(headWidth)}  ${note}` : (heads[at] ?? "")));
}

function movesRows({ method }: DatasourcePlan): boolean {
  return method === "alter" || method === "rewrite" || method === "rebuild";
}

/** The forward query with its label, when it runs. */
export function forwardQueryOf(part: DatasourcePlan): { readonly label: string; readonly sql: string } | undefined {
  if (part.method !== "rewrite" || part.forwardQuery === null) return undefined;
  return { label: `forward query (${part.generated ? "generated" : "hand-written"})`, sql: part.forwardQuery };
}

/** What a change loses, as `allowDataLoss` names it. */
export function lossOf(part: DatasourcePlan): string {
  return part.losesData ? part.losses.join(", ") : "none";
}

/** `events: REWRITE and backfill, 1.2M rows (84 MB)` */
export function headlineOf(part: ResourcePlan): string {
  if (part.kind === "datasource") return `${part.name}: ${part.summary}`;
  return `${part.kind} ${part.name}: ${part.action === "none" ? "no change" : part.action.toUpperCase()}`;
}

function datasourceLines(part: DatasourcePlan): string[] {
  const query = forwardQueryOf(part);
  return [
    part.causes.length > 0 && `because ${shortened(part.causes).join("; ")}`,
    query && `${query.label}: ${part.generated ? oneLine(query.sql) : query.sql}`,
    movesRows(part) && `data lost: ${lossOf(part)}`,
  ].filter((line) => typeof line === "string");
}

/** Whether a part changes, or has anything to say. */
export function isNoteworthy(part: ResourcePlan): boolean {
  return part.action !== "none" || part.findings.length > 0 || (part.kind === "datasource" && part.method !== "none");
}

function textOf(part: ResourcePlan): string {
  const table = part.kind === "datasource" ? part : undefined;
  const lines = [
    ...formatEdits(part.edits),
    ...(table ? datasourceLines(table) : []),
    ...part.findings.map(formatFinding),
    ...(table?.downstream.length ? [`downstream: ${shortened(table.downstream).join("; ")}`] : []),
  ];
  return [headlineOf(part), ...lines.map((line) => line.replaceAll("\n", "\n    "))].join("\n  ");
}

/** The text to print under one resource. Undefined when it would add nothing to Pulumi's own line. */
export function formatPart(part: ResourcePlan): string | undefined {
  const saysMore = part.kind === "datasource" || part.edits.length > 0 || part.findings.length > 0;
  return isNoteworthy(part) && saysMore ? textOf(part) : undefined;
}

/** Every part, in the order in which a plan is read. */
export function partsOf(plan: Plan): ResourcePlan[] {
  return [...plan.connections, ...plan.datasources, ...plan.pipes, ...plan.tokens];
}

/** `2 to create, 1 to update. Blocked by 1 error.` */
export function conclusionOf(plan: Plan): string {
  const parts = partsOf(plan);
  const counts = (["create", "update", "delete"] as const).flatMap((action) => {
    const { length } = parts.filter((part) => part.action === action);
    return length === 0 ? [] : [`${length} to ${action}`];
  });
  const errors = [...plan.findings, ...parts.flatMap(({ findings }) => findings)].filter(
    ({ severity }) => severity === "error",
  );
  const changes = counts.length === 0 ? "No changes." : `${counts.join(", ")}.`;
  if (plan.blocked) return `${changes} Blocked by ${counted(errors.length, "error")}.`;
  return counts.length === 0
    ? changes
    : `${changes} ${plan.destructive ? "Data is lost, with consent." : "No data is lost."}`;
}

/** The whole plan, for a terminal. */
export function formatPlan(plan: Plan): string {
  return [
    ...partsOf(plan).filter(isNoteworthy).map(textOf),
    ...plan.findings.map(formatFinding),
    conclusionOf(plan),
  ].join("\n\n");
}
