import { keyOf, projectOf } from "../../../../sdk/schema/project-model";
import type { LiveWorkspace } from "../../../api";
import type { PlanInput } from "../../../plan/plan-types";
import { configuredConsent } from "../stack-config";
import type { Target } from "../target";
import type { Intent } from "./intent";
import { rotatedConnections } from "./secret-versions";
import { isOwned, type Sides } from "./sides";

/** What the planner is given, before any probe or verdict. */
export function planInputOf(target: Target, intent: Intent, workspace: LiveWorkspace, sides: Sides): PlanInput {
  const { order } = intent;
  const staying = [...sides.live.values()].filter(
    (model) => ![sides.ours, sides.removed, sides.deferred].some((set) => set.has(keyOf(model))),
  );
  const foreign = new Set(staying.map(keyOf));
  // Consent for a drop that its own resource is still to make is not spent yet.
  const pending = (key: string): boolean => foreign.has(key) && isOwned(intent, workspace, key);
  const consent = new Set([...order.allowDataLoss, ...configuredConsent()]);
  return {
    live: projectOf([...sides.live.values()]),
    desired: projectOf([...staying, ...sides.ours.values()], intent.tokens),
    foreign,
    rotated: rotatedConnections(intent),
    method: order.method,
    allowDataLoss: [...consent].filter((name) => !pending(`${name}.datasource`)),
    sizes: workspace.sizes,
    startsEmpty: !target.exists && !order.withData,
    hideSamples: order.probe !== false && order.probe.samples === false,
  };
}
