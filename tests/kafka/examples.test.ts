import { readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { eventually } from "../ingest/support";
import { type Json, startServer } from "../support/local-server";
import { bareEnvironment, mustSucceed, root, setUpTool, start } from "../support/process";
import { createStack } from "../support/pulumi";
import { linkPackages, scratchFolder, writeFiles } from "../support/scratch";
import { startBroker } from "./broker";

function filesOf(example: string): Record<string, string> {
  const folder = join(root, "examples", example);
  const names = readdirSync(folder).filter((name) =>
    /\.(?:ts|mjs)$|^(?:Pulumi\.yaml|package\.json|tsconfig\.json)$/.test(name),
  );
  return Object.fromEntries(names.map((name) => [name, readFileSync(join(folder, name), "utf8")]));
}

const node = async (cwd: string, args: string[], env = {}) =>
  mustSucceed(await start(process.execPath, args, { cwd, env: { ...bareEnvironment(cwd), ...env } }).done);

let providers: string;
beforeAll(async () => {
  providers = setUpTool("setup-example-packages.mjs");
  // The examples are checked against the package's declarations, as a user's program is.
  await node(root, ["scripts/build.mjs"]);
}, 600_000);

/** Type-checks and compiles an example. The providers are found one folder up, and find the checkout's Pulumi SDK. */
async function compile(example: string): Promise<string> {
  const files = Object.entries(filesOf(example)).map(([name, text]) => [`project/${name}`, text]);
  const folder = join(scratchFolder(Object.fromEntries(files)), "project");
  linkPackages(folder);
  symlinkSync(providers, join(folder, "..", "node_modules"));
  symlinkSync(join(root, "node_modules", "kafkajs"), join(folder, "node_modules", "kafkajs"));
  const paths = { "@pulumi/pulumi": [join(root, "node_modules", "@pulumi", "pulumi")] };
  writeFiles(folder, { "check.json": JSON.stringify({ extends: "./tsconfig.json", compilerOptions: { paths } }) });
  await node(folder, [require.resolve("typescript/bin/tsc"), "-p", "check.json"]);
  return folder;
}

async function runWithMocks(example: string, config: object, outputs: object) {
  const folder = await compile(example);
  const run = async (preview: boolean): Promise<Json[]> => {
    const args = [
      join(__dirname, "fixtures", "run-with-mocks.js"),
      join(folder, "index.js"),
      JSON.stringify({ config, outputs, preview }),
    ];
    return JSON.parse(
      (await node(folder, args, { NODE_PATH: join(root, "node_modules") })).trim().split("\n").at(-1) ?? "",
    );
  };
  const [previewed, resources] = [await run(true), await run(false)];
  const names = (list: Json[]) => list.map(({ type, name }) => `${type} ${name}`).sort();
  expect(names(previewed)).toEqual(names(resources));
  const inputs = (type: string) =>
    resources.filter((resource) => resource.type.endsWith(`:${type}`)).map((resource) => resource.inputs);
  return { inputs, text: (type: string) => JSON.stringify(inputs(type)) };
}

test("Confluent Cloud", async () => {
  const { inputs, text } = await runWithMocks(
    "kafka-confluent",
    {},
    {
      "confluentcloud:index/kafkaCluster:KafkaCluster": { bootstrapEndpoint: "SASL_SSL://pkc.example.com:9092" },
      "confluentcloud:index/apiKey:ApiKey": { secret: "the-api-secret" },
    },
  );
  expect(text("Connection")).toContain("KAFKA_BOOTSTRAP_SERVERS pkc.example.com:9092");
  expect(text("Datasource")).toMatch(/KAFKA_TOPIC orders.*KAFKA_GROUP_ID example-prod-orders/);
  expect(
    inputs("KafkaAcl")
      .map(({ resourceName }) => resourceName)
      .sort(),
  ).toEqual(["example-prod-orders", "orders"]);
  expect(text("Secret")).toContain("the-api-secret");
  expect(text("Connection")).not.toContain("the-api-secret");
});

test("Amazon MSK", async () => {
  const config = {
    vpcId: "vpc-1",
    subnetIds: '["a","b"]',
    allowedCidrs: '["192.0.2.0/24"]',
    externalId: "outside",
    tinybirdPrincipal: "arn:aws:iam::1:root",
  };
  const brokers = "b-1.example.com:9098,b-2.example.com:9098";
  const { inputs, text } = await runWithMocks("kafka-msk", config, {
    "aws:msk/cluster:Cluster": {
      arn: "arn:aws:kafka:eu-west-1:2:cluster/c/id",
      region: "eu-west-1",
      bootstrapBrokersSaslIam: brokers,
    },
    "aws:iam/role:Role": { arn: "arn:aws:iam::2:role/tinybird" },
  });
  for (const line of [
    `SERVERS ${brokers}`,
    "MECHANISM OAUTHBEARER",
    "REGION eu-west-1",
    "ROLE_ARN arn:aws:iam::2:role/tinybird",
  ]) {
    expect(text("Connection")).toContain(line);
  }
  expect(
    JSON.parse(inputs("RolePolicy")[0].policy).Statement.map(({ Resource }: Json) => Resource.split(":").at(-1)),
  ).toEqual(["cluster/c/id", "topic/c/id/readings", "group/c/id/example-prod-readings*"]);
});

test("any broker", async () => {
  const config = {
    bootstrapServers: "a.example.com:9093,b.example.com:9093",
    username: "app",
    password: "the-password",
  };
  const { text } = await runWithMocks("kafka-any-broker", config, {});
  expect(text("Connection")).toContain(`KAFKA_BOOTSTRAP_SERVERS ${config.bootstrapServers}`);
  expect(text("Connection")).not.toContain("the-password");
  expect(text("Datasource")).toContain("KAFKA_TOPIC logs-prod");
  expect(text("Pipe")).toContain("EXPORT_KAFKA_TOPIC alerts-prod");
});

test("the local example runs as its README says, on the main workspace and on a branch", async () => {
  await compile("kafka-local");
  const [broker, server] = await Promise.all([startBroker(), startServer()]);
  const stack = await createStack({ program: "", workspace: server, files: filesOf("kafka-local") });
  try {
    symlinkSync(join(root, "node_modules", "kafkajs"), join(stack.dir, "node_modules", "kafkajs"));
    for (const name of ["prod", "dev"]) {
      await stack.select(name);
      await stack.setConfig("broker", broker.sasl);
      await stack.setConfig("username", broker.user);
      await stack.setConfig("password", broker.password, { secret: true });
      mustSucceed(await stack.up());
      const { topicName, url, token } = await stack.outputs<Record<"topicName" | "url" | "token", string>>();
      await node(stack.dir, ["produce.mjs", topicName], {
        KAFKA_BROKER: broker.sasl,
        KAFKA_USERNAME: broker.user,
        KAFKA_PASSWORD: broker.password,
      });
      await eventually(async () => {
        const { data } = await (await fetch(`${url}?limit=2&token=${token}`)).json();
        expect(data).toEqual([
          { path: "/", total: 600 },
          { path: "/docs", total: 200 },
        ]);
      });
    }
    expect(JSON.stringify(await stack.exportState())).not.toContain(broker.password);
    await stack.setConfig("tinybird:allowDataLoss", true);
    mustSucceed(await stack.destroy());
    await eventually(async () =>
      expect((await broker.admin.listTopics()).filter((topic) => topic.startsWith("clicks"))).toEqual(["clicks-prod"]),
    );
  } finally {
    await Promise.all([stack.remove(), server.stop(), broker.stop()]);
  }
}, 600_000);
