/**
 * A datasource or workspace token that left the program is deleted by its own resource, last of all. A refused
 * `destroy` or `pulumi state delete` may have taken that resource away, and then only the `Deployment` knows of it.
 */
import { splitKey } from "../../../sdk/schema/project-model";
import type { DeploymentState } from "../wire";
import { childUrn } from "./audience";
import { log } from "./engine-log";
import { describeKeys } from "./ownership";
import { type ProjectRun, run, slotOf } from "./run";
import type { Target } from "./target";

/** The id in Tinybird of a file or a token, if it is live. */
async function liveIdOfKey(target: Target, key: string): Promise<string | undefined> {
  const [name, kind] = splitKey(key);
  return kind === "token" ? (await target.token(name))?.id : (await target.ids()).get(key);
}

/** Those of these that are live, and are the very resource that was recorded. */
export async function stillLive(
  target: Target,
  recorded: Iterable<readonly [string, string | undefined]>,
): Promise<Map<string, string>> {
  const live = new Map<string, string>();
  for (const [key, was] of recorded) {
    const id = await liveIdOfKey(target, key);
    if (id !== undefined && (was ?? id) === id) live.set(key, id);
  }
  return live;
}

export async function warnOfUndeleted(
  target: Target,
  { order, branch }: ProjectRun,
  state: DeploymentState,
): Promise<void> {
  const left = Object.entries(state.leaving).filter(
    ([key]) => /\.(?:datasource|token)$/.test(key) && !run.wanted.has(slotOf(branch, key)),
  );
  const live = [...(await stillLive(target, left)).keys()];
  if (live.length === 0) return;
  const advice = "If Pulumi shows no delete for it, declare it again, run `pulumi up`, then remove it.";
  await log("warning", `Still to be deleted: ${describeKeys(live)}. ${advice}`, childUrn(order.owner, "Deployment"));
}
