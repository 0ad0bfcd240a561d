import type { Cron } from "croner";
import { messageOf } from "../../http/http-error";
import { isActive, type Job } from "../../jobs/jobs";
import { isInherited } from "../../kafka/inheritance";
import { obstacleOf } from "../../kafka/obstacles";
import type { DeployedPipe } from "../../workspace/catalog";
import { timestamp } from "../../workspace/stamps";
import type { Workspace } from "../../workspace/workspace";
import { requireDatasource } from "../target";
import { startCopy } from "./copy";
import { startSink } from "./sink";

const PAUSED_PREFIX = "paused-";

/** A pipe's cron expression. None when it runs only on demand. */
export function cronOf({ model: { role } }: DeployedPipe): string | undefined {
  const schedule = role.kind === "copy" || role.kind === "sink" ? role.schedule?.trim() : undefined;
  return !schedule || /^@(?:on-demand|once)$/i.test(schedule) ? undefined : schedule;
}

/** Whether the pipe's schedule is paused. That outlasts deployments and restarts. */
export function isPaused({ store }: Workspace, pipe: DeployedPipe): boolean {
  return store.get(PAUSED_PREFIX + pipe.id) === true;
}

/** Pauses or resumes the pipe's schedule. */
export function setPaused({ store }: Workspace, pipe: DeployedPipe, paused: boolean): void {
  if (paused) store.set(PAUSED_PREFIX + pipe.id, true);
  else store.delete(PAUSED_PREFIX + pipe.id);
}

/** The pipe's jobs that have yet to end. */
export function activeJobsOf({ jobs }: Workspace, pipe: DeployedPipe): Job[] {
  return jobs.list().filter((job) => isActive(job) && job.details.pipe_id === pipe.id);
}

/** A sink writes outside this server, so it runs by itself only where its connection is linked and its own. */
function mayRunUnasked(workspace: Workspace, { model: { role } }: DeployedPipe): boolean {
  if (role.kind !== "sink") return true;
  const connection = workspace.live.connections.get(role.connection)?.model;
  if (!connection || role.export.kind !== "kafka" || !workspace.live.connected) return false;
  return !obstacleOf(connection, workspace.server.behaviour) && !isInherited(workspace, connection, role.export);
}

function runScheduled(workspace: Workspace, pipe: DeployedPipe): void {
  const { role } = pipe.model;
  if (isPaused(workspace, pipe) || activeJobsOf(workspace, pipe).length > 0 || !mayRunUnasked(workspace, pipe)) return;
  const parameters = { job_timestamp: timestamp().slice(0, "YYYY-MM-DD hh:mm:ss".length) };
  if (role.kind === "copy") {
    const target = requireDatasource(workspace.live, role.datasource);
    startCopy(workspace, { pipe, target, mode: role.mode ?? "append", parameters });
  } else startSink(workspace, pipe, parameters);
}

/** Starts the timers of a workspace's live copy pipes and sinks. Cron expressions are in UTC, as in Tinybird. */
export function startSchedules(workspace: Workspace): Cron[] {
  return [...workspace.live.pipes.values()].flatMap((pipe) => {
    const cron = cronOf(pipe);
    if (cron === undefined) return [];
    const warn = (error: unknown): void =>
      workspace.server.warn(`Schedule of pipe "${pipe.name}": ${messageOf(error)}`);
    const croner = require("croner") as typeof import("croner");
    try {
      return [new croner.Cron(cron, { utcOffset: 0, unref: true, catch: warn }, () => runScheduled(workspace, pipe))];
    } catch (error) {
      warn(error);
      return [];
    }
  });
}
