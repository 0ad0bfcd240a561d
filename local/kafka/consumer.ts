import { setTimeout as sleep } from "node:timers/promises";
import type { Consumer, EachBatchPayload, Kafka, TopicPartitionOffset } from "kafkajs";
import type { ConnectionModel } from "../../sdk/schema/model";
import { messageOf } from "../http/http-error";
import { find } from "../workspace/catalog";
import type { Workspace } from "../workspace/workspace";
import { createClient } from "./client";
import { type Feed, reportFailure, storeMessages, streamOf } from "./feed";

/** The feeds of one consumer group. They share a consumer, because kafkajs needs a group's members to read the same topics. */
export interface Subscription {
  readonly connection: ConnectionModel;
  readonly groupId: string;
  readonly feeds: readonly Feed[];
}

/** After a kill, the broker waits this long before it gives the partitions to the restarted server. */
const SESSION_TIMEOUT_MS = 10_000;
const HEARTBEAT_MS = 1000;
const FETCH_WAIT_MS = 250;
const FIRST_RETRY_MS = 250;
const MAX_RETRY_MS = 5000;

/**
 * Fixes where a `latest` feed starts in the partitions for which its group has no offset: at the moment it was linked.
 * Left to the client, that place would move with every restart and slow connection, and skip the messages between.
 */
async function pinLatest(
  workspace: Workspace,
  kafka: Kafka,
  feed: Feed,
  linkedAt: number,
): Promise<TopicPartitionOffset[]> {
  const { topic, groupId } = feed.source;
  const admin = kafka.admin();
  const starts: TopicPartitionOffset[] = [];
  try {
    await admin.connect();
    const [committed] = await admin.fetchOffsets({ groupId, topics: [topic] });
    for (const { partition, offset } of await admin.fetchTopicOffsetsByTimestamp(topic, linkedAt)) {
      if (committed?.partitions.some((known) => known.partition === partition && known.offset !== "-1")) continue;
      const stream = streamOf(feed, partition);
      const start = workspace.batches.position<string | null>(stream) ?? offset;
      await workspace.batches.commit(stream, [], start);
      starts.push({ topic, partition, offset: start });
    }
  } finally {
    await admin.disconnect();
  }
  return starts;
}

/** Once the group has an offset it rules, so that resetting it, or creating the topic again, works as on any consumer. */
async function commitOffset(
  workspace: Workspace,
  consumer: Consumer,
  feeds: readonly Feed[],
  next: TopicPartitionOffset,
): Promise<void> {
  await consumer.commitOffsets([next]);
  for (const feed of feeds.filter(({ source }) => source.topic === next.topic)) {
    const stream = streamOf(feed, next.partition);
    const position = workspace.batches.position<string | null>(stream);
    if (position && BigInt(position) <= BigInt(next.offset)) await workspace.batches.commit(stream, [], null);
  }
}

/** The broker hears of an offset only once the rows are stored. Until it has, the stored position keeps out repeats. */
async function handleBatch(
  workspace: Workspace,
  consumer: Consumer,
  feeds: readonly Feed[],
  payload: EachBatchPayload,
): Promise<void> {
  const { batch } = payload;
  const { topic, partition } = batch;
  const readers = feeds.filter(({ source }) => source.topic === topic);
  // A deployment can hold writes back for longer than the broker waits for a sign of life.
  const pulse = setInterval(() => payload.heartbeat().catch(() => undefined), HEARTBEAT_MS);
  try {
    for (const feed of readers) if (!(await storeMessages(workspace, feed, batch))) return;
  } finally {
    clearInterval(pulse);
  }
  payload.resolveOffset(batch.lastOffset());
  await commitOffset(workspace, consumer, readers, { topic, partition, offset: `${BigInt(batch.lastOffset()) + 1n}` });
}

/** Consumes until the signal, or rejects with what ended the session. */
async function runSession(
  workspace: Workspace,
  { connection, groupId, feeds }: Subscription,
  { signal, linkedAt, onProgress }: { readonly signal: AbortSignal; readonly linkedAt: number; onProgress(): void },
): Promise<void> {
  const kafka = createClient(connection);
  const consumer = kafka.consumer({
    groupId,
    sessionTimeout: SESSION_TIMEOUT_MS,
    heartbeatInterval: HEARTBEAT_MS,
    maxWaitTimeInMs: FETCH_WAIT_MS,
    allowAutoTopicCreation: false,
    retry: { retries: 3, restartOnFailure: () => Promise.resolve(false) },
  });
  let end: (error?: Error) => void = () => undefined;
  const ended = new Promise<Error | undefined>((resolve) => (end = resolve));
  const stop = (): void => end();
  consumer.on(consumer.events.CRASH, ({ payload }) => end(payload.error));
  signal.addEventListener("abort", stop);
  try {
    await consumer.connect();
    await consumer.subscribe({ topics: feeds.map(({ source }) => source.topic), fromBeginning: true });
    const latest = feeds.filter(({ source }) => source.autoOffsetReset !== "earliest");
    const starts = await Promise.all(latest.map((feed) => pinLatest(workspace, kafka, feed, linkedAt)));
    if (signal.aborted) return;
    const started: Promise<void> = consumer
      .run({
        autoCommit: false,
        eachBatchAutoResolve: false,
        async eachBatch(payload) {
          await started;
          if (!payload.isStale()) await handleBatch(workspace, consumer, feeds, payload).then(onProgress);
        },
      })
      .then(async () => {
        starts.flat().forEach((start) => consumer.seek(start));
        for (const start of starts.flat()) await commitOffset(workspace, consumer, latest, start);
      });
    await started;
    const failure = await ended;
    if (failure) throw failure;
  } finally {
    signal.removeEventListener("abort", stop);
    await consumer.disconnect();
  }
}

/** Keeps a subscription consuming until the signal, whatever happens to the broker. Each new trouble is reported once. */
export async function consume(
  workspace: Workspace,
  subscription: Subscription,
  signal: AbortSignal,
  linkedAt: number,
): Promise<void> {
  let [delay, reported] = [FIRST_RETRY_MS, ""];
  const onProgress = (): void => void ([delay, reported] = [FIRST_RETRY_MS, ""]);
  while (!signal.aborted) {
    try {
      await runSession(workspace, subscription, { signal, linkedAt, onProgress });
    } catch (error) {
      if (signal.aborted) return;
      const message = messageOf(error);
      for (const { datasourceId, source } of message === reported ? [] : subscription.feeds) {
        const datasource = find(workspace.live.datasources, datasourceId);
        if (datasource)
          reportFailure(workspace, datasource, `Cannot read topic "${source.topic}", and will keep trying: ${message}`);
      }
      reported = message;
      await sleep(delay, undefined, { signal }).catch(() => undefined);
      delay = Math.min(delay * 2, MAX_RETRY_MS);
    }
  }
}
