import { keyOf, projectOf, resourcesOf } from "../../../../sdk/schema/project-model";
import { UserError } from "../../../../sdk/schema/user-error";
import { build, listDeployments, liveIdOf } from "../../../api";
import { deploy } from "../../../api/deploy/deploy";
import type { Deployer, DeployJob, DeployOutcome } from "../../../api/deploy/job";
import { tidy } from "../../../api/deploy/turn";
import { keysOf } from "../../../api/deployment-reply";
import { digestOf } from "../../../api/digest";
import { growingPause } from "../../../api/pacing";
import { planProject } from "../../../plan";
import type { Action, ServerVerdict } from "../../../plan/plan-types";
import { log } from "../engine-log";
import { type Claim, claim, describeKey, release } from "../ownership";
import { configuredWaitMs } from "../stack-config";
import type { Target } from "../target";
import type { Intent } from "./intent";
import { type Change, claimOf, needsDeployment, planChange } from "./plan-change";
import { fileParts } from "./request";
import { type Audience, errorsOf, requireUnblocked, showChange } from "./show-change";

const PLANS = 25;

export interface ApplyOptions {
  /** Tells this stack's deployments from everybody else's. */
  readonly deployerId: string;
  readonly audience: Audience;
  readonly timeoutMs?: number;
  /** The plan that was shown, if one was. */
  readonly planned?: Change;
  /** How new resources are claimed. @default all under one claim */
  readonly groupClaims?: (claims: readonly Claim[]) => (readonly Claim[])[];
}

export interface Applied {
  readonly change: Change;
  /** The live deployment afterwards. */
  readonly deploymentId: string;
  readonly stagedId?: string;
  /** Whether `change.files` is what is live now. */
  readonly deployed: boolean;
}

export function deployerFor(target: Target, deployerId: string, timeoutMs?: number): Deployer {
  return {
    api: target.api,
    notes: target.notes(deployerId),
    waitMs: configuredWaitMs(),
    deadline: timeoutMs === undefined ? undefined : Date.now() + timeoutMs,
    // Unlike the engine's log, a hook's stdout is shown as it is written.
    report: (progress) => console.log(`Tinybird: ${progress}`),
  };
}

/** Holds the server's account of the deployment against the plan, by the same rules as the preview's check. */
function approve({ input, sides }: Change, server: ServerVerdict): void {
  const unplanned = keysOf(server, "deleted").filter((key) => !sides.removed.has(key));
  const deferred = [...sides.deferred].flatMap((key) => sides.live.get(key) ?? []);
  const desired = projectOf([...resourcesOf(input.desired), ...deferred], input.desired.tokens);
  const objections =
    unplanned.length > 0
      ? unplanned.map((key) => `${describeKey(key)} would be deleted`)
      : errorsOf(planProject({ ...input, desired, server }));
  if (objections.length === 0) return;
  const summary = "Tinybird would do more than the plan says, so the deployment was discarded. Live is as it was.";
  throw new UserError([summary, ...objections].join("\n  - "));
}

function jobOf(change: Change): DeployJob {
  const { plan, sides, files, workspace, intent } = change;
  const keys = (action: Action): string[] =>
    fileParts(plan).flatMap((part) => (part.action === action ? [keyOf(part)] : []));
  const expected = { created: keys("create"), changed: keys("update"), deleted: [...sides.removed] };
  const edited = new Set([...expected.created, ...expected.changed]);
  const edits = files.filter((file) => edited.has(keyOf(file))).map((file) => `${keyOf(file)}\n${file.text}`);
  const losesNow = plan.datasources.some((part) => part.losesData && !sides.deferred.has(keyOf(part)));
  return {
    project: { files, vendored: workspace.vendored },
    base: workspace.deploymentId,
    digest: digestOf(JSON.stringify([edits.sort(), expected.deleted.sort()]), 10),
    expected,
    destructive: plan.destructive && losesNow,
    promote: intent.order.promote === "auto",
    approve: (verdict) => approve(change, verdict),
  };
}

