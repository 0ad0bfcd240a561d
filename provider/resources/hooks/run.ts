import type { DeploymentOrder, DeploymentState, DesiredFile, Place } from "../wire";
import type { Change } from "./change/plan-change";

/** What one `Deployment` is doing in this run. Its children look here to see that their work is done. */
export interface ProjectRun {
  readonly order: DeploymentOrder;
  readonly branch?: string;
  /** The order's files with their placeholders filled in. */
  readonly files: readonly DesiredFile[];
  readonly secrets: Readonly<Record<string, string>>;
  readonly digest: string;
  /** The state that the run started from. */
  prior?: DeploymentState;
  change?: Change;
  /** Keys that the plan creates or updates. */
  touched: ReadonlySet<string>;
  staged: boolean;
}

/**
 * One provider process serves every hook of one `preview`, `up`, `refresh` or `destroy`. This is what they tell each
 * other; none of it outlives the run.
 */
export const run = {
  /** By URN. A project is missing when `--target` left its `Deployment` out. */
  projects: new Map<string, ProjectRun>(),
  /** The slots of everything that the program declares. No `delete` may remove one, whichever resource held it before. */
  wanted: new Set<string>(),
  /** Every `allowDataLoss` entry of the program. */
  consent: new Set<string>(),
  /** In a preview, the slots of the secrets that the update would write. */
  unwrittenSecrets: new Set<string>(),
  adoptedBranches: new Set<string>(),
  /** Work for when a resource's state has been saved, by its slot or URN. The `check` of a dependant is that moment. */
  whenSaved: new Map<string, () => Promise<void>>(),
};

/** Names a resource within a workspace and its branches. */
export function slotOf(branch: string | undefined, key: string): string {
  return `${branch ?? ""}/${key}`;
}

/** Does what was waiting for that resource to be in state, once. */
export async function nowSaved(resource: string): Promise<void> {
  const work = run.whenSaved.get(resource);
  run.whenSaved.delete(resource);
  await work?.();
}

/** The projects of this run whose state is at that place. */
export function projectsAt(place: Place): ProjectRun[] {
  return [...run.projects.values()].filter(({ prior }) => prior !== undefined && prior.branch === place.branch);
}

/** Whether a `delete` has nothing to do: the resource is still declared, or its project moved and left it behind. */
export function isKept(place: Place, key: string): boolean {
  return run.wanted.has(slotOf(place.branch, key)) || projectsAt(place).some(({ branch }) => branch !== place.branch);
}
