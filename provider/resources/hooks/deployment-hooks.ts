import { keyOf, splitKey } from "../../../sdk/schema/project-model";
import { type Deployment, listDeployments, liveIdOf } from "../../api";
import { SENT } from "../../api/deploy/job";
import { findLeftovers } from "../../api/deploy/turn";
import { digestOf } from "../../api/digest";
import { deleteWorkspaceToken } from "../../api/tokens";
import type { DeploymentOrder, DeploymentState, LateInputs } from "../wire";
import { childUrn, projectAudience, STACK_AUDIENCE } from "./audience";
import { applyChange, deployerFor } from "./change/apply-change";
import { withValues } from "./change/intent";
import { type Change, planChange } from "./change/plan-change";
import { changedKeys } from "./change/request";
import { secretVersions } from "./change/secret-versions";
import { type Audience, requireUnblocked, showChange } from "./change/show-change";
import { checked, defineHooks } from "./define-hooks";
import { log } from "./engine-log";
import { stillLive, warnOfUndeleted } from "./leftovers";
import { releaseAll } from "./ownership";
import { ownedIn, projectIntent, refuseProtected } from "./project-intent";
import { recordsDiffer, stateAfter } from "./project-state";
import { removalIntent, requireDropConsent } from "./removal";
import { type ProjectRun, run, slotOf } from "./run";
import { openRecorded, openTarget, type Target } from "./target";

interface Sent extends LateInputs {
  readonly order: DeploymentOrder;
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

/** Plans, prints, and stops when the plan is blocked. */
async function plan(target: Target, project: ProjectRun): Promise<Change> {
  const change = await planChange(target, await projectIntent(target, project));
  await showChange(change, audienceOf(project));
  requireUnblocked(change.plan);
  project.change = change;
  project.touched = changedKeys(change.plan);
  return change;
}

async function apply({ project: urn }: Stored, step: "create" | "update"): Promise<DeploymentState> {
  const project = checked(run.projects.get(urn), urn);
  const { order } = project;
  const target = await openTarget(project.branch);
  const planned = checked(project.change, urn);
  const audience = audienceOf(project);
  const applied = await applyChange(target, planned.intent, { audience, timeoutMs: order.timeouts[step], planned });
  project.staged = applied.staged !== undefined;
  if (applied.staged) {
    const advice = `Test it with \`tb --cloud --staging\`, then run \`pulumi up\` with promote: "auto" to make it live.`;
    await log("info", `Deployment ${applied.staged.id} is ready in staging. ${advice}`, audience.whole);
  } else if (applied.deployed) await log("info", `Deployment ${applied.deploymentId} is live.`, audience.whole);
  if (project.files.length === 0) await releaseAll(target, order);
  else run.whenSaved.set(urn, () => releaseAll(target, order));
  return stateAfter(target, project, applied);
}

/** The ids of our deployments that are not live: one that is staged on purpose, or what a killed run left. */
async function findUnfinished(
  target: Target,
  { order }: ProjectRun,
  state: DeploymentState,
  all: Deployment[],
): Promise<string[]> {
  const deployer = deployerFor(target, order.author);
  // State knows of a staged deployment even when its note could not be written.
  if (state.stagedId && state.stagedDigest)
    await deployer.notes.recall(SENT, state.deploymentId, state.stagedDigest, state.stagedId);
  return (await findLeftovers(deployer, all)).map(({ id }) => id);
}

export const deployment = defineHooks<Sent, Stored, DeploymentState>({
  async check(sent, old) {
    const { order, branch } = sent;
    const files = withValues(order.files, sent);
    const secrets = await secretVersions(branch, files, sent.secrets ?? {});
    const digest = digestOf(
      JSON.stringify([{ ...order, files, owner: "", author: "", preview: false, elsewhere: [] }, secrets]),
    );
    // `--replace` checks a second time, as if new.
    const prior = run.projects.get(order.owner)?.prior;
    const project: ProjectRun = { order, branch, files, secrets, digest, prior, touched: new Set(), staged: false };
    run.projects.set(order.owner, project);
    for (const resource of [...files, ...order.tokens]) run.wanted.add(slotOf(branch, keyOf(resource)));
    // With state, `diff` plans: only it is given the outputs.
    if (!old) await plan(await announce(project), project);
    return { project: order.owner, digest, branch };
  },

  async diff(inputs, state) {
    const project = run.projects.get(inputs.project);
    if (!project) return false;
    project.prior = state;
    const target = await announce(project);
    if (!target.holds(state)) return plan(target, project).then(() => true);

    await warnOfUndeleted(target, project, state);
    const deployments = await listDeployments(target.api);
    const unfinished = await findUnfinished(target, project, state, deployments);
    const liveAsRecorded = liveIdOf(deployments) === state.deploymentId && unfinished.join() === (state.stagedId ?? "");
    const programAsRecorded = state.digest === project.digest && state.host === target.api.host;
    if (liveAsRecorded && programAsRecorded && project.order.method === "deploy") {
      project.staged = state.stagedId !== undefined;
      return false;
    }
    const { changes } = (await plan(target, project)).plan;
    return changes || unfinished.length > 0 || state.stagedId !== undefined || recordsDiffer(target, project, state);
  },

  create: async (inputs) => ({ id: "deployment", state: await apply(inputs, "create") }),
  update: (inputs) => apply(inputs, "update"),

  // Each file's drift is found by its own resource. The record of what the stack owns stands while its target does.
  read: async (state) => (await openRecorded(state)) && { state },

  async delete(state) {
    const target = await openRecorded(state);
    if (!target) return;
    const going = (key: string): boolean => !run.wanted.has(slotOf(state.branch, key)) && !state.retain.includes(key);
    refuseProtected(state, going);
    const owned = await stillLive(
      target,
      [...ownedIn(state)].filter(([key]) => going(key)),
    );
    requireDropConsent([...owned.keys()], state.allowDataLoss);
    const intent = removalIntent(state.author, owned, state.allowDataLoss);
    await applyChange(target, intent, { audience: STACK_AUDIENCE, timeoutMs: state.deleteTimeout });
    for (const [name, kind] of [...owned.keys()].map(splitKey))
      if (kind === "token") await deleteWorkspaceToken(target.api, name);
    await releaseAll(target, state);
  },
});
