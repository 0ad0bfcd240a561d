import { keyOf } from "../../../sdk/schema/project-model";
import { UserError } from "../../../sdk/schema/user-error";
import type { DeploymentOrder, DeploymentState } from "../wire";
import { requireBranchConsent } from "./branch-hooks";
import type { Intent } from "./change/intent";
import { describeKey, describeKeys, requireTakeover } from "./ownership";
import type { ProjectRun } from "./run";

import { refuseOtherWorkspace, type Target } from "./target";

export function workspaceTokensOf({ tokens }: DeploymentOrder): string[] {
  return tokens.filter(({ scopes }) => scopes !== undefined).map(({ name }) => name);
}

/** What a state says the stack owns, by key. */
export function ownedIn(state: DeploymentState | undefined): Map<string, string | undefined> {
  const keys = [...Object.keys(state?.files ?? {}), ...(state?.workspaceTokens ?? []).map((name) => `${name}.token`)];
  return new Map([...Object.entries(state?.leaving ?? {}), ...keys.map((key) => [key, undefined] as const)]);
}

/** The state, if it is about this target. A stack that moves starts afresh and leaves the old target as it is. */
export function stateAt(target: Target, { prior }: ProjectRun): DeploymentState | undefined {
  return prior && target.holds(prior) ? prior : undefined;
}

/** Stops when a key that the state records as protected is about to go. */
export function refuseProtected(state: DeploymentState | undefined, going: (key: string) => boolean): void {
  const guarded = state?.protect.filter(going) ?? [];
  if (guarded.length === 0) return;
  throw new UserError(
    `${describeKeys(guarded)} cannot be removed, because of the \`protect\` option. Nothing was changed. ` +
      "Keep it in the program without `protect`, run `pulumi up`, then remove it.",
  );
}

/** What leaves the project without leaving Tinybird: it is retained, or another resource of the stack declares it now. */
export function disownedBy({ elsewhere }: DeploymentOrder, state: DeploymentState | undefined): Set<string> {
  return new Set([...(state?.retain ?? []), ...elsewhere]);
}

async function checkTokens(target: Target, order: DeploymentOrder, state: DeploymentState | undefined): Promise<void> {
  const converted = order.tokens.find(({ name, scopes }) => !scopes && state?.workspaceTokens.includes(name));
  if (converted) {
    throw new UserError(
      `token "${converted.name}" is a workspace token, and cannot become a token of datasources and pipes. Give it another name.`,
    );
  }
  const owned = ownedIn(state);
  const added = workspaceTokensOf(order).filter((name) => !owned.has(`${name}.token`));
  const existing = (await Promise.all(added.map((name) => target.token(name)))).flatMap((token) => token ?? []);
  await requireTakeover(
    target,
    order,
    existing.map(({ name }) => ({ key: `${name}.token` })),
  );
}

/** What a `Project` wants of its target. Throws for what can be refused without a plan. */
export async function projectIntent(target: Target, project: ProjectRun): Promise<Intent> {
  const { order, files, prior } = project;
  if (prior) await refuseOtherWorkspace(prior);
  if (prior?.branch !== undefined && prior.branch !== target.branch && prior.workspaceId === target.workspace.id) {
    if (prior.retain.length === 0) requireBranchConsent(prior.branch);
  }
  const state = stateAt(target, project);
  const wanted = new Set([...files, ...order.tokens].map(keyOf));
  refuseProtected(state, (key) => !wanted.has(key));
  await checkTokens(target, order, state);

  // A datasource that left earlier is up to its own resource; a pipe that left in a staged deployment is still ours.
  const candidates = [
    ...Object.keys(state?.files ?? {}),
    ...Object.keys(state?.leaving ?? {}).filter((key) => !key.endsWith(".datasource")),
  ];
  const disowned = disownedBy(order, state);
  const dropped = candidates.filter((key) => !wanted.has(key) && !disowned.has(key));
  const table = dropped.find((key) => key.endsWith(".datasource"));
  if (table && order.promote === "manual") {
    throw new UserError(`Dropping ${describeKey(table)} takes a deployment of its own. Do it with promote: "auto".`);
  }
  return {
    order,
    files,
    tokens: order.tokens,
    owned: ownedIn(state),
    dropped,
    elsewhere: order.elsewhere,
    deployedHints: state?.hints,
    deferDrops: true,
    secrets: project.secrets,
    deployedSecrets: state?.secrets ?? {},
    // A build may leave the deployment's id as it is, so on such a target the id proves nothing.
    known: state && order.method === "deploy" ? { deploymentId: state.deploymentId, digests: state.files } : undefined,
  };
}
