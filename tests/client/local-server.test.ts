import { join } from "node:path";
import { gzipSync } from "node:zlib";
import {
  createClient,
  defineCopyPipe,
  defineDatasource,
  defineEndpoint,
  engine,
  node,
  p,
  paginate,
  streamSql,
  t,
} from "pulumi-tinybird/sdk";
import { startServer, type TestServer } from "../support/local-server";
import { scratchFolder } from "../support/scratch";
import { deploy } from "./deploy";
import { collect, failureOf } from "./scripted-server";
import "../../sdk/node";

const visits = defineDatasource("visits", {
  schema: { n: t.uint32(), tenant: t.string().jsonPath("$.site.tenant").default("acme") },
  engine: engine.mergeTree({ partitionKey: "tenant", sortingKey: ["n"] }),
});
const totals = defineDatasource("totals", { schema: { visits: t.uint64() } });
const countVisits = defineCopyPipe("count_visits", {
  datasource: totals,
  params: { above: p.uint32().optional(0) },
  nodes: [node({ name: "counted", sql: "SELECT count() AS visits FROM visits WHERE n > {{ UInt32(above) }}" })],
});
const list = defineEndpoint("list", {
  params: { tenant: p.string(), only: p.array(p.uint32()).optional() },
  nodes: [
    node({
      name: "listed",
      sql: `SELECT n FROM visits WHERE tenant = {{ String(tenant) }}
        {% if defined(only) %} AND n IN {{ Array(only, 'UInt32') }} {% end %} ORDER BY n`,
    }),
  ],
  output: { n: t.uint32() },
});
const echo = defineEndpoint("echo", {
  params: { words: p.array(p.string()), at: p.dateTime64(), on: p.boolean(), id: p.uint64() },
  nodes: [
    node({
      name: "echoed",
      sql: "SELECT {{ Array(words) }} AS w, toDateTime64({{ DateTime64(at) }}, 3) AS a, {{ Boolean(on) }} AS o, {{ UInt64(id) }} AS i",
    }),
  ],
  output: { w: t.array(t.string()), a: t.dateTime64(), o: t.uint8(), i: t.uint64().bigint() },
});
const project = { datasources: { visits, totals }, pipes: { countVisits, list, echo } };

let server: TestServer;
let client: ReturnType<typeof createClient<typeof project.datasources, typeof project.pipes>>;
const numbers = async (tenant = "acme") => (await client.list.query({ tenant })).data.map(({ n }) => n);

beforeAll(async () => {
  server = await startServer();
  client = await deploy(server.workspace, project);
});
afterAll(() => server.stop());
beforeEach(async () => {
  await client.visits.truncate();
  await client.visits.ingestBatch([{ n: 1 }, { n: 2 }, { n: 3 }, { n: 9, site: { tenant: "globex" } }]);
});

test("parameters arrive as they were meant", async () => {
  const words = ["it's", "a\\b", " {{ x }} "];
  const { data } = await client.echo.query({ words, at: new Date(1250), on: false, id: 2n ** 64n - 1n });
  expect(data).toEqual([{ w: words, a: "1970-01-01 00:00:01.250", o: 0, i: 2n ** 64n - 1n }]);
});

test("a long list of parameters arrives too", async () => {
  const only = Array.from({ length: 3000 }, (_, index) => index + 2);
  expect((await client.list.query({ tenant: "acme", only })).data).toEqual([{ n: 2 }, { n: 3 }]);
});

test("a quarantined row is an error, whose advice finds it", async () => {
  const error = await failureOf(client.visits.ingestBatch([{ n: 4 }, { n: -1 }]));
  expect(error).toMatchObject({ kind: "quarantine", result: { successful_rows: 1, quarantined_rows: 1 } });
  expect((await client.sql(/SELECT .* FROM \w+/.exec(error.message)?.[0] ?? "")).rows).toBe(1);
});

test("files of each kind are appended", async () => {
  const folder = scratchFolder({ "a.csv": "4;acme\n", "b.ndjson.gz": gzipSync('{"n":5}\n') });
  await client.visits.append({ file: join(folder, "a.csv"), csvDialect: { delimiter: ";" } });
  await client.visits.append({ file: join(folder, "b.ndjson.gz") });
  await client.visits.append({ file: new Blob(['{"n":6}']), format: "ndjson" });
  expect(await numbers()).toEqual([1, 2, 3, 4, 5, 6]);
  expect((await failureOf(client.visits.append({ file: join(folder, "c.csv") }))).message).toContain("c.csv");
});

test("rows are replaced, in part or in whole", async () => {
  await client.visits.replace({ rows: [{ n: 7 }], replaceCondition: "tenant = 'acme'" });
  expect([await numbers(), await numbers("globex")]).toEqual([[7], [9]]);
  await client.visits.replace({ rows: [{ n: 8 }] });
  expect([await numbers(), await numbers("globex")]).toEqual([[8], []]);
});

test("a deletion can be counted first, and is over when it returns", async () => {
  expect(await client.visits.delete({ deleteCondition: "n < 3", dryRun: true })).toEqual({ rows_to_be_deleted: 2 });
  expect(await client.visits.delete({ deleteCondition: "n < 3" })).toMatchObject({ status: "done", rows_affected: 2 });
  expect(await numbers()).toEqual([3]);
});

test("a copy pipe runs as a job", async () => {
  const { id } = await client.countVisits.run({ above: 2 }, { mode: "replace" });
  expect((await client.sql("SELECT * FROM totals")).data).toEqual([{ visits: 2 }]);
  expect(await client.jobs.list({ kind: "copy" })).toMatchObject([{ id, status: "done" }]);
});

test("SQL takes parameters, and streams", async () => {
  const text = "%\nSELECT n FROM visits WHERE tenant = {{ String(tenant) }} -- one row";
  expect((await client.sql(text, { params: { tenant: "globex" } })).data).toEqual([{ n: 9 }]);
  const rows = await collect(streamSql(client, "SELECT number FROM numbers(20000);"));
  expect([rows.length, rows.at(-1)]).toEqual([20_000, { number: 19_999 }]);
});

test("an endpoint without paging parameters is read in slices", async () => {
  expect(await collect(paginate(client.list, { tenant: "acme" }, { pageSize: 2 }))).toEqual([
    [{ n: 1 }, { n: 2 }],
    [{ n: 3 }],
  ]);
});

test("a JWT holds its bearer to its tenant and its pipes", async () => {
  const { token } = await client.tokens.createJWT({
    name: "globex",
    expiresAt: new Date(Date.now() + 600_000),
    scopes: [{ type: "PIPES:READ", resource: list, fixed_params: { tenant: "globex" } }],
  });
  const viewer = createClient({ ...project, baseUrl: server.url, token, fixedParams: ["tenant"] });
  expect((await viewer.list.query()).data).toEqual([{ n: 9 }]);
  expect((await viewer.query("list", { tenant: "acme" })).data).toEqual([{ n: 9 }]);
  expect((await failureOf(viewer.sql("SELECT * FROM visits"))).isAuthError()).toBe(true);
});
