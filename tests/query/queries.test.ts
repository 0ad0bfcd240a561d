import { endpoint, landing } from "../local/datafiles";
import { startServer, type RequestOptions, type TestServer, type Workspace } from "../support/local-server";
import { FILES, seed } from "./project";

const MORE = {
  "echo.pipe": endpoint(
    "%\nSELECT {{String(s, 'none')}} AS s, {{Array(xs, 'UInt64', '0')}} AS xs, {{Boolean(flag)}} AS flag",
  ),
  "strict.pipe": endpoint(
    "%\n{% if defined(a) %}{{error('no a')}}{% elif defined(b) %}{{custom_error({'error': 'no b', 'id': 7}, 409)}}{% end %}\nSELECT {{Int8(n)}} AS n",
  ),
  "keyed.pipe": endpoint(
    "%\nSELECT length({{tb_secret('KEY')}}) AS n WHERE throwIf({{Boolean(fail)}}, {{tb_secret('KEY')}}) = 0",
  ),
  "metrics.pipe": endpoint("SELECT 'events' AS name, count() AS value FROM events"),
  "calls.pipe": endpoint("SELECT count() AS n FROM tinybird.pipe_stats_rt WHERE pipe_name = 'calls'"),
};

let server: TestServer;
let workspace: Workspace;
const get = (path: string, query?: RequestOptions["query"]) => workspace.request("GET", path, { query });
const post = (path: string, options: RequestOptions) => workspace.request("POST", path, options);

beforeAll(async () => {
  server = await startServer();
  workspace = server.workspace;
  await workspace.call("POST", "/v0/variables", { form: { name: "KEY", value: "it's hidden" } });
  await seed(workspace, MORE);
});
afterAll(() => server.stop());

describe("endpoints", () => {
  test("JSON has the columns, the rows and the count before the limit", async () => {
    expect((await get("/v0/pipes/ids.json", { lim: "2" })).json).toEqual({
      meta: [
        { name: "id", type: "UInt64" },
        { name: "site", type: "String" },
      ],
      data: [
        { id: 1, site: "a" },
        { id: 2, site: "a" },
      ],
      rows: 2,
      rows_before_limit_at_least: 3,
      statistics: { elapsed: expect.any(Number), rows_read: expect.any(Number), bytes_read: expect.any(Number) },
    });
  });

  test.each([
    ["ids.ndjson?site=b", "application/x-ndjson", '{"id":4,"site":"b"}\n'],
    ["ids.ndjson?site=b&output_format_json_quote_64bit_integers=1", "application/x-ndjson", '{"id":"4","site":"b"}\n'],
    ["ids.ndjson?site=", "application/x-ndjson", ""],
    ["ids.csv?site=b", "text/csv", '"id","site"\n4,"b"\n'],
    ["ids.csv?site=b&__tb__csv_header=false", "text/csv", '4,"b"\n'],
    ["ids.csv?q=SELECT max(id) AS top FROM _&lim=2", "text/csv", '"top"\n2\n'],
    ["metrics.prometheus", "text/plain", "events 4\n\n"],
  ])("%s", async (path, type, text) => {
    const answer = await get(`/v0/pipes/${path}`);
    expect([answer.headers.get("content-type")?.split(";")[0], answer.text]).toEqual([type, text]);
  });

  test("Parquet can be appended to a datasource again", async () => {
    const file = await (await fetch(`${server.url}/v0/pipes/ids.parquet?token=${server.token}`)).arrayBuffer();
    const other = await server.newWorkspace();
    await other.deploy({ "copy.datasource": landing(["id UInt64", "site String"]) });
    await other.call("POST", "/v0/datasources?name=copy&mode=append&format=parquet", { body: file });
    expect(await other.sql("SELECT groupArray(id) AS ids FROM copy")).toEqual([{ ids: [1, 2, 3] }]);
  });

  test("parameters come from a form or from JSON, whole", async () => {
    const row = '{"s":"it\'s \\\\ é","xs":[1,18446744073709551615],"flag":1}\n';
    const form = { s: "it's \\ é", xs: "1,18446744073709551615", flag: "true" };
    expect((await post("/v0/pipes/echo.ndjson", { form })).text).toBe(row);
    const body = '{"s": "it\'s \\\\ é", "xs": [1, 18446744073709551615], "flag": true}';
    expect((await post("/v0/pipes/echo.ndjson", { body, headers: { "content-type": "application/json" } })).text).toBe(
      row,
    );
  });

  test.each([
    [
      "strict.json?n=x",
      400,
      { error: "Template Syntax Error: Error validating 'x' to type Int8", pipe: "strict", node: "result", line: 2 },
    ],
    [
      "strict.json",
      400,
      expect.objectContaining({ error: expect.stringContaining("Required parameter is not defined") }),
    ],
    ["strict.json?a=1", 400, { error: "no a" }],
    ["strict.json?b=1", 409, { error: "no b", id: 7 }],
    ["missing.json", 404, { error: "The pipe 'missing' does not exist" }],
    ["by_site.json", 404, { error: expect.stringContaining("is not an endpoint") }],
    ["ids.json?__tb__csv_header=false", 400, { error: expect.stringContaining("only for the CSV") }],
  ])("%s is refused", async (path, status, json) => {
    expect(await get(`/v0/pipes/${path}`)).toMatchObject({ status, json });
  });

  test("a secret is used with its current value, and never shown", async () => {
    expect((await get("/v0/pipes/keyed.ndjson")).text).toBe('{"n":11}\n');
    const { error } = (await get("/v0/pipes/keyed.json", { fail: "1" })).json;
    expect(error).toContain("[secret]");
    expect(error).not.toContain("hidden");
    expect((await get("/v0/sql", { q: "%SELECT {{tb_secret('KEY')}}" })).json.error).toContain("Cannot access secret");
    await workspace.call("PUT", "/v0/variables/KEY", { form: { value: "other" } });
    expect((await get("/v0/pipes/keyed.ndjson")).text).toBe('{"n":5}\n');
  });
});

