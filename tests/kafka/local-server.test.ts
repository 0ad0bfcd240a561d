import { setTimeout as sleep } from "node:timers/promises";
import { CompressionTypes, Partitioners } from "kafkajs";
import { datasource, eventually, finishedJob, pipe, useServer, valuesOf } from "../ingest/support";
import { startServer, type Workspace } from "../support/local-server";
import { scratchFolder } from "../support/scratch";
import { type Broker, startBroker } from "./broker";

const deploy = useServer();
let broker: Broker;
beforeAll(async () => void (broker = await startBroker()));
afterAll(() => broker.stop());

function connection({
  servers = broker.sasl,
  protocol = "SASL_PLAINTEXT",
  mechanism = "PLAIN",
  password = broker.password,
} = {}) {
  const lines = {
    BOOTSTRAP_SERVERS: servers,
    SECURITY_PROTOCOL: protocol,
    SASL_MECHANISM: mechanism,
    KEY: broker.user,
    SECRET: password,
  };
  return `TYPE kafka\n${Object.entries(lines)
    .map(([name, value]) => `KAFKA_${name} ${value}\n`)
    .join("")}`;
}

function source(topic: string, { group = topic, reset = "earliest", more = "" } = {}) {
  return datasource(
    ["n Int32"],
    `KAFKA_CONNECTION_NAME broker\nKAFKA_TOPIC ${topic}\nKAFKA_GROUP_ID ${group}\nKAFKA_AUTO_OFFSET_RESET ${reset}\n${more}`,
  );
}

const project = (...args: Parameters<typeof source>) => ({
  "broker.connection": connection(),
  "events.datasource": source(...args),
});
const produce = (topic: string, ...numbers: number[]) =>
  broker.producer.send({ topic, messages: numbers.map((n) => ({ value: `{"n":${n}}` })) });
const numbers = (workspace: Workspace, table = "events") => valuesOf(workspace, `SELECT n FROM ${table} ORDER BY n`);
const arrive = (workspace: Workspace, expected: number[], table?: string) =>
  eventually(async () => expect(await numbers(workspace, table)).toEqual(expected));
const errors = (workspace: Workspace) =>
  valuesOf(workspace, "SELECT error FROM tinybird.datasources_ops_log WHERE result = 'error'");
const reported = (workspace: Workspace, text: RegExp) =>
  eventually(async () => expect((await errors(workspace)).join()).toMatch(text));

async function committed(topic: string, groupId = topic) {
  return (await broker.admin.fetchOffsets({ groupId, topics: [topic] }))[0]?.partitions.map(({ offset }) =>
    Number(offset),
  );
}

test("stores messages with their meta columns, quarantines bad ones, and commits their offsets", async () => {
  const topic = await broker.createTopic(2);
  const good = { partition: 1, key: "k", value: '{\n"n": 1}', timestamp: "1704164645678", headers: { trace: "abc" } };
  const messages = [{ partition: 1, value: "not json" }, good, { partition: 0, value: null }];
  await broker.producer.send({ topic, messages, compression: CompressionTypes.GZIP });
  const workspace = await deploy(project(topic, { more: "KAFKA_STORE_RAW_VALUE True\nKAFKA_STORE_HEADERS True" }));
  await eventually(async () => expect((await committed(topic))?.sort()).toEqual([1, 2]));
  expect(await workspace.sql("SELECT * FROM events")).toEqual([
    {
      n: 1,
      __value: good.value,
      __topic: topic,
      __partition: 1,
      __offset: 1,
      __timestamp: "2024-01-02 03:04:05",
      __key: "k",
      __headers: good.headers,
    },
  ]);
  expect(
    await workspace.sql("SELECT __value, __partition, __offset FROM events_quarantine ORDER BY __partition"),
  ).toEqual([
    { __value: "", __partition: "0", __offset: "0" },
    { __value: "not json", __partition: "1", __offset: "0" },
  ]);
});

test.each(["snappy", "lz4", "zstd"])("reads a topic compressed with %s", async (codec) => {
  const topic = await broker.createTopic(1, codec);
  const many = Array.from({ length: 10_000 }, (_, n) => n + 1);
  await produce(topic, 0);
  await produce(topic, ...many);
  await arrive(await deploy(project(topic)), [0, ...many]);
});

