import type { Cron } from "croner";
import { stopConsumers, syncConsumers } from "../kafka/consumers";
import { rememberInheritance } from "../kafka/inheritance";
import type { Server } from "../server";
import type { Workspace } from "../workspace/workspace";
import { startSchedules } from "./pipes/schedules";

/** Makes schedules and Kafka consumers follow each workspace's live deployment. */
export function startIngest(server: Server): void {
  const timers = new Map<Workspace, readonly Cron[]>();
  const stopSchedules = (workspace: Workspace): void => {
    timers.get(workspace)?.forEach((timer) => timer.stop());
    timers.delete(workspace);
  };
  server.listeners.push({
    live(workspace) {
      rememberInheritance(workspace);
      stopSchedules(workspace);
      timers.set(workspace, startSchedules(workspace));
      syncConsumers(workspace);
    },
    stop(workspace) {
      stopSchedules(workspace);
      return stopConsumers(workspace);
    },
  });
}
