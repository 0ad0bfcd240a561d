import { UserError } from "../../../../sdk/schema/user-error";
import { build, listDeployments, liveIdOf } from "../../../api";
import { deploy } from "../../../api/deploy/deploy";
import type { Deployer, DeployJob, DeployOutcome } from "../../../api/deploy/job";
import { tidy } from "../../../api/deploy/turn";
import { growingPause } from "../../../api/pacing";
import type { ServerVerdict } from "../../../plan/plan-types";
import { log } from "../engine-log";
import { type Claim, claim, describeKey, release } from "../ownership";
import { configuredWaitMs } from "../stack-config";
import type { Target } from "../target";
import type { Intent } from "./intent";
import { jobOf } from "./job";
import { type Change, needsDeployment, planChange } from "./plan-change";
import { type Audience, requireUnblocked, showChange } from "./show-change";
import { claimOf } from "./takeover";

const PLANS = 25;

export interface ApplyOptions {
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
  readonly staged?: { readonly id: string; readonly digest: string };
  /** Whether `change.files` is what is live now. */
  readonly deployed: boolean;
}

export function deployerFor(target: Target, author: string, timeoutMs?: number): Deployer {
  return {
    api: target.api,
    notes: target.notes(author),
    waitMs: configuredWaitMs(),
    deadline: timeoutMs === undefined ? undefined : Date.now() + timeoutMs,
    // Unlike the engine's log, a hook's stdout is shown as it is written.
    report: (progress) => console.log(`Tinybird: ${progress}`),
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
  { change, job }: { readonly change: Change; readonly job: DeployJob },
  deployer: Deployer,
  options: ApplyOptions,
): Promise<Exclude<DeployOutcome, { kind: "refused" }>> {
  const { order } = change.intent;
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
  const deployer = { ...deployerFor(target, intent.order.author, options.timeoutMs), api: target.writable };
  const pause = growingPause(100);
  return target.inTurn(async () => {
    for (let round = 1, planned = options.planned; round <= PLANS; round++, planned = undefined) {
      const change = planned ?? (await planChange(target, intent));
      if (!planned && (round === 1 || change.plan.blocked)) await showChange(change, options.audience);
      requireUnblocked(change.plan);
      const base = change.workspace.deploymentId;
      if (!needsDeployment(change)) {
        if (liveIdOf(await listDeployments(deployer.api)) !== base) continue;
        await tidy(deployer);
        return { change, deploymentId: base, deployed: false };
      }

      const job = jobOf(change);
      const outcome = await attempt(target, { change, job }, deployer, options);
      if (outcome.kind === "moved") {
        deployer.report(`deployment ${outcome.liveId} went live in place of ${base}; planning again from it`);
        await pause();
        continue;
      }
      if (outcome.kind === "unchanged") return { change, deploymentId: base, deployed: false };
      await showWarnings(outcome.verdict, options);
      if (outcome.kind === "staged")
        return { change, deploymentId: base, staged: { id: outcome.id, digest: job.digest }, deployed: false };
      return { change, deploymentId: outcome.id, deployed: true };
    }
    throw new UserError(`Other deployments went live first ${PLANS} times. Nothing was changed; try again later.`);
  });
}
