import type { ConnectionModel } from "../../sdk/schema/model";
import { messageOf } from "../http/http-error";
import { createClient, loadKafkaJs } from "./client";

/** Well under the megabyte that a broker takes in one batch by default. */
const BATCH_BYTES = 512 * 1024;
/** About what a record takes beside its value. */
const RECORD_BYTES = 32;

/** Publishes messages in order. Resolves once the broker has acknowledged them all. */
export async function publish(
  connection: ConnectionModel,
  topic: string,
  values: readonly string[],
  signal: AbortSignal,
): Promise<void> {
  const createPartitioner = loadKafkaJs().Partitioners.DefaultPartitioner;
  const producer = createClient(connection).producer({ allowAutoTopicCreation: false, createPartitioner });
  let sent = 0;
  try {
    await producer.connect();
    for (let end = 0; sent < values.length; sent = end) {
      signal.throwIfAborted();
      for (let size = 0; end < values.length && size < BATCH_BYTES; end++) {
        size += Buffer.byteLength(values[end] ?? "") + RECORD_BYTES;
      }
      await producer.send({ topic, messages: values.slice(sent, end).map((value) => ({ value })) });
    }
  } catch (error) {
    const progress = `after ${sent} of ${values.length} rows`;
    throw new Error(`Publishing to topic "${topic}" failed ${progress}: ${messageOf(error)}`, { cause: error });
  } finally {
    await producer.disconnect();
  }
}
