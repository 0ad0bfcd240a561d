import { UserError } from "../../../../sdk/schema/user-error";
import { formatFinding, formatPart } from "../../../plan";
import { partsOf } from "../../../plan/format/text";
import type { Finding, Plan, ResourcePlan, Severity } from "../../../plan/plan-types";
import { log } from "../engine-log";
import { describeKey, describeKeys } from "../ownership";
import type { Change } from "./plan-change";

/** Where each piece of a plan is printed. Undefined puts it under the stack. */
export interface Audience {
  readonly whole?: string;
  urnOf(resource: Pick<ResourcePlan, "kind" | "name">): string | undefined;
}

const isError = ({ severity }: Finding): boolean => severity === "error";

function severityOf(findings: readonly Finding[]): Severity {
  if (findings.some(isError)) return "error";
  return findings.some(({ severity }) => severity === "warning") ? "warning" : "info";
}

function adoptionLine({ adopted, plan }: Change): string[] {
  if (adopted.length === 0) return [];
  return [`Adopted: ${describeKeys(adopted)}.${plan.changes ? "" : " Nothing in Tinybird changes."}`];
}

/** Prints each part of the plan under the resource it concerns. */
export async function showChange(change: Change, audience: Audience): Promise<void> {
  const { plan, sides } = change;
  const parts = partsOf(plan).flatMap((part) => {
    const text = formatPart(part);
    return text === undefined ? [] : [log(severityOf(part.findings), text, audience.urnOf(part))];
  });
  await Promise.all(parts);
  const kept = [...sides.needed].map((key) => `The ${describeKey(key)} stays, because something that stays uses it.`);
  for (const line of [...adoptionLine(change), ...kept, ...change.remarks]) await log("info", line, audience.whole);
  for (const finding of plan.findings) {
    if (!isError(finding)) await log(finding.severity, formatFinding(finding), audience.whole);
  }
}

/** The gate. It is in a hook because an error logged by the program does not stop `up --skip-preview`. */
export function requireUnblocked(plan: Plan): void {
  if (!plan.blocked) return;
  const parts = partsOf(plan).filter(({ findings }) => findings.some(isError));
  const names = parts.map(({ kind, name }) => `${kind} "${name}"`).join(", ");
  const summary = `The plan is blocked${names && ` by errors in ${names}`}. Nothing was changed.`;
  throw new UserError([summary, ...plan.findings.filter(isError).map(formatFinding)].join("\n"));
}

/** Every error of a plan that was not printed part by part. */
export function errorsOf(plan: Plan): string[] {
  const ofParts = partsOf(plan).flatMap(({ kind, name, findings }) =>
    findings.filter(isError).map((finding) => `${kind} "${name}": ${formatFinding(finding)}`),
  );
  return [...ofParts, ...plan.findings.filter(isError).map(formatFinding)];
}
