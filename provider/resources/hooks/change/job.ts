import { keyOf, projectOf, resourcesOf } from "../../../../sdk/schema/project-model";
import { UserError } from "../../../../sdk/schema/user-error";
import type { DeployJob } from "../../../api/deploy/job";
import { keysOf } from "../../../api/deployment-reply";
import { digestOf } from "../../../api/digest";
import { planProject } from "../../../plan";
import type { Action, ServerVerdict } from "../../../plan/plan-types";
import { meaningDigest } from "../drift";
import { describeKey } from "../ownership";
import type { Change } from "./plan-change";
import { fileParts } from "./request";
import { errorsOf } from "./show-change";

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
  throw new UserError(
    ["Tinybird would do more than the plan says, so the deployment did not go live.", ...objections].join("\n  - "),
  );
}

/** A change, in the terms of the deployment state machine. */
export function jobOf(change: Change): DeployJob {
  const { plan, sides, files, workspace, intent } = change;
  const keys = (action: Action): string[] =>
    fileParts(plan).flatMap((part) => (part.action === action ? [keyOf(part)] : []));
  const [created, changed, deleted] = [keys("create"), keys("update"), [...sides.removed].sort()];
  const edited = new Set([...created, ...changed]);
  const edits = files.filter((file) => edited.has(keyOf(file)));
  const respelled = files.filter((file) => file.text !== sides.liveFiles.get(keyOf(file))?.text);
  const refilled = plan.datasources.filter(({ method }) => method !== "none");
  const losesNow = plan.datasources.some((part) => part.losesData && !sides.deferred.has(keyOf(part)));
  return {
    project: { files, vendored: workspace.vendored },
    base: workspace.deploymentId,
    digest: digestOf(JSON.stringify([edits.map((file) => `${keyOf(file)}\n${file.text}`).sort(), deleted]), 10),
    expected: { created, changed, deleted, alsoChanged: [...respelled, ...refilled].map(keyOf) },
    edits,
    whose(file, stagedText) {
      const staged = meaningDigest({ ...file, text: stagedText });
      const live = sides.liveFiles.get(keyOf(file));
      if (live && staged === meaningDigest(live)) return "unclear";
      return staged === meaningDigest(file) ? "ours" : "theirs";
    },
    destructive: plan.destructive && losesNow,
    promote: intent.order.promote === "auto",
    approve: (verdict) => approve(change, verdict),
  };
}
