import { keyOf } from "../../../sdk/schema/project-model";
import { listDeployments, liveIdOf } from "../../api";
import { findLeftovers } from "../../api/deploy/turn";
import { digestOf } from "../../api/digest";
import { deleteWorkspaceToken } from "../../api/tokens";
import type { DeploymentOrder, DeploymentState, LateInputs } from "../wire";
import { childUrn, projectAudience, STACK_AUDIENCE } from "./audience";
import { applyChange, deployerFor } from "./change/apply-change";
import { withValues } from "./change/intent";
import { type Change, planChange } from "./change/plan-change";
import { fileParts } from "./change/request";
import { type Audience, requireUnblocked, showChange } from "./change/show-change";
import { checked, defineHooks } from "./define-hooks";
import { log } from "./engine-log";
import { describeKeys, releaseAll } from "./ownership";
import { ownedIn, projectIntent, refuseProtected } from "./project-intent";
import { recordsDiffer, stateAfter } from "./project-state";
import { removalIntent, requireDropConsent } from "./removal";
import { authorOf, type ProjectRun, run, slotOf } from "./run";
import { openRecorded, openTarget, type Target } from "./target";

interface Sent extends LateInputs {
  readonly order: string;
  readonly branch?: string;
}

/** The datafiles are inputs of their own resources, so the `Deployment` stores only a digest of them. */
interface Stored {
  readonly project: string;
  readonly digest: string;
  readonly branch?: string;
}

function audienceOf({ order, files, prior }: ProjectRun): Audience {
  const children = new Set([...[...files, ...order.tokens].map(keyOf), ...ownedIn(prior).keys()]);
  return projectAudience(order.owner, (key) => children.has(key));
}

/** Opens the target, and says where the run is going. */
async function announce({ order, branch, prior }: ProjectRun): Promise<Target> {
  const target = await openTarget(branch);
  const lines = [`Target: ${target.label}.`];
  if (!target.exists) lines.push("The branch does not exist yet, so the plan and its row counts are the parent's.");
  if (prior && prior.branch === undefined && branch !== undefined) {
    lines.push("The stack leaves the main workspace. What it deployed there stays, and is no longer managed.");
  }
  await log("info", lines.join(" "), childUrn(order.owner, "Deployment"));
  return target;
}

/** A datasource is dropped by its own resource, which a refused `destroy` or `pulumi state delete` may have taken away. */
async function warnOfUndropped(target: Target, { order, branch }: ProjectRun, state: DeploymentState): Promise<void> {
  const left = Object.keys(state.leaving).filter(
    (key) => key.endsWith(".datasource") && !run.wanted.has(slotOf(branch, key)),
  );
  if (left.length === 0) return;
  const ids = await target.ids();
  const live = left.filter((key) => ids.get(key) === state.leaving[key]);
  const advice = "If Pulumi shows no delete for it, declare it again, run `pulumi up`, then remove it.";
  if (live.length > 0)
    await log("warning", `Still to be dropped: ${describeKeys(live)}. ${advice}`, childUrn(order.owner, "Deployment"));
}

/** Plans, prints, and stops when the plan is blocked. */
async function plan(target: Target, project: ProjectRun): Promise<Change> {
  const change = await planChange(target, await projectIntent(target, project));
  await showChange(change, audienceOf(project));
  requireUnblocked(change.plan);
  project.change = change;
  project.touched = new Set(fileParts(change.plan).flatMap((part) => (part.action === "none" ? [] : [keyOf(part)])));
  return change;
}

