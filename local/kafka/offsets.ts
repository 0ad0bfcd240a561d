import type { Consumer, Kafka, TopicPartitionOffset } from "kafkajs";
import type { Workspace } from "../workspace/workspace";
import { type Feed, streamOf } from "./feed";

/**
 * Fixes where a `latest` feed starts in the partitions for which its group has no offset: at the moment it was linked.
 * Left to the client, that place would move with every restart and slow connection, and skip the messages between.
 */
export async function pinLatest(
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
export async function commitOffset(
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
