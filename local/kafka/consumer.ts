import { setTimeout as sleep } from "node:timers/promises";
import type { Consumer, EachBatchPayload } from "kafkajs";
import type { ConnectionModel } from "../../sdk/schema/model";
import { messageOf } from "../http/http-error";
import { find } from "../workspace/catalog";
import type { Workspace } from "../workspace/workspace";
import { createClient } from "./client";
import { type Feed, reportFailure, storeMessages } from "./feed";
import { commitOffset, pinLatest } from "./offsets";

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

function report(workspace: Workspace, { feeds }: Subscription, trouble: string): void {
  for (const { datasourceId, source } of feeds) {
    const datasource = find(workspace.live.datasources, datasourceId);
    const message = `Cannot read topic "${source.topic}", and will keep trying: ${trouble}`;
    if (datasource) reportFailure(workspace, datasource, message);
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
      // A broker that is electing a leader or loading a group fails once, which is not worth a word.
      if (delay > FIRST_RETRY_MS && messageOf(error) !== reported) {
        reported = messageOf(error);
        report(workspace, subscription, reported);
      }
      await sleep(delay, undefined, { signal }).catch(() => undefined);
      delay = Math.min(delay * 2, MAX_RETRY_MS);
    }
  }
}