/** A build has no staging, so all that can be done is to look just before that nothing moved. */
async function buildJob({ api }: Deployer, job: DeployJob, withConnections: boolean): Promise<DeployOutcome> {
  const liveId = liveIdOf(await listDeployments(api));
  if (liveId !== job.base) return { kind: "moved", liveId };
  const verdict = await build(api, job.project, { withConnections });
  return verdict.accepted
    ? { kind: "live", id: liveIdOf(await listDeployments(api)), verdict }
    : { kind: "refused", verdict };
}

function refusal({ messages }: ServerVerdict): UserError {
  const errors = messages.filter(({ severity }) => severity === "error");
  const lines = errors.map(({ key, message }) => (key === undefined ? message : `${describeKey(key)}: ${message}`));
  return new UserError(["Tinybird refused the deployment. Live is as it was.", ...lines].join("\n  - "));
}

async function attempt(
  target: Target,
  change: Change,
  deployer: Deployer,
  options: ApplyOptions,
): Promise<Exclude<DeployOutcome, { kind: "refused" }>> {
  const { order } = change.intent;
  const job = jobOf(change);
  const claims = job.expected.created.flatMap((key) => change.sides.ours.get(key) ?? []).map(claimOf);
  // On a branch everything in the program is the stack's own, claimed or not.
  const groups = target.branch === undefined ? (options.groupClaims?.(claims) ?? [claims]) : [];
  await Promise.all(groups.map((group) => claim(target, order, group)));
  try {
    const outcome = await (order.method === "build" ? buildJob(deployer, job, order.connect) : deploy(deployer, job));
    if (outcome.kind === "refused") throw refusal(outcome.verdict);
    return outcome;
  } catch (error) {
    // The claims stand only while a deployment of ours may exist.
    if (!(await deployer.notes.mayHaveAny()))
      await Promise.allSettled(groups.map((group) => release(target, order, group)));
    throw error;
  } finally {
    target.forgetLists();
  }
}

async function showWarnings({ messages }: ServerVerdict, { audience }: ApplyOptions): Promise<void> {
  for (const { key, severity, message } of messages) {
    const about = key === undefined ? "" : ` on ${describeKey(key)}`;
    if (severity === "warning") await log("warning", `Tinybird${about}: ${message}`, audience.whole);
  }
}

/** Makes the intent live in one deployment. When somebody else's gets in first, plans again from theirs. */
export function applyChange(target: Target, intent: Intent, options: ApplyOptions): Promise<Applied> {
  const deployer = { ...deployerFor(target, options.deployerId, options.timeoutMs), api: target.writable };
  const pause = growingPause(100);
  return target.inTurn(async () => {
    for (let round = 1, planned = options.planned; round <= PLANS; round++, planned = undefined) {
      const change = planned ?? (await planChange(target, intent));
      if (!planned && (round === 1 || change.plan.blocked)) await showChange(change, options.audience);
      requireUnblocked(change.plan);
      const base = change.workspace.deploymentId;
      if (!needsDeployment(change)) return tidy(deployer).then(() => ({ change, deploymentId: base, deployed: false }));

      const outcome = await attempt(target, change, deployer, options);
      if (outcome.kind === "moved") {
        deployer.report(`deployment ${outcome.liveId} went live in place of ${base}; planning again from it`);
        await pause();
        continue;
      }
      if (outcome.kind === "unchanged") return { change, deploymentId: base, deployed: false };
      await showWarnings(outcome.verdict, options);
      if (outcome.kind === "staged") return { change, deploymentId: base, stagedId: outcome.id, deployed: false };
      return { change, deploymentId: outcome.id, deployed: true };
    }
    throw new UserError(`Other deployments went live first ${PLANS} times. Nothing was changed; try again later.`);
  });
}
