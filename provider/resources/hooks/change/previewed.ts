/** A preview deploys nothing, so a resource that relies on an earlier one's file must be shown that file some other way. */
import type { Datafile } from "../../../../sdk/schema/model";
import { keyOf } from "../../../../sdk/schema/project-model";
import type { LiveWorkspace } from "../../../api";
import type { Plan } from "../../../plan/plan-types";
import type { Target } from "../target";
import type { Intent } from "./intent";
import { changedKeys } from "./request";

/** By branch, then by key. */
const previewed = new Map<string | undefined, Map<string, Datafile>>();

/** Lays what earlier resources of this preview would deploy over what is live. */
export function withPreviewed(target: Target, intent: Intent, workspace: LiveWorkspace): LiveWorkspace {
  const own = new Set(intent.files.map(keyOf));
  const earlier = new Map([...(previewed.get(target.branch) ?? [])].filter(([key]) => !own.has(key)));
  if (earlier.size === 0) return workspace;
  return { ...workspace, files: [...workspace.files.filter((file) => !earlier.has(keyOf(file))), ...earlier.values()] };
}

export function rememberPreviewed(target: Target, intent: Intent, plan: Plan): void {
  const changed = changedKeys(plan);
  const files = previewed.get(target.branch) ?? new Map<string, Datafile>();
  for (const file of intent.files) if (changed.has(keyOf(file))) files.set(keyOf(file), file);
  previewed.set(target.branch, files);
}
