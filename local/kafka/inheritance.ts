import type { ConnectionModel, KafkaExport, KafkaSource } from "../../sdk/schema/model";
import type { Catalog } from "../workspace/catalog";
import type { Workspace } from "../workspace/workspace";
import { hostOf, isLoopback, kafkaSettings } from "./settings";

const STORE_KEY = "kafka-inherited";

/** What a source or a sink lays claim to on each broker: a consumer group, or a topic to write to. */
function claimsOf(connection: ConnectionModel | undefined, use: KafkaSource | KafkaExport): string[] {
  const claim = "groupId" in use ? `group ${use.groupId}` : `topic ${use.topic}`;
  const brokers = connection ? kafkaSettings(connection).brokers : [];
  return brokers.map(
    (broker) => `${isLoopback(hostOf(broker)) ? broker.replace(hostOf(broker), "localhost") : broker} ${claim}`,
  );
}

function claimsIn({ project, connections }: Catalog): string[] {
  const sources = project.datasources.flatMap(({ source }) =>
    source?.kind === "kafka" ? claimsOf(connections.get(source.connection)?.model, source) : [],
  );
  const sinks = project.pipes.flatMap(({ role }) =>
    role.kind === "sink" && role.export.kind === "kafka"
      ? claimsOf(connections.get(role.connection)?.model, role.export)
      : [],
  );
  return [...sources, ...sinks];
}

function parentClaims({ record, server }: Workspace): string[] {
  const parent = record.main === undefined ? undefined : server.workspaces.get(record.main);
  return parent ? claimsIn(parent.live) : [];
}

/** Notes what a new branch was given, since its parent may move on to other groups and come back. */
export function rememberInheritance(workspace: Workspace): void {
  if (workspace.record.main === undefined || workspace.store.get(STORE_KEY) !== undefined) return;
  workspace.store.set(STORE_KEY, parentClaims(workspace));
}

/** Whether a branch would consume in its parent's group, or publish to its parent's topic. */
export function isInherited(
  workspace: Workspace,
  connection: ConnectionModel,
  use: KafkaSource | KafkaExport,
): boolean {
  const taken = [...(workspace.store.get<string[]>(STORE_KEY) ?? []), ...parentClaims(workspace)];
  return claimsOf(connection, use).some((claim) => taken.includes(claim));
}
