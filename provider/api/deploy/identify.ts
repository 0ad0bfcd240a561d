import { ApiError } from "../api-error";
import { type Deployment, keysOf, verdictOf } from "../deployment-reply";
import { parseTimestamp } from "../pacing";
import { readDatafile } from "../workspace";
import { type Deployer, type DeployJob, SENDING, SENT } from "./job";
import { hasFailed } from "./steps";

/** A deployment appears soon after the request for it. One that is later than this came from another request. */
const REQUEST_WINDOW_MS = 10 * 60_000;
const FILES_COMPARED = 12;

/** `likely` does just what the job does, as far as can be seen, but nothing proves that it is ours. */
export type Owner = "wanted" | "likely" | "leftover" | "foreign";

function listsMatch(deployment: Deployment, { expected }: DeployJob): boolean {
  const verdict = verdictOf(deployment, true);
  const same = (list: "created" | "deleted"): boolean =>
    keysOf(verdict, list).sort().join() === [...expected[list]].sort().join();
  const changed = keysOf(verdict, "changed");
  const allowed = new Set([...expected.changed, ...expected.alsoChanged]);
  return (
    same("created") &&
    same("deleted") &&
    expected.changed.every((key) => changed.includes(key)) &&
    changed.every((key) => allowed.has(key))
  );
}

/** Judges a deployment whose reply we never saw by its age, its lists of changes, and its files if they can be read. */
async function examine({ api, notes }: Deployer, deployment: Deployment, job: DeployJob): Promise<Owner> {
  const sending = (await notes.list()).find(({ fields }) => fields.join() === [SENDING, job.base, job.digest].join());
  const delay = parseTimestamp(deployment.created_at) - (sending?.writtenAt ?? NaN);
  if (!sending || delay < 0 || delay > REQUEST_WINDOW_MS || !listsMatch(deployment, job)) return "foreign";
  // Its files can be read only once it is ready.
  if (deployment.status !== "data_ready") return "likely";

  const evidence = await Promise.all(
    job.edits.slice(0, FILES_COMPARED).map(async (file) => {
      const text = await readDatafile(api, file, deployment.id).catch((error: unknown) => {
        if (error instanceof ApiError && !error.outcomeUnknown) return undefined;
        throw error;
      });
      return text === undefined ? "unclear" : job.whose(file, text);
    }),
  );
  if (evidence.includes("theirs")) return "foreign";
  return evidence.length === job.edits.length && !evidence.includes("unclear") ? "wanted" : "likely";
}

/** Whose a deployment that is not live is. Without a note that points to it, it is somebody else's. */
export async function identify(
  deployer: Deployer,
  deployment: Deployment,
  liveId: string,
  job?: DeployJob,
): Promise<Owner> {
  for (const [kind, base, digest, id] of (await deployer.notes.list()).map((note) => note.fields)) {
    if (kind !== SENT) continue;
    if (id === liveId && base === deployment.id) return "leftover";
    if (id !== deployment.id) continue;
    // Ours once went live and was replaced: whoever replaced it decides when it goes.
    if (base !== liveId && Number(id) < Number(liveId)) return "foreign";
    return base === liveId && digest === job?.digest && !hasFailed(deployment) ? "wanted" : "leftover";
  }
  return job?.base === liveId && !hasFailed(deployment) ? examine(deployer, deployment, job) : "foreign";
}
