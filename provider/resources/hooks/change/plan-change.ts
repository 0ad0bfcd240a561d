import type { Datafile, ResourceModel } from "../../../../sdk/schema/model";
import { keyOf, projectOf } from "../../../../sdk/schema/project-model";
import { secretReferences } from "../../../../sdk/schema/secret";
import { type LiveWorkspace, readWorkspace, runProbes } from "../../../api";
import { meaningOf, planProject } from "../../../plan";
import type { Plan, PlanInput } from "../../../plan/plan-types";
import { type Claim, requireTakeover } from "../ownership";
import { configuredConsent } from "../stack-config";
import type { Target } from "../target";
import { askServer } from "./ask-server";
import type { Intent } from "./intent";
import { fileParts, filesToSend } from "./request";
import { isOwned, knownTexts, type Sides, sidesOf } from "./sides";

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
  /** Keys that were live and become ours. A branch's copies are the stack's own from the start. */
  readonly adopted: readonly string[];
  /** What could not be checked yet, and why. */
  readonly remarks: readonly string[];
}

/** The files that earlier resources of this preview would deploy first, by branch. Later ones may rely on them. */
const previewed = new Map<string | undefined, Map<string, Datafile>>();

export function claimOf(model: ResourceModel): Claim {
  return { key: keyOf(model), proof: meaningOf(model) };
}

/** Whether the deployment itself changes anything. Deferred drops are not its work. */
export function needsDeployment({ plan, sides }: Pick<Change, "plan" | "sides">): boolean {
  return fileParts(plan).some((part) => part.action !== "none" && !sides.deferred.has(keyOf(part)));
}

function rotatedConnections({ files, secrets, deployedSecrets }: Intent): Set<string> {
  const isNew = (name: string): boolean => Object.hasOwn(secrets, name) && secrets[name] !== deployedSecrets[name];
  const connections = files.filter(({ kind }) => kind === "connection");
  return new Set(
    connections.filter(({ text }) => secretReferences(text).some(({ name }) => isNew(name))).map(({ name }) => name),
  );
}

function inputOf(intent: Intent, workspace: LiveWorkspace, sides: Sides): PlanInput {
  const { order } = intent;
  const staying = [...sides.live].filter(
    ([key]) => ![sides.ours, sides.removed, sides.deferred].some((set) => set.has(key)),
  );
  // Consent for a drop that its own resource is still to make is not spent yet.
  const pending = (name: string): boolean =>
    isOwned(intent, workspace, `${name}.datasource`) && staying.some(([key]) => key === `${name}.datasource`);
  return {
    live: projectOf([...sides.live.values()]),
    desired: projectOf([...staying.map(([, model]) => model), ...sides.ours.values()], intent.tokens),
    foreign: new Set(staying.map(([key]) => key)),
    rotated: rotatedConnections(intent),
    method: order.method,
    allowDataLoss: [...new Set([...order.allowDataLoss, ...configuredConsent()])].filter((name) => !pending(name)),
    sizes: workspace.sizes,
    hideSamples: order.probe !== false && order.probe.samples === false,
  };
}

/** Lays what earlier resources of this preview would deploy over what is live. */
function withPreviewed(target: Target, intent: Intent, workspace: LiveWorkspace): LiveWorkspace {
  const own = new Set(intent.files.map(keyOf));
  const earlier = new Map([...(previewed.get(target.branch) ?? [])].filter(([key]) => !own.has(key)));
  if (earlier.size === 0) return workspace;
  return { ...workspace, files: [...workspace.files.filter((file) => !earlier.has(keyOf(file))), ...earlier.values()] };
}

function rememberPreviewed(target: Target, { intent, plan }: Change): void {
  const changed = new Set(fileParts(plan).flatMap((part) => (part.action === "none" ? [] : [keyOf(part)])));
  const files = previewed.get(target.branch) ?? new Map<string, Datafile>();
  for (const file of intent.files) if (changed.has(keyOf(file))) files.set(keyOf(file), file);
  previewed.set(target.branch, files);
}

/** Reads what is live and plans the intent against it. Writes nothing. */
export async function planChange(target: Target, intent: Intent): Promise<Change> {
  const { order } = intent;
  const known = intent.known && { deploymentId: intent.known.deploymentId, texts: knownTexts(intent) };
  const actual = await readWorkspace(target.api, { known });
  const workspace = order.preview ? withPreviewed(target, intent, actual) : actual;
  const sides = sidesOf(intent, workspace);

  const adopted = [...sides.live].filter(([key]) => sides.ours.has(key) && !isOwned(intent, workspace, key));
  await requireTakeover(
    target,
    order,
    adopted.map(([, model]) => claimOf(model)),
  );

  let input: PlanInput = { ...inputOf(intent, workspace, sides), startsEmpty: !target.exists && !order.withData };
  let plan = planProject(input);
  if (order.probe !== false && plan.probes.length > 0) {
    input = { ...input, probes: await runProbes(target.api, plan.probes, order.probe.timeoutSeconds) };
    plan = planProject(input);
  }
  const files = filesToSend(intent, sides, plan);
  const change = {
    intent,
    workspace,
    sides,
    input,
    plan,
    files,
    adopted: target.branch === undefined ? adopted.map(([key]) => key) : [],
    remarks: [],
  };
  // An update needs no check: the deployment's own reply is compared with the plan before anything goes live.
  if (!order.preview || !plan.changes) return change;
  rememberPreviewed(target, change);
  if (workspace === actual) return askServer(target, change);
  return {
    ...change,
    remarks: ["Tinybird checks this at apply, after the changes of other resources that come first."],
  };
}
