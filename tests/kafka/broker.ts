import { execFile } from "node:child_process";
import { randomBytes } from "node:crypto";
import { join } from "node:path";
import { promisify } from "node:util";
import { type Admin, Kafka, logLevel, Partitioners, type Producer } from "kafkajs";
import { eventually } from "../ingest/support";
import { root, start } from "../support/process";

export interface Broker {
  /** The addresses of its listeners. */
  sasl: string;
  tls: string;
  plaintext: string;
  caPem: string;
  user: string;
  password: string;
  kafka: Kafka;
  admin: Admin;
  producer: Producer;
  /** With `compression`, the broker stores and serves the topic in that codec. */
  createTopic(partitions?: number, compression?: string): Promise<string>;
  /** Changes the user's SCRAM-SHA-512 password. The old one stops working. */
  setPassword(password: string): Promise<void>;
  stop(): Promise<void>;
}

/** A real Apache Kafka broker on free loopback ports, with clients that need no password. */
export async function startBroker(): Promise<Broker> {
  const [user, password] = ["tinybird", `first-${randomBytes(8).toString("hex")}`];
  const args = [
    join(root, "scripts", "kafka-broker.mjs"),
    "--json",
    "--port=0",
    `--user=${user}`,
    `--password=${password}`,
  ];
  const script = start(process.execPath, args, { env: process.env });
  await script.waitFor(/^\{.*\}$/m);
  const { java, ...listeners } = JSON.parse(/^\{.*\}$/m.exec(script.output())?.[0] ?? "");
  const kafka = new Kafka({
    brokers: [listeners.plaintext],
    logLevel: logLevel.NOTHING,
    connectionTimeout: 30_000,
    retry: { retries: 10 },
  });
  const admin = kafka.admin();
  const producer = kafka.producer({
    createPartitioner: Partitioners.DefaultPartitioner,
    idempotent: true,
    retry: { retries: 20 },
  });
  await eventually(() => Promise.all([admin.connect(), producer.connect()]));
  return {
    ...listeners,
    user,
    password,
    kafka,
    admin,
    producer,
    async createTopic(numPartitions = 1, compression = "producer") {
      const configEntries = [{ name: "compression.type", value: compression }];
      const topic = `topic-${randomBytes(4).toString("hex")}`;
      await admin.createTopics({ topics: [{ topic, numPartitions, configEntries }], waitForLeaders: false });
      await eventually(() => admin.fetchTopicOffsets(topic));
      return topic;
    },
    async setPassword(next) {
      const change = [
        "--alter",
        "--entity-type",
        "users",
        "--entity-name",
        user,
        "--add-config",
        `SCRAM-SHA-512=[password=${next}]`,
      ];
      await promisify(execFile)("java", [
        ...java,
        "org.apache.kafka.tools.ConfigCommand",
        "--bootstrap-server",
        listeners.plaintext,
        ...change,
      ]);
    },
    async stop() {
      await Promise.all([admin.disconnect(), producer.disconnect()]);
      script.signal("SIGTERM");
      await script.done;
    },
  };
}