async function apply(project: ProjectRun, deployerId: string, timeoutMs: number | undefined): Promise<DeploymentState> {
  const { order } = project;
  const target = await openTarget(project.branch);
  const planned = checked(project.change, order.owner);
  const audience = audienceOf(project);
  const applied = await applyChange(target, planned.intent, { deployerId, audience, timeoutMs, planned });
  project.staged = applied.stagedId !== undefined;
  if (project.staged) {
    const advice = `Test it with \`tb --cloud --staging\`, then run \`pulumi up\` with promote: "auto" to make it live.`;
    await log("info", `Deployment ${applied.stagedId} is ready in staging. ${advice}`, audience.whole);
  } else if (applied.deployed) await log("info", `Deployment ${applied.deploymentId} is live.`, audience.whole);
  // New files are released by their own resources, which run only once this state is saved.
  if (!applied.change.intent.files.some((file) => !planned.intent.owned.has(keyOf(file))))
    await releaseAll(target, order);
  if (target.branch !== undefined && !project.prior?.branchId) await releaseAll(await openTarget(), order);
  return stateAfter(target, project, applied);
}

export const deployment = defineHooks<Sent, Stored, DeploymentState>({
  async check(sent, old) {
    const order: DeploymentOrder = JSON.parse(sent.order);
    const { branch, secrets = {} } = sent;
    const files = withValues(order.files, sent);
    const digest = digestOf(JSON.stringify([{ ...order, files, owner: "", preview: false }, secrets]));
    const id = authorOf(order.owner);
    // `--replace` checks a second time, as if new.
    const prior = run.projects.get(id)?.prior;
    const project: ProjectRun = { order, branch, files, secrets, digest, prior, touched: new Set(), staged: false };
    run.projects.set(id, project);
    for (const resource of [...files, ...order.tokens]) run.wanted.add(slotOf(branch, keyOf(resource)));
    // With state, `diff` plans: only it is given the outputs.
    if (!old) await plan(await announce(project), project);
    return { project: id, digest, branch };
  },

  async diff(inputs, state, id) {
    const project = run.projects.get(inputs.project);
    if (!project) return false;
    project.prior = state;
    const target = await announce(project);
    if (!target.holds(state)) return plan(target, project).then(() => true);

    await warnOfUndropped(target, project, state);
    const deployments = await listDeployments(target.api);
    const unfinished = (await findLeftovers(deployerFor(target, id), deployments)).map((leftover) => leftover.id);
    const settled = liveIdOf(deployments) === state.deploymentId && unfinished.join() === (state.stagedId ?? "");
    if (
      settled &&
      state.digest === project.digest &&
      state.host === target.api.host &&
      project.order.method === "deploy"
    ) {
      project.staged = state.stagedId !== undefined;
      return false;
    }
    const change = await plan(target, project);
    return (
      change.plan.changes ||
      unfinished.length > 0 ||
      state.stagedId !== undefined ||
      recordsDiffer(target, project, state)
    );
  },

  async create(inputs) {
    const project = checked(run.projects.get(inputs.project), "the Deployment");
    // Two backends can hold stacks with one URN, but not with the same resources as well.
    const id = digestOf(JSON.stringify([project.order.owner, project.files.map(keyOf).sort()]), 12);
    return { id, state: await apply(project, id, project.order.timeouts.create) };
  },

  async update(inputs, _state, id) {
    const project = checked(run.projects.get(inputs.project), "the Deployment");
    return apply(project, id, project.order.timeouts.update);
  },

  // Each file's drift is found by its own resource. The record of what the stack owns stands while its target does.
  read: async (state) => (await openRecorded(state)) && { state },

  async delete(state, id) {
    const target = await openRecorded(state);
    if (!target) return;
    const going = (key: string): boolean => !run.wanted.has(slotOf(state.branch, key)) && !state.retain.includes(key);
    refuseProtected(state, going);
    const ids = await target.ids();
    const owned = new Map(
      [...ownedIn(state)].filter(([key, was]) => going(key) && ids.has(key) && (was ?? ids.get(key)) === ids.get(key)),
    );
    requireDropConsent([...owned.keys()], state.allowDataLoss);
    const options = { deployerId: id, audience: STACK_AUDIENCE, timeoutMs: state.deleteTimeout };
    await applyChange(target, removalIntent(owned, state.allowDataLoss), options);
    for (const name of state.workspaceTokens) if (going(`${name}.token`)) await deleteWorkspaceToken(target.api, name);
  },
});
