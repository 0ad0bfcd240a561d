import { UserError } from "../../../sdk/schema/user-error";
import type { Deployment } from "../deployment-reply";
import { listDeployments, liveIdOf } from "../deployments";
import { formatDuration, growingPause, parseTimestamp } from "../pacing";
import { identify } from "./identify";
import type { Deployer, DeployJob } from "./job";
import { awaitReady, remove } from "./steps";

/** A client that is still running promotes a ready deployment, or removes the old one, well within this. */
const PARKED_WAIT_MS = 30_000;

export type Turn =
  | { readonly kind: "free" }
  | { readonly kind: "resume"; readonly id: string; readonly proven: boolean }
  | { readonly kind: "moved"; readonly liveId: string };

function describeRival({ id, status, created_at }: Deployment): string {
  const age = Date.now() - parseTimestamp(created_at);
  return `deployment ${id} (${status}${Number.isNaN(age) ? "" : `, ${formatDuration(age)} old`})`;
}

/** Waits until the workspace's one staging slot is free or holds this very job. Removes only what is ours. */
export async function takeTurn(deployer: Deployer, job: DeployJob): Promise<Turn> {
  const pause = growingPause(50);
  const started = Date.now();
  for (let seen = { state: "", since: started }; ;) {
    const deployments = await listDeployments(deployer.api);
    const liveId = liveIdOf(deployments);
    const other = deployments.find((deployment) => !deployment.live);
    if (!other) return liveId === job.base ? { kind: "free" } : { kind: "moved", liveId };

    const whose = await identify(deployer, other, liveId, job);
    if (whose === "likely" && other.status !== "data_ready") {
      await awaitReady(deployer, other.id);
      continue;
    }
    if (whose === "wanted" || whose === "likely") {
      return liveId === job.base
        ? { kind: "resume", id: other.id, proven: whose === "wanted" }
        : { kind: "moved", liveId };
    }
    if (whose === "leftover") {
      await remove(deployer, other.id);
      continue;
    }
    const state = `${other.id} ${other.status}`;
    if (!seen.state.startsWith(`${other.id} `)) deployer.report(`waiting for ${describeRival(other)}`);
    if (state !== seen.state) seen = { state, since: Date.now() };
    const parked = other.status === "data_ready" && Date.now() - seen.since > PARKED_WAIT_MS;
    if (parked || Date.now() > Math.min(started + deployer.waitMs, deployer.deadline ?? Infinity)) {
      throw new UserError(
        `Somebody else's ${describeRival(other)} is in the way, and Tinybird runs one at a time. Nothing was changed. ` +
          "Run `pulumi up` again when its owner has promoted or discarded it.",
      );
    }
    await pause();
  }
}

/** The deployments that a run of ours left behind, staged on purpose or not. */
export async function findLeftovers(deployer: Deployer, deployments: readonly Deployment[]): Promise<Deployment[]> {
  const others = deployments.filter((deployment) => !deployment.live);
  const owners = await Promise.all(others.map((other) => identify(deployer, other, liveIdOf(deployments))));
  return others.filter((_, index) => owners[index] === "leftover");
}

/** Ends a run that has nothing to deploy: removes what an earlier one left behind. */
export async function tidy(deployer: Deployer): Promise<void> {
  if ((await deployer.notes.list()).length === 0) return;
  for (const { id } of await findLeftovers(deployer, await listDeployments(deployer.api))) await remove(deployer, id);
  await deployer.notes.erase();
}
