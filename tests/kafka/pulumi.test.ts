import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { eventually, valuesOf } from "../ingest/support";
import { startServer, type TestServer } from "../support/local-server";
import { createStack, type RunResult, type Stack } from "../support/pulumi";
import { scratchFolder } from "../support/scratch";
import { type Broker, startBroker } from "./broker";

// The tests are the steps of one stack's life, in order.
const TOTAL = 100_000;
const ROTATED = "second-7f3a9c1e5b";
const folder = scratchFolder();
const options = { dir: join(folder, "data"), deployDelayMs: 2000 };
const outputs: string[] = [];
let broker: Broker;
let server: TestServer;
let stack: Stack;
let sent = 0;

beforeAll(async () => {
  [broker, server] = await Promise.all([startBroker(), startServer(options)]);
  const env = {
    KAFKAJS: require.resolve("kafkajs"),
    KAFKA_ADMIN: broker.plaintext,
    KAFKA_SASL: broker.sasl,
    ORDER_LOG: join(folder, "order"),
  };
  stack = await createStack({
    program: readFileSync(join(__dirname, "fixtures", "program.js"), "utf8"),
    workspace: server,
    env,
  });
  await stack.setConfig("password", broker.password, { secret: true });
});
afterAll(() => Promise.all([stack.remove(), server.stop(), broker.stop()]));

function succeeded({ code, output }: RunResult): string {
  outputs.push(output);
  if (code !== 0) throw new Error(output);
  return output;
}

async function produce(count: number) {
  const messages = Array.from({ length: count }, () => ({
    value: JSON.stringify({ n: sent, path: `/${sent++ % 7}` }),
  }));
  await broker.producer.send({ topic: "clicks", messages });
}

const stored = async () => (await valuesOf(server.workspace, "SELECT count() FROM clicks"))[0];
const order = () => readFileSync(join(folder, "order"), "utf8").trim().split("\n");
const restart = async () => void (server = await startServer({ ...options, port: Number(new URL(server.url).port) }));

/** For each partition, the table and quarantine together hold each offset that the broker has, once. */
async function expectEveryOffsetOnce() {
  const ends = (await broker.admin.fetchTopicOffsets("clicks")).sort((a, b) => a.partition - b.partition);
  await eventually(async () => {
    const found = await server.workspace.sql(`
      SELECT p AS partition, arraySort(groupArray(o)) = range(count()) AS once, count() AS rows
      FROM (SELECT __partition AS p, toUInt64(__offset) AS o FROM clicks
            UNION ALL SELECT toInt16(__partition), toUInt64(assumeNotNull(__offset)) FROM clicks_quarantine)
      GROUP BY p ORDER BY p`);
    expect(found).toEqual(ends.map(({ partition, high }) => ({ partition, once: 1, rows: Number(high) })));
  });
  expect(await valuesOf(server.workspace, "SELECT uniqExact(n) FROM clicks")).toEqual([sent]);
}

test("a first preview, before there is a topic, shows the schema", async () => {
  const output = succeeded(await stack.preview());
  expect(output).toContain("clicks: CREATE");
  expect(output).toMatch(/\bn\W+Int32/);
  expect(await server.workspace.deployments()).toHaveLength(1);
});

test("one up creates the topic, then the datasource", async () => {
  succeeded(await stack.up());
  expect(order()).toEqual(["create topic: datasource 404"]);
  await eventually(() => broker.admin.fetchTopicOffsets("clicks"));
  await produce(5000);
  await eventually(async () => expect(await stored()).toBe(5000));
});

test("a malformed message lands in quarantine", async () => {
  await broker.producer.send({ topic: "clicks", messages: [{ value: '{"n": 1, "path":' }] });
  await eventually(async () =>
    expect(await server.workspace.sql("SELECT __value, c__error FROM clicks_quarantine")).toEqual([
      { __value: '{"n": 1, "path":', c__error: [expect.stringContaining("not a valid JSON")] },
    ]),
  );
});

test("every offset of 100,000 is stored once, across a rewrite and a kill -9 in the middle of it", async () => {
  await stack.setConfig("rewritten", true);
  let changing = true;
  // The pace falls as the total nears, so that messages keep coming however long the change takes.
  const production = (async () => {
    for (; changing && sent < TOTAL; await sleep(100)) await produce(Math.ceil((TOTAL - sent) / 400));
  })();
  try {
    const interrupted = stack.up();
    await eventually(async () =>
      expect((await server.workspace.deployments()).at(-1)).toMatchObject({ status: "schema_ready" }),
    );
    await server.kill();
    await restart();
    outputs.push((await interrupted).output);
    // The rewrite that goes through must meet a consumer that is back in its group.
    const before = await stored();
    await eventually(async () => expect(await stored()).toBeGreaterThan(before));
    succeeded(await stack.up());
    expect(sent).toBeLessThan(TOTAL);
  } finally {
    changing = false;
    await production;
  }
  while (sent < TOTAL) await produce(Math.min(2000, TOTAL - sent));

  await expectEveryOffsetOnce();
  expect(await server.workspace.sql("SELECT count() AS rows, any(toTypeName(n)) AS type FROM clicks")).toEqual([
    { rows: TOTAL, type: "Int64" },
  ]);
}, 600_000);

test("a rotated password keeps ingestion going, with no rewrite", async () => {
  await broker.setPassword(ROTATED);
  await stack.setConfig("password", ROTATED, { secret: true });
  succeeded(await stack.up("--diff"));
  expect((await server.workspace.deployments()).at(-1)).toMatchObject({
    changed_data_connector_names: ["broker"],
    data_movements: [],
  });
  await produce(100);
  await expectEveryOffsetOnce();

  // A broker lets open connections live on, so only a new one proves the new password.
  await server.stop();
  await restart();
  await produce(100);
  await expectEveryOffsetOnce();
});

test("a refresh and a preview find nothing to change", async () => {
  succeeded(await stack.refresh());
  succeeded(await stack.preview("--expect-no-changes"));
});

test("the passwords are nowhere in state, output or datafiles", async () => {
  const datafile = (await server.workspace.request("GET", "/v0/connectors/broker.connection")).text;
  expect(datafile).toMatch(/KAFKA_SECRET .*tb_secret/);
  const everything = [JSON.stringify(await stack.exportState()), datafile, ...outputs].join("\n");
  for (const password of [broker.password, ROTATED]) expect(everything).not.toContain(password);
});

test("destroy removes the datasource, then the topic", async () => {
  await stack.setConfig("tinybird:allowDataLoss", ["clicks"]);
  succeeded(await stack.destroy());
  expect(order()).toEqual(["create topic: datasource 404", "delete topic: datasource 404"]);
  await eventually(async () => expect(await broker.admin.listTopics()).not.toContain("clicks"));
});
