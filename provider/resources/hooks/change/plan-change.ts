import type { Datafile } from "../../../../sdk/schema/model";
import { keyOf } from "../../../../sdk/schema/project-model";
import { type LiveWorkspace, readWorkspace, runProbes } from "../../../api";
import { planProject } from "../../../plan";
import type { Plan, PlanInput } from "../../../plan/plan-types";
import { describeKeys } from "../ownership";
import { run } from "../run";
import type { Target } from "../target";
import { askServer } from "./ask-server";
import type { Intent } from "./intent";
import { planInputOf } from "./plan-input";
import { rememberPreviewed, withPreviewed } from "./previewed";
import { changedKeys, filesToSend } from "./request";
import { knownTexts, type Sides, sidesOf } from "./sides";
import { takeOver } from "./takeover";

/** An intent, worked out against what is live. */
export interface Change {
  readonly intent: Intent;
  readonly workspace: LiveWorkspace;
  readonly sides: Sides;
  /** What the plan was made from, apart from the server's verdict. */
  readonly input: PlanInput;
  readonly plan: Plan;
  /** The whole project to deploy. It still has the deferred datasources. */
  readonly files: readonly Datafile[];
  /** Keys that were live and become ours. */
  readonly adopted: readonly string[];
  /** What the plan itself does not say, such as what could not be checked yet. */
  readonly remarks: readonly string[];
}

type Draft = Pick<Change, "sides" | "input" | "plan" | "remarks">;

/** Whether the deployment itself changes anything. Deferred drops are not its work. */
export function needsDeployment({ plan, sides }: Change): boolean {
  return [...changedKeys(plan)].some((key) => !sides.deferred.has(key));
}

/**
 * A new branch has a copy of every pipe of its parent, also of those that this program has removed. The stack never
 * owned them, so they would block the very change that removes them from production. Those that break are let go.
 */
function brokenCopies(target: Target, intent: Intent, { input, plan }: Draft): string[] {
  if (target.branch === undefined || run.adoptedBranches.has(target.branch) || !intent.deferDrops) return [];
  const broken = plan.pipes.filter(({ findings }) => findings.some(({ severity }) => severity === "error")).map(keyOf);
  return broken.filter(
    (key) => input.foreign?.has(key) && !intent.elsewhere?.includes(key) && !intent.dropped.includes(key),
  );
}

function draft(target: Target, intent: Intent, workspace: LiveWorkspace, letGo: readonly string[] = []): Draft {
  const sides = sidesOf(intent, workspace);
  const input = planInputOf(target, intent, workspace, sides);
  const remarks = [
    `The branch's copy of ${describeKeys(letGo)} is removed: this change breaks it, and the program does not declare it. In production that is an error, unless this stack's program owned it.`,
  ];
  const result = { sides, input, plan: planProject(input), remarks: letGo.length > 0 ? remarks : [] };
  const copies = brokenCopies(target, intent, result);
  if (copies.length === 0) return result;
  const owned = new Map([...intent.owned, ...copies.map((key) => [key, undefined] as const)]);
  return draft(target, { ...intent, owned, dropped: [...intent.dropped, ...copies] }, workspace, [...letGo, ...copies]);
}

async function withProbes(target: Target, { order }: Intent, drafted: Draft): Promise<Draft> {
  if (order.probe === false || drafted.plan.probes.length === 0) return drafted;
  const input = {
    ...drafted.input,
    probes: await runProbes(target.api, drafted.plan.probes, order.probe.timeoutSeconds),
  };
  return { ...drafted, input, plan: planProject(input) };
}

/** Reads what is live and plans the intent against it. Writes nothing. */
export async function planChange(target: Target, intent: Intent): Promise<Change> {
  const { preview } = intent.order;
  const known = intent.known && { deploymentId: intent.known.deploymentId, texts: knownTexts(intent) };
  const actual = await readWorkspace(target.api, { known });
  const workspace = preview ? withPreviewed(target, intent, actual) : actual;
  const drafted = draft(target, intent, workspace);
  const adopted = await takeOver(target, intent, workspace, drafted.sides);
  const probed = await withProbes(target, intent, drafted);
  const change = { ...probed, intent, workspace, adopted, files: filesToSend(intent, probed.sides, probed.plan) };
  // An update needs no check: the deployment's own reply is compared with the plan before anything goes live.
  if (!preview || !change.plan.changes) return change;
  rememberPreviewed(target, intent, change.plan);
  return askServer(target, change, workspace !== actual);
}
