import * as pulumi from "@pulumi/pulumi";
import type { Admin } from "kafkajs";

interface TopicProperties {
  address: string;
  username: string;
  password: string;
  name: string;
  partitions: number;
}

async function withAdmin(
  { address, username, password }: TopicProperties,
  work: (admin: Admin) => Promise<unknown>,
): Promise<void> {
  // Pulumi turns the provider into text, so it loads the client when it runs instead of capturing it.
  const { Kafka, logLevel } = await import("kafkajs");
  const sasl = { mechanism: "plain" as const, username, password };
  const admin = new Kafka({ brokers: [address], sasl, logLevel: logLevel.NOTHING }).admin();
  try {
    await admin.connect();
    await work(admin);
  } finally {
    await admin.disconnect();
  }
}

const provider: pulumi.dynamic.ResourceProvider<TopicProperties, TopicProperties> = {
  async create(inputs) {
    const topics = [{ topic: inputs.name, numPartitions: inputs.partitions }];
    await withAdmin(inputs, (admin) => admin.createTopics({ topics, waitForLeaders: false }));
    return { id: inputs.name, outs: inputs };
  },
  async diff(_id, olds, news) {
    const changed = (key: keyof TopicProperties) => olds[key] !== news[key];
    const replaces = (["address", "name"] as const).filter(changed);
    return {
      changes: replaces.length > 0 || (["username", "password", "partitions"] as const).some(changed),
      replaces,
    };
  },
  async update(_id, olds, news) {
    const topicPartitions = [{ topic: news.name, count: news.partitions }];
    if (news.partitions !== olds.partitions)
      await withAdmin(news, (admin) => admin.createPartitions({ topicPartitions }));
    return { outs: news };
  },
  async delete(id, properties) {
    await withAdmin(properties, (admin) => admin.deleteTopics({ topics: [id] }));
  },
};

/** A Kafka topic, whose `id` is its name. With a real cluster, use `@pulumi/kafka` or the cloud's own provider. */
export class Topic extends pulumi.dynamic.Resource {
  constructor(
    name: string,
    args: { [Key in keyof TopicProperties]: pulumi.Input<TopicProperties[Key]> },
    opts?: pulumi.CustomResourceOptions,
  ) {
    super(provider, name, args, { ...opts, additionalSecretOutputs: ["password"] }, "kafka", "Topic");
  }
}
