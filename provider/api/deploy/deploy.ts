import type { ServerVerdict } from "../../plan/plan-types";
import { ApiError } from "../api-error";
import { isBusy, keysOf, type Submission, verdictOf, verdictOfSubmission } from "../deployment-reply";
import { listDeployments, liveIdOf, submitDeployment } from "../deployments";
import { growingPause } from "../pacing";
import { type Deployer, type DeployJob, type DeployOutcome, SENDING, SENT } from "./job";
import { awaitReady, hasFailed, promote, remove } from "./steps";
import { takeTurn } from "./turn";

const LOST_REPLIES = 4;
const BUSY_REPLIES = 30;

interface Started {
  readonly kind: "started";
  readonly id: string;
  /** Whether it is certainly ours. If not, it is never removed, and what it made live is read back. */
  readonly proven: boolean;
  readonly verdict?: ServerVerdict;
}

/**
 * Whether the server wants its destructive flag only for removing pipes or connections. The flag covers the whole
 * request, so it is never added when the server also means to drop or rebuild a table.
 */
export function wantsHarmlessFlag(verdict: ServerVerdict, deleted: readonly string[]): boolean {
  const asked = verdict.messages.some(({ severity, message }) => severity === "error" && /destructive/i.test(message));
  const rebuilds = verdict.movements.some(({ kind }) => kind !== "backfill_with_forward_query");
  const unplanned = keysOf(verdict, "deleted").some((key) => !deleted.includes(key));
  const tableAtStake = rebuilds || deleted.some((key) => key.endsWith(".datasource"));
  return !verdict.accepted && asked && deleted.length > 0 && !unplanned && !tableAtStake;
}

async function submit({ api }: Deployer, job: DeployJob): Promise<Submission> {
  const reply = await submitDeployment(api, job.project, job.destructive);
  const again = !job.destructive && wantsHarmlessFlag(verdictOfSubmission(reply), job.expected.deleted);
  return again ? submitDeployment(api, job.project, true) : reply;
}

/** Gets the job into the staging slot, at most once. */
async function start(deployer: Deployer, job: DeployJob): Promise<Started | DeployOutcome> {
  const { notes } = deployer;
  const pause = growingPause(200);
  const lost: ApiError[] = [];
  for (let busy = 0; ; await pause()) {
    const turn = await takeTurn(deployer, job);
    if (turn.kind !== "free") return turn.kind === "resume" ? { ...turn, kind: "started" } : turn;
    // The slot is free, so no earlier request took effect. A note of one could only match somebody else's.
    if (lost.length === 0 || lost.length === LOST_REPLIES) await notes.erase();
    if (lost.length === LOST_REPLIES) throw lost.at(-1);

    await notes.write(SENDING, job.base, job.digest);
    let reply: Submission;
    try {
      reply = await submit(deployer, job);
    } catch (error) {
      if (error instanceof ApiError && error.outcomeUnknown) {
        lost.push(error);
        continue;
      }
      if (lost.length === 0) await notes.erase();
      throw error;
    }
    const verdict = verdictOfSubmission(reply);
    if (reply.result === "no_changes") return { kind: "unchanged" };
    if (verdict.accepted && reply.deployment?.id)
      return { kind: "started", id: reply.deployment.id, proven: true, verdict };
    if (!isBusy(verdict) || ++busy === BUSY_REPLIES) return { kind: "refused", verdict };
    // The deployment in the way is not from this request, so it must not be taken for it.
    if (lost.length === 0) await notes.erase();
  }
}

async function movedFrom({ api }: Deployer, base: string, ours?: string): Promise<DeployOutcome | undefined> {
  const liveId = liveIdOf(await listDeployments(api));
  return liveId === base || liveId === ours ? undefined : { kind: "moved", liveId };
}

async function approveOrDiscard(
  deployer: Deployer,
  job: DeployJob,
  { id, proven }: Started,
  verdict: ServerVerdict,
): Promise<void> {
  try {
    job.approve(verdict);
  } catch (objection) {
    if (proven) await remove(deployer, id);
    await deployer.notes.erase();
    throw objection;
  }
}

async function finish(deployer: Deployer, job: DeployJob, started: Started): Promise<DeployOutcome> {
  const { id, proven } = started;
  const note = (): Promise<void> => deployer.notes.write(SENT, job.base, job.digest, id);
  // While we hold the staging slot nobody else can go live, so one look settles whether the base still stands.
  const [moved] = await Promise.all([movedFrom(deployer, job.base, id), proven && note()]);
  if (moved) {
    if (proven) await remove(deployer, id);
    return moved;
  }
  if (started.verdict) await approveOrDiscard(deployer, job, started, started.verdict);

  const ready = await awaitReady(deployer, id);
  const verdict = verdictOf(ready, !hasFailed(ready));
  if (!verdict.accepted) {
    // Tinybird removes a failed deployment by itself, so trouble in hurrying that must not hide why it failed.
    if (proven && ready.status !== "deleted") await remove(deployer, id).catch(() => undefined);
    return { kind: "refused", verdict };
  }
  if (!ready.live) await approveOrDiscard(deployer, job, started, verdict);
  await note();
  if (!ready.live && !job.promote) return { kind: "staged", id, verdict };
  if (!ready.live) await promote(deployer, id);
  await remove(deployer, job.base);
  return proven ? { kind: "live", id, verdict } : { kind: "moved", liveId: id };
}

/**
 * Makes one deployment: wait for the staging slot, send, check that nothing moved, wait for the rows, compare with
 * the plan, promote, remove the one it replaced. A run that stops at any step is taken up there by the next.
 */
export async function deploy(deployer: Deployer, job: DeployJob): Promise<DeployOutcome> {
  const started = await start(deployer, job);
  let outcome: DeployOutcome;
  if (started.kind === "started") outcome = await finish(deployer, job, started);
  // An answer about a project that was out of date says nothing about the one we would send now.
  else outcome = started.kind === "moved" ? started : ((await movedFrom(deployer, job.base)) ?? started);
  if (outcome.kind !== "staged") await deployer.notes.erase();
  return outcome;
}
