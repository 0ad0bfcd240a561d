import * as kafka from "@pulumi/kafka";
import * as pulumi from "@pulumi/pulumi";
import * as tinybird from "pulumi-tinybird";

const { engine, node, t } = tinybird;
const config = new pulumi.Config();
const bootstrapServers = config.require("bootstrapServers").split(",");
const username = config.require("username");
const password = config.requireSecret("password");
const caCert = config.get("caCert");

const provider = new kafka.Provider("cluster", {
  bootstrapServers,
  tlsEnabled: true,
  caCert,
  saslMechanism: "scram-sha512",
  saslUsername: username,
  saslPassword: password,
});

function createTopic(name: string): kafka.Topic {
  const replicationFactor = config.getNumber("replicationFactor") ?? 3;
  return new kafka.Topic(
    name,
    { name: `${name}-${pulumi.getStack()}`, partitions: 3, replicationFactor },
    { provider },
  );
}

const logsTopic = createTopic("logs");
const alertsTopic = createTopic("alerts");

const connection = tinybird.defineKafkaConnection("cluster", {
  bootstrapServers,
  saslMechanism: "SCRAM-SHA-512",
  key: username,
  secret: password,
  sslCaPem: caCert,
});

const logs = tinybird.defineDatasource("logs", {
  schema: { logged_at: t.dateTime(), service: t.string(), level: t.string(), message: t.string() },
  engine: engine.mergeTree({ sortingKey: ["service", "logged_at"] }),
  kafka: { connection, topic: logsTopic.name },
});

const alerts = tinybird.defineSinkPipe("alerts", {
  sink: { connection, topic: alertsTopic.name, schedule: "*/10 * * * *" },
  nodes: [
    node({
      name: "failing_services",
      sql: `SELECT service, count() AS errors FROM logs
            WHERE level = 'error' AND logged_at > now() - INTERVAL 10 MINUTE
            GROUP BY service HAVING errors >= 10`,
    }),
  ],
});

// Each stack has topics of its own, so a branch may use them.
new tinybird.Project("analytics", { datasources: { logs }, pipes: { alerts }, connectBranch: true });

export const topics = [logsTopic.name, alertsTopic.name];
