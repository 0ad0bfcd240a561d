import * as aws from "@pulumi/aws";
import * as pulumi from "@pulumi/pulumi";
import * as tinybird from "pulumi-tinybird";

const config = new pulumi.Config();
const name = `${pulumi.getProject()}-${pulumi.getStack()}`;
const groupId = `${name}-readings`;
const subnetIds = config.requireObject<string[]>("subnetIds");
const externalId = config.require("externalId");
const publicAccess = config.getBoolean("publicAccess") ?? false;
const iamPort = publicAccess ? 9198 : 9098;

const securityGroup = new aws.ec2.SecurityGroup("brokers", {
  vpcId: config.require("vpcId"),
  ingress: [
    { protocol: "tcp", fromPort: iamPort, toPort: iamPort, cidrBlocks: config.requireObject<string[]>("allowedCidrs") },
  ],
});

const cluster = new aws.msk.Cluster("cluster", {
  clusterName: name,
  kafkaVersion: "3.9.x",
  numberOfBrokerNodes: subnetIds.length,
  brokerNodeGroupInfo: {
    instanceType: "kafka.m5.large",
    clientSubnets: subnetIds,
    securityGroups: [securityGroup.id],
    storageInfo: { ebsStorageInfo: { volumeSize: 100 } },
    connectivityInfo: { publicAccess: { type: publicAccess ? "SERVICE_PROVIDED_EIPS" : "DISABLED" } },
  },
  clientAuthentication: { sasl: { iam: true }, unauthenticated: false },
  encryptionInfo: { encryptionInTransit: { clientBroker: "TLS", inCluster: true } },
});

const topic = new aws.msk.Topic("readings", {
  clusterArn: cluster.arn,
  name: "readings",
  partitionCount: 3,
  replicationFactor: subnetIds.length,
});

/** The ARN of a topic or a group is the cluster's, with another kind and a name after it. */
function arnOf(kind: "topic" | "group", resource: pulumi.Input<string>): pulumi.Output<string> {
  return pulumi.interpolate`${cluster.arn.apply((arn) => arn.replace(":cluster/", `:${kind}/`))}/${resource}`;
}

function allow(actions: string[], resource: pulumi.Input<string>) {
  return { Effect: "Allow", Action: actions.map((action) => `kafka-cluster:${action}`), Resource: resource };
}

const role = new aws.iam.Role("tinybird", {
  assumeRolePolicy: JSON.stringify({
    Version: "2012-10-17",
    Statement: {
      Effect: "Allow",
      Action: "sts:AssumeRole",
      Principal: { AWS: config.require("tinybirdPrincipal") },
      Condition: { StringEquals: { "sts:ExternalId": externalId } },
    },
  }),
});

const policy = new aws.iam.RolePolicy("read-topic", {
  role: role.id,
  policy: pulumi.jsonStringify({
    Version: "2012-10-17",
    Statement: [
      allow(["Connect", "DescribeCluster"], cluster.arn),
      allow(["DescribeTopic", "ReadData"], arnOf("topic", topic.name)),
      // A branch reads in a group of its own, which has the branch's name at the end.
      allow(["DescribeGroup", "AlterGroup"], arnOf("group", `${groupId}*`)),
    ],
  }),
});

const connection = tinybird.defineKafkaConnection("msk", {
  bootstrapServers: publicAccess ? cluster.bootstrapBrokersPublicSaslIam : cluster.bootstrapBrokersSaslIam,
  saslMechanism: "OAUTHBEARER",
  saslOauthbearerMethod: "AWS",
  saslOauthbearerAwsRegion: cluster.region,
  saslOauthbearerAwsRoleArn: role.arn,
  saslOauthbearerAwsExternalId: externalId,
});

const { t } = tinybird;
const readings = tinybird.defineDatasource("readings", {
  schema: { taken_at: t.dateTime64(3), sensor: t.string().lowCardinality(), value: t.float64() },
  engine: tinybird.engine.mergeTree({ sortingKey: ["sensor", "taken_at"] }),
});

if (config.getBoolean("connect") ?? true) {
  new tinybird.Project(
    "analytics",
    { datasources: { readings: readings.fromKafka({ connection, topic: topic.name, groupId }) }, connectBranch: true },
    // No Output leads from the policy to the connection, so the order is stated.
    { dependsOn: [policy] },
  );
}

export const clusterArn = cluster.arn;
