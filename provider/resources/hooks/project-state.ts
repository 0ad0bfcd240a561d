import { isDeepStrictEqual } from "node:util";
import { keyOf } from "../../../sdk/schema/project-model";
import type { DeploymentState } from "../wire";
import type { Applied } from "./change/apply-change";
import { digestOfFile } from "./change/intent";
import { stillLive } from "./leftovers";
import { disownedBy, stateAt, workspaceTokensOf } from "./project-intent";
import type { ProjectRun } from "./run";
import type { Target } from "./target";

type Records = Pick<
  DeploymentState,
  "host" | "workspaceTokens" | "secrets" | "protect" | "retain" | "allowDataLoss" | "deleteTimeout"
>;

/** What later runs rely on, and no deployment changes. */
function recordsOf(target: Target, { order, secrets }: ProjectRun): Records {
  const { protect, retain, allowDataLoss, timeouts } = order;
  const workspaceTokens = workspaceTokensOf(order).sort();
  return {
    host: target.api.host,
    workspaceTokens,
    secrets,
    protect,
    retain,
    allowDataLoss,
    deleteTimeout: timeouts.delete,
  };
}

/** Whether state must change even though Tinybird need not. */
export function recordsDiffer(target: Target, project: ProjectRun, state: DeploymentState): boolean {
  const differs = ([name, value]: [string, unknown]): boolean => !isDeepStrictEqual(Reflect.get(state, name), value);
  const sameFiles = isDeepStrictEqual(Object.keys(state.files).sort(), project.files.map(keyOf).sort());
  return !sameFiles || Object.entries(recordsOf(target, project)).some(differs);
}

/** The state of a `Deployment` after its change. */
export async function stateAfter(target: Target, project: ProjectRun, applied: Applied): Promise<DeploymentState> {
  const { order, files } = project;
  const { change, deployed, staged } = applied;
  const before = stateAt(target, project);
  const liveTexts = new Map((deployed ? change.files : change.workspace.files).map((file) => [keyOf(file), file.text]));
  const settled = new Set([...[...files, ...order.tokens].map(keyOf), ...disownedBy(order, before)]);
  const leaving = await stillLive(
    target,
    [...change.intent.owned].filter(([key]) => !settled.has(key)),
  );
  return {
    ...target.place,
    ...recordsOf(target, project),
    author: order.author,
    deploymentId: applied.deploymentId,
    digest: project.digest,
    files: Object.fromEntries(
      files.map((file) => [keyOf(file), liveTexts.get(keyOf(file)) === file.text ? digestOfFile(file) : ""]),
    ),
    leaving: Object.fromEntries(leaving),
    hints: Object.fromEntries(files.flatMap((file) => (file.hints ? [[keyOf(file), file.hints]] : []))),
    // Secrets are read, and hints are used up, only when the deployment goes live.
    ...(staged && {
      stagedId: staged.id,
      stagedDigest: staged.digest,
      secrets: before?.secrets ?? {},
      hints: before?.hints ?? {},
    }),
  };
}