describe("SQL", () => {
  test.each([
    ["SELECT id, site FROM events FINAL WHERE events.id = 4;", "4\tb\n"],
    ["select count() from ids format CSV; -- done", "3\n"],
    ["%\nSELECT count() + {{Int8(n, 1)}} FROM by_site FORMAT TSV SETTINGS max_threads = 2", "4\n"],
    ["WITH ids AS (SELECT 7 AS id) SELECT * FROM ids", "7\n"],
    ["SELECT number FROM numbers(200) WHERE number IN payroll", "100\n"],
    ["SELECT * FROM values('a Int8, `default` String', (1, 'x'))", "1\tx\n"],
    ["SELECT count() FROM system.one, null('a Int8'), zeros(1)", "0\n"],
    ["SELECT 'json' AS format ORDER BY format DESC", "json\n"],
    ["SELECT events.id FROM events e JOIN by_site s ON by_site.id = e.id WHERE s.id = 2", "2\n"],
    ["SELECT count() FROM events_quarantine", "0\n"],
    ["SELECT 1 AS file, [1] AS hostname, arrayMap(x -> x + file, hostname)", "1\t[1]\t[2]\n"],
  ])("%j", async (q, text) => {
    expect(await get("/v0/sql", { q })).toMatchObject({ status: 200, text });
  });

  test("is posted raw, as a form or as JSON", async () => {
    const q = "%SELECT {{Array(xs, 'Int8', '1')}} WHERE 1=1";
    const headers = { "content-type": "application/x-www-form-urlencoded" };
    const answers = [{ body: q }, { body: q, headers }, { form: { q, xs: "2,3" } }, { json: { q, xs: [4] } }].map(
      (options) => post("/v0/sql", options),
    );
    expect((await Promise.all(answers)).map(({ text }) => text)).toEqual(["[1]\n", "[1]\n", "[2,3]\n", "[4]\n"]);
  });

  test.each([
    "DESCRIBE events",
    "DESCRIBE TABLE ids",
    "DESC (SELECT * FROM null('id UInt64, site String'))",
    "DESCRIBE SELECT * FROM events",
  ])("%s", async (query) => {
    expect((await workspace.sql(query)).map(({ name, type }) => `${name} ${type}`)).toEqual([
      "id UInt64",
      "site String",
    ]);
  });

  test("with a pipeline, _ is its output and its nodes have their names", async () => {
    const sql = "SELECT (SELECT count() FROM _) AS output, count() AS node FROM result";
    expect(await workspace.sql(sql, { pipeline: "by_site", site: "b" })).toEqual([{ output: 1, node: 1 }]);
  });

  test.each([
    ["", 400, "has no query"],
    ["SELECT 1 FRM x y", 400, "Syntax error"],
    ["SELECT nope FROM events", 400, "nope"],
    ["SELECT * FROM nope", 403, "Resource 'nope' not found"],
    ["SELECT 1 FORMAT XML", 403, "Unknown format XML"],
    ["SELECT * FROM tinybird.kafka_ops_log", 400, "not supported locally"],
  ])("%j is refused", async (q, status, error) => {
    const answer = await get("/v0/sql", { q });
    expect(answer).toMatchObject({ status, json: { error: expect.stringContaining(error) } });
    expect(answer.text).not.toMatch(/ws_|formatQuery/);
  });

  test("the rows of a query that failed half-way reach nobody", async () => {
    const q = "SELECT throwIf(number = 5) FROM numbers(9) SETTINGS max_block_size = 1";
    expect((await get("/v0/sql", { q })).status).toBe(400);
    expect((await get("/v0/sql", { q: "SELECT 1" })).text).toBe("1\n");
  });

  test("a result past the limit is refused", async () => {
    const { status, json } = await get("/v0/sql", {
      q: "SELECT repeat('x', 1000000) || toString(number) FROM numbers(120)",
    });
    expect([status, json.error]).toEqual([400, expect.stringContaining("Limit for result exceeded")]);
  });

  test("a body past the limit is refused", async () => {
    expect((await post("/v0/sql", { body: `SELECT '${"x".repeat(2 ** 20)}'` })).status).toBe(413);
  });

  test("a slow query does not hold up others", async () => {
    const slow = workspace.sql("SELECT sleep(2)").then(() => "slow");
    const quick = get("/v0/pipes/ids.json")
      .then(() => get("/v0/pipes/payroll.json"))
      .then(() => "quick");
    expect(await Promise.race([slow, quick])).toBe("quick");
    await slow;
  });
});