test("reads only what transactions committed", async () => {
  const topic = await broker.createTopic();
  const workspace = await deploy(project(topic));
  const producer = broker.kafka.producer({
    transactionalId: topic,
    createPartitioner: Partitioners.DefaultPartitioner,
  });
  await producer.connect();
  for (const n of [1, 2, 3]) {
    const transaction = await producer.transaction();
    await transaction.send({ topic, messages: [{ value: `{"n":${n}}` }] });
    await (n === 2 ? transaction.abort() : transaction.commit());
  }
  await producer.disconnect();
  await arrive(workspace, [1, 3]);
  await eventually(async () => expect((await committed(topic))?.[0]).toBeGreaterThanOrEqual(5));
  expect(await numbers(workspace, "events_quarantine")).toEqual([]);
});

test("latest starts at the deployment, and a new group reads the topic again", async () => {
  const topic = await broker.createTopic(2);
  await produce(topic, 1, 2);
  const workspace = await deploy(project(topic, { reset: "latest" }));
  await produce(topic, 3);
  await arrive(workspace, [3]);
  await workspace.deploy(project(topic, { group: `${topic}-again` }));
  await arrive(workspace, [1, 2, 3, 3]);
});

test("signs in with SCRAM and over TLS, and lets two topics share a group", async () => {
  const [first, second] = [await broker.createTopic(), await broker.createTopic()];
  await Promise.all([produce(first, 1), produce(second, 2)]);
  const pem = `KAFKA_SSL_CA_PEM >\n${broker.caPem.replace(/^/gm, "    ")}`;
  const workspace = await deploy({
    "broker.connection": connection({ servers: broker.tls, protocol: "SASL_SSL", mechanism: "SCRAM-SHA-256" }) + pem,
    "events.datasource": source(first),
    "others.datasource": source(second, { group: first }),
  });
  await arrive(workspace, [1]);
  await arrive(workspace, [2], "others");
});

test("reports a wrong password and a missing topic, and recovers from both", async () => {
  const topic = "comes-later";
  const workspace = await deploy({
    ...project(topic),
    "broker.connection": connection({ password: "not-the-password" }),
  });
  await reported(workspace, /SASL PLAIN authentication failed/);
  await workspace.deploy(project(topic));
  await reported(workspace, /does not host this topic/);
  await broker.admin.createTopics({ topics: [{ topic }], waitForLeaders: false });
  await eventually(() => broker.admin.fetchTopicOffsets(topic));
  await produce(topic, 1);
  await arrive(workspace, [1]);
  expect((await errors(workspace)).join()).not.toContain("not-the-password");
});

test("a view that fails on a message is reported, and does not hold up the topic", async () => {
  const topic = await broker.createTopic();
  await produce(topic, 0, 1);
  const workspace = await deploy({
    ...project(topic),
    "shares.datasource": datasource(["n Int32"]),
    "fill.pipe": pipe("SELECT toInt32(intDiv(100, n)) AS n FROM events", "TYPE materialized\nDATASOURCE shares"),
  });
  await reported(workspace, /Division by zero/);
  await arrive(workspace, [0, 1]);
  await produce(topic, 2);
  await arrive(workspace, [0, 1, 2]);
  await eventually(async () => expect(await numbers(workspace, "shares")).toContain(50));
});

test("a branch consumes only in a group of its own", async () => {
  const topic = await broker.createTopic(2);
  const main = await deploy(project(topic));
  const { job } = await main.call("POST", "/v1/environments?name=feature");
  await finishedJob(main, job.id);
  const branch = await main.branch("feature");
  await branch.deploy({ ...project(topic), "other.datasource": datasource(["n Int32"]) });
  await produce(topic, 1, 2, 3, 4);
  await arrive(main, [1, 2, 3, 4]);
  expect((await broker.admin.describeGroups([topic])).groups[0]?.members).toHaveLength(1);
  expect((await branch.request("POST", "/v0/datasources/events/start")).json.error).toContain(
    "group of the main workspace",
  );
  expect(await numbers(branch)).toEqual([]);

  await branch.deploy(project(topic, { group: `${topic}-feature` }), { destructive: true });
  await arrive(branch, [1, 2, 3, 4]);
});

