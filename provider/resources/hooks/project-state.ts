import { isDeepStrictEqual } from "node:util";
import { keyOf } from "../../../sdk/schema/project-model";
import type { DeploymentState } from "../wire";
import type { Applied } from "./change/apply-change";
import { digestOfFile } from "./change/intent";
import { isOwned } from "./change/sides";
import { stateAt, workspaceTokensOf } from "./project-intent";
import type { ProjectRun } from "./run";
import type { Target } from "./target";

/** The state of a `Deployment` after its change. */
export function stateAfter(target: Target, project: ProjectRun, applied: Applied): DeploymentState {
  const { order, files } = project;
  const { change, deployed, stagedId } = applied;
  const { workspace, sides, intent } = change;
  const before = stateAt(target, project);
  const liveTexts = new Map((deployed ? change.files : workspace.files).map((file) => [keyOf(file), file.text]));
  const stillOurs = (key: string): boolean =>
    liveTexts.has(key) && !sides.ours.has(key) && !before?.retain.includes(key) && isOwned(intent, workspace, key);
  return {
    ...target.place,
    host: target.api.host,
    deploymentId: applied.deploymentId,
    stagedId,
    digest: project.digest,
    files: Object.fromEntries(
      files.map((file) => [keyOf(file), liveTexts.get(keyOf(file)) === file.text ? digestOfFile(file) : ""]),
    ),
    leaving: Object.fromEntries([...workspace.ids].filter(([key]) => stillOurs(key))),
    workspaceTokens: workspaceTokensOf(order).sort(),
    // Connections read a secret only when their deployment goes live.
    secrets: stagedId === undefined ? project.secrets : (before?.secrets ?? {}),
    protect: order.protect,
    retain: order.retain,
    allowDataLoss: order.allowDataLoss,
    deleteTimeout: order.timeouts.delete,
  };
}

/** Whether state must change even though Tinybird need not: what later runs rely on is different. */
export function recordsDiffer(target: Target, { order, files, secrets }: ProjectRun, state: DeploymentState): boolean {
  return (
    !isDeepStrictEqual(
      [
        Object.keys(state.files).sort(),
        state.workspaceTokens,
        state.secrets,
        state.protect,
        state.retain,
        state.allowDataLoss,
      ],
      [
        files.map(keyOf).sort(),
        workspaceTokensOf(order).sort(),
        secrets,
        order.protect,
        order.retain,
        order.allowDataLoss,
      ],
    ) ||
    state.deleteTimeout !== order.timeouts.delete ||
    state.host !== target.api.host
  );
}