test("pipe_stats_rt has a row for each request, and no token", async () => {
  await workspace.request("GET", `/v0/pipes/ids.json?lim=2&mark=m&token=${server.token}`, { token: null });
  await get("/v0/pipes/ids.json", { lim: "x", mark: "m" });
  const columns = "pipe_name, status_code, error, result_rows, url, token_name";
  const common = { pipe_name: "ids", token_name: "workspace admin token" };
  expect(
    await workspace.sql(
      `SELECT ${columns} FROM tinybird.pipe_stats_rt WHERE parameters['mark'] = 'm' ORDER BY status_code`,
    ),
  ).toEqual([
    { ...common, status_code: 200, error: 0, result_rows: 2, url: "/v0/pipes/ids.json?lim=2&mark=m" },
    { ...common, status_code: 400, error: 1, result_rows: 0, url: "/v0/pipes/ids.json?lim=x&mark=m" },
  ]);
  expect([(await get("/v0/pipes/calls.ndjson")).text, (await get("/v0/pipes/calls.ndjson")).text]).toEqual([
    '{"n":0}\n',
    '{"n":1}\n',
  ]);
});

test("a read can be aimed at staging, and follows a promotion", async () => {
  const own = await server.newWorkspace();
  await seed(own);
  const total = async (query = {}) => (await own.call("GET", "/v0/pipes/payroll.json", { query })).data[0].total;
  const { id } = (
    await own.submit({ ...FILES, "payroll.pipe": endpoint("SELECT 2 * sum(amount) AS total FROM salaries") })
  ).json.deployment;
  await own.waitFor(id, ({ status }) => status === "data_ready");
  expect([await total(), await total({ __tb__deployment: "staging" })]).toEqual([100, 200]);
  await own.call("POST", `/v1/deployments/${id}/set-live`);
  expect(await total()).toBe(200);
});
