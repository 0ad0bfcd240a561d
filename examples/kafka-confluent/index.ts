import * as confluent from "@pulumi/confluentcloud";
import * as pulumi from "@pulumi/pulumi";
import * as tinybird from "pulumi-tinybird";
import { orders, revenue } from "./analytics";

const config = new pulumi.Config();
const prefix = `${pulumi.getProject()}-${pulumi.getStack()}`;
const groupId = `${prefix}-orders`;

const environment = new confluent.Environment("environment", { displayName: prefix });
const cluster = new confluent.KafkaCluster("cluster", {
  displayName: prefix,
  availability: "SINGLE_ZONE",
  cloud: config.get("cloud") ?? "AWS",
  region: config.get("region") ?? "us-east-1",
  basic: {},
  environment: { id: environment.id },
});

function createKey(name: string, owner: confluent.ServiceAccount, dependsOn: pulumi.Resource[]): confluent.ApiKey {
  const { id, apiVersion, kind } = cluster;
  const args = {
    owner: { id: owner.id, apiVersion: owner.apiVersion, kind: owner.kind },
    managedResource: { id, apiVersion, kind, environment: { id: environment.id } },
  };
  return new confluent.ApiKey(name, args, { dependsOn });
}

// Pulumi manages the topic and the ACLs with an account of its own.
const manager = new confluent.ServiceAccount("manager", { displayName: `${prefix}-manager` });
const managerRole = new confluent.RoleBinding("manager", {
  principal: pulumi.interpolate`User:${manager.id}`,
  roleName: "CloudClusterAdmin",
  crnPattern: cluster.rbacCrn,
});
const managerKey = createKey("manager", manager, [managerRole]);
const onCluster = {
  kafkaCluster: { id: cluster.id },
  restEndpoint: cluster.restEndpoint,
  credentials: { key: managerKey.id, secret: managerKey.secret },
};

const topic = new confluent.KafkaTopic("orders", { ...onCluster, topicName: "orders", partitionsCount: 3 });

// Tinybird's account may read one topic, in one group.
const reader = new confluent.ServiceAccount("tinybird", { displayName: `${prefix}-tinybird` });
const acls = [
  { resourceType: "TOPIC", resourceName: topic.topicName, patternType: "LITERAL" },
  // A branch reads in a group of its own, which has the branch's name at the end.
  { resourceType: "GROUP", resourceName: groupId, patternType: "PREFIXED" },
].map(
  (resource) =>
    new confluent.KafkaAcl(`read-${resource.resourceType.toLowerCase()}`, {
      ...onCluster,
      ...resource,
      principal: pulumi.interpolate`User:${reader.id}`,
      host: "*",
      operation: "READ",
      permission: "ALLOW",
    }),
);
// The key waits for the ACLs, and Tinybird for the key. A new version makes a new key; the old one is deleted last.
const readerKey = createKey(`tinybird-${config.get("keyVersion") ?? "1"}`, reader, acls);

const connection = tinybird.defineKafkaConnection("confluent", {
  bootstrapServers: cluster.bootstrapEndpoint,
  key: readerKey.id,
  secret: readerKey.secret,
});

const analytics = new tinybird.Project("analytics", {
  datasources: {
    orders: orders.fromKafka({ connection, topic: topic.topicName, groupId, autoOffsetReset: "earliest" }),
  },
  pipes: { revenue },
  // Each stack has a cluster of its own, so a branch may read it.
  connectBranch: true,
});

export const bootstrapEndpoint = cluster.bootstrapEndpoint;
export const url = analytics.pipes.revenue.url;