test("a build links connections only when asked, and ingestion can be stopped and started", async () => {
  const topic = await broker.createTopic();
  await produce(topic, 1);
  const workspace = await deploy({ "events.datasource": datasource(["n Int32"]) });
  await workspace.submit(project(topic), {}, "/v1/build");
  expect((await workspace.request("POST", "/v0/datasources/events/start")).json.error).toContain(
    "with_connections=true",
  );
  expect([await numbers(workspace), await committed(topic)]).toEqual([[], [-1]]);

  await workspace.submit(project(topic), { with_connections: "true" }, "/v1/build");
  await arrive(workspace, [1]);
  await workspace.call("POST", "/v0/datasources/events/stop");
  expect((await broker.admin.describeGroups([topic])).groups[0]?.members).toEqual([]);
  await produce(topic, 2);
  await workspace.call("POST", "/v0/datasources/events/start");
  await arrive(workspace, [1, 2]);
});

test("a sink publishes each row as a message", async () => {
  const topic = await broker.createTopic();
  const sink = (to: string) =>
    pipe(
      "%\nSELECT toInt32(number) AS n, repeat('x', 100) AS padding FROM numbers({{Int32(rows, 1)}})",
      `TYPE sink\nEXPORT_CONNECTION_NAME broker\nEXPORT_KAFKA_TOPIC ${to}\nEXPORT_SCHEDULE @on-demand`,
    );
  const workspace = await deploy({
    ...project(topic),
    "export.pipe": sink(topic),
    "astray.pipe": sink("no-such-topic"),
  });
  const run = async (path: string) => finishedJob(workspace, (await workspace.call("POST", path)).job.id);
  expect(await run("/v0/pipes/export/sink?rows=20000")).toMatchObject({
    kind: "sink",
    status: "done",
    written_rows: 20_000,
  });
  await eventually(async () =>
    expect(await valuesOf(workspace, "SELECT countIf(n = __offset) FROM events")).toEqual([20_000]),
  );
  expect(await run("/v0/pipes/astray/sink")).toMatchObject({
    status: "error",
    error: expect.stringContaining("no-such-topic"),
  });
});

test("kills in the middle of ingestion repeat and lose nothing, in views and quarantine too", async () => {
  const topic = await broker.createTopic(3);
  const dir = scratchFolder();
  let server = await startServer({ dir });
  let [sent, producing] = [0, true];
  const production = (async () => {
    for (; producing; await sleep(20)) {
      const messages = Array.from({ length: 50 }, () => ({ value: ++sent % 10 ? `{"n":${sent}}` : "bad" }));
      await broker.producer.send({ topic, messages });
    }
  })();
  try {
    const view = pipe("SELECT n FROM events", "TYPE materialized\nDATASOURCE copies");
    await server.workspace.deploy({
      ...project(topic),
      "copies.datasource": datasource(["n Int32"]),
      "fill.pipe": view,
    });
    const count = async (table: string) => (await valuesOf(server.workspace, `SELECT count() FROM ${table}`))[0];
    for (let round = 0; round < 4; round++) {
      const before = await count("events");
      await eventually(async () => expect(await count("events")).toBeGreaterThan(before));
      await server.kill();
      server = await startServer({ dir });
    }
    producing = false;
    await production;
    await eventually(async () => expect((await committed(topic))?.reduce((sum, offset) => sum + offset)).toBe(sent));
    for (const [table, key, rows] of [
      ["events", "n", sent - sent / 10],
      ["copies", "n", sent - sent / 10],
      ["events_quarantine", "__partition, __offset", sent / 10],
    ]) {
      expect(
        await server.workspace.sql(`SELECT count() AS rows, uniqExact(${key}) AS different FROM ${table}`),
      ).toEqual([{ rows, different: rows }]);
    }
  } finally {
    producing = false;
    await Promise.all([production, server.stop()]);
  }
});
