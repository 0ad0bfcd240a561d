import type { Kafka, SASLOptions } from "kafkajs";
import type { ConnectionModel } from "../../sdk/schema/model";
import { UserError } from "../../sdk/schema/user-error";
import { MAX_KAFKA_BATCH_BYTES } from "../ingest/limits";
import { decompressZstd } from "../ingest/zstd";
import { kafkaSettings } from "./settings";

type KafkaJs = typeof import("kafkajs");
type Lz4 = { decompress(bytes: Uint8Array): Uint8Array };

/** Loads the optional `kafkajs`, and tells it of the codecs that it lacks. */
export function loadKafkaJs(): KafkaJs {
  let kafkajs: KafkaJs;
  try {
    kafkajs = require("kafkajs") as KafkaJs;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "MODULE_NOT_FOUND") throw error;
    throw new UserError(
      'Kafka needs the "kafkajs" package. Run `npm install --save-dev kafkajs`, then restart the server.',
    );
  }
  const { CompressionCodecs, CompressionTypes } = kafkajs;
  CompressionCodecs[CompressionTypes.ZSTD] = () => ({
    decompress: (bytes: Buffer) => decompressZstd(bytes, MAX_KAFKA_BATCH_BYTES),
  });
  CompressionCodecs[CompressionTypes.Snappy] = () => (require("kafkajs-snappy") as () => unknown)();
  CompressionCodecs[CompressionTypes.LZ4] = () => ({
    decompress: (bytes: Buffer) => Buffer.from((require("lz4js") as Lz4).decompress(bytes)),
  });
  return kafkajs;
}

/** A client for a connection. It gives up quickly: its callers decide when to try again. */
export function createClient(connection: ConnectionModel): Kafka {
  const { Kafka, logLevel } = loadKafkaJs();
  const { brokers, tls, caPem, sasl } = kafkaSettings(connection);
  return new Kafka({
    clientId: "pulumi-tinybird-local",
    brokers: [...brokers],
    ssl: tls && (caPem ? { ca: caPem } : true),
    sasl: sasl as SASLOptions | undefined,
    connectionTimeout: 5000,
    retry: { retries: 3, initialRetryTime: 100 },
    logLevel: logLevel.NOTHING,
  });
}
