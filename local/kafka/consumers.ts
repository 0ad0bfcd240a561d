import { requireScope } from "../auth";
import { HttpError } from "../http/http-error";
import { type ApiRequest, json, type Reply } from "../http/route";
import { MANAGE_SCOPE, requireDatasource } from "../ingest/target";
import type { DeployedDatasource } from "../workspace/catalog";
import type { Workspace } from "../workspace/workspace";
import { consume, type Subscription } from "./consumer";
import { isInherited } from "./inheritance";
import { obstacleOf } from "./obstacles";

interface Consumers {
  /** By subscription, as JSON: any change to it, a new password included, starts a new consumer. */
  readonly running: Map<string, { readonly abort: AbortController; readonly finished: Promise<void> }>;
  /** Those that were told to stop. A new consumer waits for them, so that no partition has two writers. */
  leaving: Promise<unknown>;
  closed: boolean;
}

const STOPPED_PREFIX = "kafka-stopped-";
const byWorkspace = new WeakMap<Workspace, Consumers>();

function consumersOf(workspace: Workspace): Consumers {
  const consumers = byWorkspace.get(workspace) ?? { running: new Map(), leaving: Promise.resolve(), closed: false };
  byWorkspace.set(workspace, consumers);
  return consumers;
}

/** What a datasource would consume, or the reason that it does not. */
function subscriptionOf(
  workspace: Workspace,
  { id, name, model: { source } }: DeployedDatasource,
): Subscription | HttpError {
  const refusal = (reason: string): HttpError => new HttpError(400, `Datasource "${name}" ${reason}`);
  const connection = source && workspace.live.connections.get(source.connection)?.model;
  if (source?.kind !== "kafka" || !connection) return refusal("does not read from Kafka.");
  if (isInherited(workspace, connection, source)) {
    return refusal(
      `has the consumer group of the main workspace, "${source.groupId}". Give the branch a group of its own.`,
    );
  }
  if (!workspace.live.connected)
    return refusal("is not linked to its connection. Deploy, or build with with_connections=true.");
  const subscription = { connection, groupId: source.groupId, feeds: [{ datasourceId: id, source }] };
  return obstacleOf(connection, workspace.server.behaviour, source) ?? subscription;
}

function subscriptionsOf(workspace: Workspace): Subscription[] {
  const groups = new Map<string, Subscription>();
  for (const datasource of workspace.live.datasources.values()) {
    if (datasource.model.source?.kind !== "kafka" || workspace.store.get(STOPPED_PREFIX + datasource.id)) continue;
    const subscription = subscriptionOf(workspace, datasource);
    if (subscription instanceof HttpError) continue;
    const key = JSON.stringify([subscription.connection.settings, subscription.groupId]);
    groups.set(key, { ...subscription, feeds: [...(groups.get(key)?.feeds ?? []), ...subscription.feeds] });
  }
  return [...groups.values()];
}

/** Starts and stops consumers until they match the live deployment. Those that it does not change keep running. */
export function syncConsumers(workspace: Workspace): void {
  const consumers = consumersOf(workspace);
  const subscriptions = consumers.closed ? [] : subscriptionsOf(workspace);
  const wanted = new Map(subscriptions.map((subscription) => [JSON.stringify(subscription), subscription]));
  for (const [key, { abort, finished }] of consumers.running) {
    if (wanted.has(key)) continue;
    abort.abort();
    consumers.running.delete(key);
    consumers.leaving = Promise.all([consumers.leaving, finished]);
  }
  for (const [key, subscription] of wanted) {
    if (consumers.running.has(key)) continue;
    const [abort, linkedAt] = [new AbortController(), Date.now()];
    const finished = consumers.leaving.then(() => consume(workspace, subscription, abort.signal, linkedAt));
    consumers.running.set(key, { abort, finished });
  }
}

/** Stops a workspace's consumers for good, and waits until they have left their groups. */
export async function stopConsumers(workspace: Workspace): Promise<void> {
  const consumers = consumersOf(workspace);
  consumers.closed = true;
  syncConsumers(workspace);
  await consumers.leaving;
}

/** `POST /v0/datasources/:name/start` and `stop`. */
export async function postIngestionSwitch(request: ApiRequest, action: "start" | "stop"): Promise<Reply> {
  const { auth, workspace } = request;
  requireScope(auth, MANAGE_SCOPE);
  const datasource = requireDatasource(workspace.live, request.param("name"));
  const subscription = subscriptionOf(workspace, datasource);
  if (subscription instanceof HttpError) throw subscription;
  if (action === "stop") workspace.store.set(STOPPED_PREFIX + datasource.id, true);
  else workspace.store.delete(STOPPED_PREFIX + datasource.id);
  syncConsumers(workspace);
  await consumersOf(workspace).leaving;
  return json({ id: datasource.id, name: datasource.name, status: action === "stop" ? "stopped" : "running" });
}
