import { keyOf } from "../../../../sdk/schema/project-model";
import { secretReferences } from "../../../../sdk/schema/secret";
import { checkDeployment, isBusy } from "../../../api";
import { wantsHarmlessFlag } from "../../../api/deploy/deploy";
import { planProject } from "../../../plan";
import { UNKNOWN_VALUE } from "../../../plan/plan-types";
import { PULUMI_UNKNOWN } from "../../wire";
import type { Target } from "../target";
import type { Change } from "./plan-change";

/** Why the server's check would say nothing true yet. */
function obstacle({ intent }: Change): string | undefined {
  if (intent.order.method === "build") return "a build has no check";
  const waiting = intent.files.filter(({ text }) => text.includes(UNKNOWN_VALUE)).map(keyOf);
  if (waiting.length > 0) return `other resources have yet to supply values for ${waiting.join(", ")}`;
  const used = new Set(intent.files.flatMap(({ text }) => secretReferences(text).map(({ name }) => name)));
  const unwritten = [...used].filter((name) => intent.secrets[name] === PULUMI_UNKNOWN);
  return unwritten.length > 0 ? `this update has yet to write the secrets ${unwritten.join(", ")}` : undefined;
}

/** Adds Tinybird's verdict (`check=true`) to the plan, or says why that is left to the update. */
export async function askServer(target: Target, change: Change, afterOthers: boolean): Promise<Change> {
  const { sides, plan, workspace } = change;
  // The server would only repeat our errors in other words.
  if (plan.blocked) return change;
  const deferred = (reason: string): Change => ({
    ...change,
    remarks: [...change.remarks, `Tinybird's own check is decided at apply, because ${reason}.`],
  });
  const reason = afterOthers ? "other resources of the stack deploy first" : obstacle(change);
  if (reason) return deferred(reason);

  const project = {
    files: change.files.filter((file) => !sides.deferred.has(keyOf(file))),
    vendored: workspace.vendored,
  };
  let server = await checkDeployment(target.api, project, { destructive: plan.destructive });
  if (!plan.destructive && wantsHarmlessFlag(server, [...sides.removed])) {
    server = await checkDeployment(target.api, project, { destructive: true });
  }
  if (isBusy(server)) return deferred("another deployment is in progress");
  return { ...change, plan: planProject({ ...change.input, server }) };
}
