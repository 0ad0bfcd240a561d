import { didYouMean } from "../closest";
import type { ConnectionModel, DatasourceModel, PipeModel, ProjectModel } from "../model";
import { UNKNOWN_VALUE } from "../placeholder";
import { connectionOf } from "../project-model";
import type { Problem } from "../user-error";

const CONNECTION_TYPES: Readonly<Record<string, readonly string[]>> = {
  kafka: ["kafka"],
  bucket: ["s3", "gcs"],
  dynamodb: ["dynamodb"],
};

/** `datasource "events"` */
export function describeResource({ kind, name }: { readonly kind: string; readonly name: string }): string {
  return `${kind} "${name}"`;
}

function* connectionUse(
  resource: DatasourceModel | PipeModel,
  connections: ReadonlyMap<string, ConnectionModel>,
  partial: boolean,
): Iterable<string> {
  const name = connectionOf(resource);
  if (name === undefined) return;
  const type = connections.get(name)?.type;
  const use =
    resource.kind === "datasource" ? resource.source : "export" in resource.role ? resource.role.export : undefined;
  const wanted = CONNECTION_TYPES[use?.kind ?? ""];
  if (type !== undefined && wanted && !wanted.includes(type)) {
    yield `it needs a ${wanted.join(" or ")} connection, and "${name}" is a ${type} connection.`;
  }
  // Deployed projects have sinks whose connection has no file, so that case is Tinybird's to judge.
  if (type === undefined && !partial && resource.kind === "datasource") {
    yield `it refers to the missing connection "${name}".${didYouMean(name, connections.keys()) || " Add it to the project."}`;
  }
}

function* targetUse(
  pipe: PipeModel,
  datasources: ReadonlyMap<string, DatasourceModel>,
  partial: boolean,
): Iterable<string> {
  if (!("datasource" in pipe.role)) return;
  const name = pipe.role.datasource;
  const target = datasources.get(name);
  if (!target && !partial) {
    yield `it writes to the missing datasource "${name}".${didYouMean(name, datasources.keys()) || " Add it to the project."}`;
  }
  const output = pipe.role.kind === "materialized" ? pipe.contract?.output : undefined;
  if (!target || !output) return;
  for (const column of target.columns.filter((other) => !output.some((declared) => declared.name === other.name))) {
    yield `its output lacks the column "${column.name}" of its target "${name}".`;
  }
  for (const column of output.filter((declared) => !target.columns.some((other) => declared.name === other.name))) {
    yield `its output has the column "${column.name}", which its target "${name}" lacks.`;
  }
}

/** Two consumers in one group split a topic's partitions, so each datasource would get only some messages. */
function* sharedGroups(project: ProjectModel, connections: ReadonlyMap<string, ConnectionModel>): Iterable<Problem> {
  const readers = new Map<string, string>();
  for (const { name, source } of project.datasources) {
    if (source?.kind !== "kafka" || `${source.topic} ${source.groupId}`.includes(UNKNOWN_VALUE)) continue;
    const brokers = connections.get(source.connection)?.settings.KAFKA_BOOTSTRAP_SERVERS;
    const cluster =
      brokers === undefined || brokers.includes(UNKNOWN_VALUE) ? [source.connection] : brokers.split(",").sort();
    const key = JSON.stringify([cluster, source.topic, source.groupId]);
    const first = readers.get(key) ?? name;
    readers.set(key, first);
    if (first === name) continue;
    yield {
      resource: `datasource "${name}"`,
      message:
        `it reads the same Kafka topic with the same consumer group as "${first}", so each would get only part of ` +
        "the messages. Give one of them another groupId, or leave groupId out.",
    };
  }
}

/** What is wrong with the way that resources refer to each other. */
export function* referenceProblems(project: ProjectModel, partial: boolean): Iterable<Problem> {
  const connections = new Map(project.connections.map((connection) => [connection.name, connection]));
  const datasources = new Map(project.datasources.map((datasource) => [datasource.name, datasource]));
  const workspaceTokens = new Set(project.tokens.filter((token) => token.scopes).map((token) => token.name));
  for (const resource of [...project.datasources, ...project.pipes]) {
    const messages = [
      ...connectionUse(resource, connections, partial),
      ...(resource.kind === "pipe" ? targetUse(resource, datasources, partial) : []),
      ...resource.tokens
        .filter(({ token }) => workspaceTokens.has(token))
        .map(({ token }) => `the token "${token}" has workspace scopes, so it cannot have grants too. Use two tokens.`),
    ];
    for (const message of messages) yield { resource: describeResource(resource), message };
  }
  yield* sharedGroups(project, connections);
}
