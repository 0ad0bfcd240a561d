import * as pulumi from "@pulumi/pulumi";
import * as tinybird from "pulumi-tinybird";
import { clicks, topPaths } from "./analytics";
import { Topic } from "./topic";

const config = new pulumi.Config();
const address = config.get("broker") ?? "127.0.0.1:9092";
const username = config.get("username") ?? "app";
const password = config.requireSecret("password");

const topic = new Topic("clicks", { address, username, password, name: `clicks-${pulumi.getStack()}`, partitions: 3 });

const broker = tinybird.defineKafkaConnection("broker", {
  bootstrapServers: address,
  securityProtocol: "SASL_PLAINTEXT",
  key: username,
  secret: password,
});

const analytics = new tinybird.Project("analytics", {
  datasources: { clicks: clicks.fromKafka({ connection: broker, topic: topic.id, autoOffsetReset: "earliest" }) },
  pipes: { topPaths },
  tokens: { dashboard: tinybird.defineToken("dashboard", { read: [topPaths] }) },
  // Each stack has a topic of its own, so a branch may read it.
  connectBranch: true,
});

export const topicName = topic.id;
export const url = analytics.pipes.topPaths.url;
export const token = analytics.tokens.dashboard.value;
