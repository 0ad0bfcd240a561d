import { UserError } from "../../../sdk/schema/user-error";
import { ApiError, writeOnce } from "../api-error";
import type { Deployment } from "../deployment-reply";
import { getDeployment, requestPromotion, requestRemoval } from "../deployments";
import { formatDuration, growingPause } from "../pacing";
import type { Deployer } from "./job";

const FIRST_POLL_MS = 20;
const REPORT_EVERY_MS = 10_000;
const REMOVAL_ATTEMPTS = 3;

const STAGES: Readonly<Record<string, string>> = {
  calculating: "working out the changes",
  creating_schema: "creating tables",
  schema_ready: "copying rows",
  deleting: "being removed",
};

/** `failed` moves on to `deleted` by itself, so a poll may see any of the three. */
export function hasFailed(deployment: Deployment): boolean {
  return ["failed", "deleting", "deleted"].includes(deployment.status);
}

function describe({ id, status, data_movements }: Deployment): string {
  const tables = status === "schema_ready" ? [...new Set(data_movements.map((move) => move.datasource_name))] : [];
  return `deployment ${id}: ${STAGES[status] ?? status}${tables.length > 0 ? ` into ${tables.join(", ")}` : ""}`;
}

/** Polls until `done`, with no deadline but the deployer's. Undefined when the deployment is gone. */
async function watch(
  { api, deadline, report }: Deployer,
  id: string,
  done: (deployment: Deployment) => boolean,
): Promise<Deployment | undefined> {
  const pause = growingPause(FIRST_POLL_MS);
  const started = Date.now();
  for (let reported = { at: started, status: "" }; ; await pause()) {
    const deployment = await getDeployment(api, id);
    if (!deployment || done(deployment)) return deployment;
    const now = Date.now();
    if (deadline !== undefined && now > deadline) {
      throw new UserError(
        `customTimeouts ran out (${describe(deployment)}). It goes on in Tinybird, and the next \`pulumi up\` takes it up.`,
      );
    }
    if (now - reported.at >= (deployment.status === reported.status ? REPORT_EVERY_MS : 1000)) {
      report(`${describe(deployment)}, ${formatDuration(now - started)} so far`);
      reported = { at: now, status: deployment.status };
    }
  }
}

/** Waits until the deployment is ready to go live, or has failed. */
export async function awaitReady(deployer: Deployer, id: string): Promise<Deployment> {
  const deployment = await watch(deployer, id, (polled) => polled.status === "data_ready" || hasFailed(polled));
  if (!deployment) throw new UserError(`Deployment ${id} was removed by somebody else. Run \`pulumi up\` again.`);
  return deployment;
}

export async function promote(deployer: Deployer, id: string): Promise<void> {
  await writeOnce<unknown>(
    () => requestPromotion(deployer.api, id),
    async () => (await getDeployment(deployer.api, id))?.live || undefined,
  );
  const promoted = await watch(deployer, id, (polled) => Boolean(polled.live) || hasFailed(polled));
  if (!promoted?.live) throw new UserError(`Deployment ${id} was ready but did not go live. Run \`pulumi up\` again.`);
}

/** Removes a deployment of ours, or the one that ours replaced. The next one cannot start until it is gone. */
export async function remove(deployer: Deployer, id: string): Promise<void> {
  const pause = growingPause(200);
  for (let attempt = 1; ; attempt++, await pause()) {
    const refusal = await requestRemoval(deployer.api, id).catch((error: unknown) => {
      if (error instanceof ApiError) return error;
      throw error;
    });
    // A removal that was accepted may not show at once; one that was not will never show.
    const left = await watch(deployer, id, ({ status }) =>
      refusal ? status !== "deleting" : status === "deleted" || status === "failed",
    );
    if (!left || left.status === "deleted") return;
    if (attempt === REMOVAL_ATTEMPTS) {
      throw refusal ?? new UserError(`Tinybird could not remove deployment ${id}. The next \`pulumi up\` tries again.`);
    }
  }
}
