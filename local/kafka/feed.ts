import { createHash, randomUUID } from "node:crypto";
import type { Batch, KafkaMessage } from "kafkajs";
import { kafkaMetaColumns } from "../../sdk/schema/kafka-columns";
import type { KafkaSource } from "../../sdk/schema/model";
import type { Insert } from "../engine/engine";
import { messageOf } from "../http/http-error";
import { isViewFailure, writtenOf } from "../ingest/append";
import { quarantineInserts, rejectUnreadable, rowInserts } from "../ingest/inserts";
import { logOperation } from "../ingest/ops-log";
import { JsonRows } from "../ingest/rows/json-rows";
import type { RowBatch, Values } from "../ingest/rows/row-batch";
import { type DeployedDatasource, find } from "../workspace/catalog";
import type { Workspace } from "../workspace/workspace";

/** One topic on its way into one datasource. */
export interface Feed {
  /** The same across a rewrite of the table. */
  readonly datasourceId: string;
  readonly source: KafkaSource;
}

/** The schema registry's framing: a zero byte and a 32-bit schema id. */
const SCHEMA_PREFIX_BYTES = 5;
const MAX_TIMESTAMP = 2 ** 32 - 1;

/** Names the stored position of a feed in one partition: the first offset that it has yet to store. */
export function streamOf({ datasourceId, source }: Feed, partition: number): string {
  const link = createHash("sha256")
    .update(JSON.stringify([source.topic, source.groupId]))
    .digest("hex");
  return `${datasourceId}-${link.slice(0, 16)}-${partition}`;
}

/** In the order of `kafkaMetaColumns`. */
function metaValues({ topic, partition }: Batch, message: KafkaMessage, source: KafkaSource): Values {
  const seconds = Math.min(Math.max(0, Math.floor(Number(message.timestamp) / 1000)), MAX_TIMESTAMP);
  const value = source.storeRawValue ? JSON.stringify(String(message.value ?? "")) : '""';
  const values = [
    value,
    JSON.stringify(topic),
    `${partition}`,
    message.offset,
    `${seconds}`,
    JSON.stringify(String(message.key ?? "")),
  ];
  if (!source.storeHeaders) return values;
  const headers = Object.entries(message.headers ?? {}).map(([name, header]) => [
    name,
    String([header].flat().at(-1) ?? ""),
  ]);
  return [...values, JSON.stringify(Object.fromEntries(headers))];
}

function rowsOf(
  datasource: DeployedDatasource,
  source: KafkaSource,
  batch: Batch,
  messages: readonly KafkaMessage[],
): RowBatch {
  const metaCount = kafkaMetaColumns(source).length;
  // The size of a fetch bounds a batch already, and refusing one would stop the topic for good.
  const reader = new JsonRows(datasource, { supplied: metaCount, maxBytes: Infinity });
  const { rejected } = reader.batch;
  for (const message of messages) {
    const value = message.value ?? Buffer.alloc(0);
    const framed = source.valueFormat === "json_with_schema" && value[0] === 0;
    const before = rejected.length;
    reader.addBytes(
      framed ? value.subarray(SCHEMA_PREFIX_BYTES) : value,
      undefined,
      metaValues(batch, message, source),
    );
    // Quarantine always keeps the message itself, since it is what has to be mended.
    const row = rejected[before];
    if (row) rejected[before] = { ...row, values: row.values.with(-metaCount, JSON.stringify(String(value))) };
  }
  return reader.batch;
}

/** A view that cannot take a message must not hold up the topic: the datasource keeps the rows, and the log says so. */
async function commit(
  workspace: Workspace,
  datasource: DeployedDatasource,
  stream: string,
  inserts: readonly Insert[],
  next: string,
): Promise<void> {
  // With the same id, ClickHouse skips whatever the first attempt stored.
  const id = randomUUID();
  try {
    await workspace.batches.commit(stream, inserts, next, id);
  } catch (error) {
    if (!isViewFailure(error)) throw error;
    reportFailure(workspace, datasource, error);
    const lenient = inserts.map((insert) => ({
      ...insert,
      settings: { ...insert.settings, materialized_views_ignore_errors: 1 },
    }));
    await workspace.batches.commit(stream, lenient, next, id);
  }
}

/** Puts trouble with a Kafka datasource in the server's output and in `tinybird.datasources_ops_log`. */
export function reportFailure(workspace: Workspace, datasource: DeployedDatasource, error: unknown): void {
  const message = messageOf(error);
  workspace.server.warn(`Kafka datasource "${datasource.name}" of "${workspace.name}": ${message}`);
  logOperation(workspace, { type: "append-kafka", datasource }, { error: message });
}

/**
 * Stores the messages that the feed does not have yet, together with its new position.
 *
 * @returns False, with nothing stored, when a deployment has taken the feed away.
 */
export function storeMessages(workspace: Workspace, feed: Feed, batch: Batch): Promise<boolean> {
  const stream = streamOf(feed, batch.partition);
  return workspace.append(async (live) => {
    const datasource = find(live.datasources, feed.datasourceId);
    const source = datasource?.model.source;
    if (!datasource || source?.kind !== "kafka" || streamOf({ ...feed, source }, batch.partition) !== stream)
      return false;
    const position = BigInt(workspace.batches.position<string | null>(stream) ?? 0);
    const messages = batch.messages.filter(({ offset }) => BigInt(offset) >= position);
    if (messages.length === 0) return true;
    const started = performance.now();
    const rows = rowsOf(datasource, source, batch, messages);
    await rejectUnreadable(workspace.engine, rows);
    const inserts = [
      ...rowInserts(datasource.table, rows.accepted),
      ...(await quarantineInserts(workspace, datasource, rows)),
    ];
    await commit(workspace, datasource, stream, inserts, `${BigInt(batch.lastOffset()) + 1n}`);
    logOperation(workspace, { type: "append-kafka", datasource }, { ...writtenOf(rows), started });
    return true;
  });
}
