import { gzipSync } from "node:zlib";
import fc from "fast-check";
import type { RequestOptions, Workspace } from "../support/local-server";
import { datasource, pipe, tokenNamed, useServer, valuesOf } from "./support";

const deploy = useServer();

function send(workspace: Workspace, body: string | Uint8Array, options: RequestOptions = {}) {
  const query = { name: "events", ...options.query };
  return workspace.request("POST", "/v0/events", { ...options, query, body: body as BodyInit });
}

/** A type, the JSON that is sent, and what `toString` gives for the stored value. */
const VALUES: [type: string, json: string, stored?: string][] = [
  ...[8, 16, 32, 64, 128, 256].flatMap((bits): [string, string][] => [
    [`Int${bits}`, `${-(2n ** BigInt(bits - 1))}`],
    [`UInt${bits}`, `${2n ** BigInt(bits) - 1n}`],
  ]),
  ["Int64", '"9007199254740993"'],
  ["UInt8", "true", "1"],
  ["Float32", "0.1"],
  ["Float64", "1.7976931348623157e308"],
  ["Decimal(76, 38)", `-${"9".repeat(38)}.${"1".repeat(38)}`],
  ["Decimal(18, 4)", '"12345678901234.5678"'],
  ["Decimal(5, 2)", "1.239", "1.23"],
  ["Decimal(5, 2)", "12e-3", "0.01"],
  ["Decimal(5, 0)", "1.2e3", "1200"],
  ["Bool", "1", "true"],
  ["String", '"a\\u0000\\n\\\\\\"\'; \\ud83d\\ude00 é"'],
  ["String", '{"b": 1.50, "a":[12345678901234567890]}'],
  ["LowCardinality(Nullable(String))", '"x"'],
  ["FixedString(3)", '"é"', "é"],
  ["UUID", '"E5C37E25ED9E4940A2BEBC49149D991A"', "e5c37e25-ed9e-4940-a2be-bc49149d991a"],
  ["IPv4", '"10.0.0.1"'],
  ["IPv6", '"2001:db8::1"'],
  ["Enum8('a' = 1, '1' = 2)", '"1"'],
  ["Enum16('a' = 300)", "300", "a"],
  ["Date", '"2149-06-06"'],
  ["Date", '"1970-01-01"'],
  ["Date", '"2024-01-02T00:30:00+02:00"', "2024-01-01"],
  ["Date", "19724", "2024-01-02"],
  ["Date32", '"1900-01-01"'],
  ["DateTime", '"2106-02-07 06:28:15"'],
  ["DateTime", '"1970-01-01 00:00:00"'],
  ["DateTime", '"2024-01-02T03:04:05.999Z"', "2024-01-02 03:04:05"],
  ["DateTime", '"2024-02-29T03:04-0130"', "2024-02-29 04:34:00"],
  ["DateTime", "1704164645", "2024-01-02 03:04:05"],
  ["DateTime('Europe/Madrid')", '"2024-07-02 03:04:05"'],
  ["DateTime('Europe/Madrid')", '"2024-07-02T03:04:05Z"', "2024-07-02 05:04:05"],
  ["DateTime64(3)", "1704164645678", "2024-01-02 03:04:05.678"],
  ["DateTime64(3)", '"2024-01-02T03:04:05.678999Z"', "2024-01-02 03:04:05.678"],
  ["DateTime64(3)", "-1.25", "1969-12-31 23:59:58.750"],
  ["DateTime64(3)", "-0.25", "1969-12-31 23:59:59.750"],
  ["DateTime64(6, 'Asia/Tokyo')", '"1950-01-31 00:00:00.000001"'],
  ["DateTime64(9)", '"2262-04-11 23:47:15.123456789"'],
  ["DateTime64(0)", '"2299-12-31 23:59:59"'],
  ["Array(Nullable(UInt64))", "[18446744073709551615, null]", "[18446744073709551615,NULL]"],
  ["Array(Array(String))", '[["a"],[]]', "[['a'],[]]"],
  ["Array(DateTime)", '["2024-01-02T03:04:05+01:00"]', "['2024-01-02 02:04:05']"],
  ["Map(String, Decimal(38, 2))", '{"__proto__":12345678901234567890.12}', "{'__proto__':12345678901234567890.12}"],
  ["Map(UInt64, Array(Bool))", '{"18446744073709551615":[true]}', "{18446744073709551615:[true]}"],
  ["Map(Date, String)", '{"2024-01-02":"a"}', "{'2024-01-02':'a'}"],
  ["Tuple(Int8, String)", '[1,"a"]', "(1,'a')"],
  ["Tuple(a Int8, b Nullable(String))", '{"a":1}', "(1,NULL)"],
  ["SimpleAggregateFunction(sum, UInt64)", "5"],
  ["JSON", '{"a":{"b":"c"}}'],
  ["Point", "[1.5,2]", "(1.5,2)"],
];

test("every type keeps its values exactly", async () => {
  const workspace = await deploy({
    "events.datasource": datasource(VALUES.map(([type], index) => `c${index} ${type}`)),
  });
  await send(workspace, `{${VALUES.map(([, json], index) => `"c${index}":${json}`)}}`);
  expect(await valuesOf(workspace, "SELECT c__error FROM events_quarantine")).toEqual([]);
  const [texts] = await valuesOf(workspace, `SELECT [${VALUES.map((_, index) => `toString(c${index})`)}] FROM events`);
  expect(VALUES.map(([type], index) => [type, texts[index]])).toEqual(
    VALUES.map(([type, json, stored]) => [type, stored ?? (json.startsWith('"') ? JSON.parse(json) : json)]),
  );
});

test("random strings, doubles and instants come back as they went in", async () => {
  const workspace = await deploy({
    "events.datasource": datasource(["n Int32", "s String", "f Float64", "t DateTime64(3)"]),
  });
  const instants = fc.date({ min: new Date("1900-01-01"), max: new Date("2299-12-31"), noInvalidDate: true });
  const row = fc.record({
    s: fc.string({ unit: "binary" }),
    f: fc.double({ noNaN: true, noDefaultInfinity: true }),
    t: instants,
  });
  const rows = fc.sample(row, 1000).map(({ s, f, t }, n) => ({ n, s, f: f || 0, t: t.toISOString() }));
  await workspace.ingest("events", rows);
  const stored = await workspace.sql("SELECT * FROM events ORDER BY n");
  expect(stored.map((found) => ({ ...found, t: `${found.t.replace(" ", "T")}Z` }))).toEqual(rows);
});

test("defaults fill what is missing, and a null where the type has none", async () => {
  const columns = ["n Int8", "a String DEFAULT 'none'", "b Nullable(Int8) DEFAULT 7", "c Int16 DEFAULT n * 2"];
  const workspace = await deploy({ "events.datasource": datasource(columns) });
  await workspace.ingest("events", [
    { n: 1, other: 0 },
    { n: 2, a: null, b: null, c: 0 },
  ]);
  expect(await workspace.sql("SELECT * FROM events ORDER BY n")).toEqual([
    { n: 1, a: "none", b: 7, c: 2 },
    { n: 2, a: "none", b: null, c: 0 },
  ]);
});

test("bad rows go to quarantine with every reason, and the rest are stored", async () => {
  const workspace = await deploy({
    "events.datasource": datasource(["n Int8", "s String `json:$.a.s`", "j JSON(k UInt8)"]),
  });
  const lines = ['{"n":1,"a":{"s":"x"}}', '{"n":"one"}', '{"n":', '{"n":4,"a":{"s":"y"},"j":{"k":"z"}}'];
  const { status, json } = await send(workspace, lines.join("\n"));
  expect([status, json]).toEqual([202, { successful_rows: 1, quarantined_rows: 3 }]);
  expect(await workspace.sql("SELECT n, s FROM events")).toEqual([{ n: 1, s: "x" }]);
  expect(await workspace.sql("SELECT n, j, c__error_column, c__error FROM events_quarantine ORDER BY n")).toEqual([
    { n: "4", j: '{"k":"z"}', c__error_column: [""], c__error: [expect.stringContaining("Cannot")] },
    {
      n: "one",
      j: null,
      c__error_column: ["n", "s"],
      c__error: [expect.stringContaining("Int8"), expect.stringContaining("$.a.s")],
    },
    {
      n: null,
      j: null,
      c__error_column: [""],
      c__error: [expect.stringContaining(`Line is not a valid JSON: '{"n":'`)],
    },
  ]);
  expect(
    await workspace.sql(
      "SELECT rows, rows_quarantine FROM tinybird.datasources_ops_log WHERE event_type = 'append-hfi'",
    ),
  ).toEqual([{ rows: 1, rows_quarantine: 3 }]);
});

describe("a request", () => {
  let workspace: Workspace;
  beforeAll(async () => {
    workspace = await deploy({
      "events.datasource": datasource(["n Int32"], "TOKEN writer APPEND\nTOKEN reader READ"),
      "totals.datasource": "SCHEMA >\n    n Int32\n",
      "fill.pipe": pipe("SELECT toInt32(intDiv(100, n)) AS n FROM events", "TYPE materialized\nDATASOURCE totals"),
    });
  });

  test("may be compressed, or one object over several lines, and reaches the views", async () => {
    const zstd = Buffer.concat([Buffer.from("28b52ffd2007390000", "hex"), Buffer.from('{"n":2}')]);
    const replies = [
      await send(workspace, gzipSync('{"n":1}\n{"n":1}\n'), {
        headers: { "content-encoding": "gzip" },
        query: { wait: "true" },
      }),
      await send(workspace, zstd, {
        headers: { "content-encoding": "zstd" },
        token: await tokenNamed(workspace, "writer"),
      }),
      await send(workspace, '{\n  "n": 4\n}', { query: { format: "json" } }),
    ];
    expect(replies.map(({ status, json }) => [status, json.successful_rows])).toEqual([
      [200, 2],
      [202, 1],
      [202, 1],
    ]);
    expect(await valuesOf(workspace, "SELECT n FROM totals ORDER BY n")).toEqual([25, 50, 100, 100]);
  });

  test("that repeats an earlier one is stored again", async () => {
    for (let round = 0; round < 2; round++) await send(workspace, '{"n":10}');
    expect(
      await valuesOf(workspace, "SELECT n FROM events WHERE n = 10 UNION ALL SELECT n FROM totals WHERE n = 10"),
    ).toHaveLength(4);
  });

  test("that is bad on a million lines is refused as a whole, with the first reason", async () => {
    const { status, json } = await send(workspace, "{}\n".repeat(1_000_000));
    expect([status, json.error]).toEqual([
      413,
      expect.stringMatching(/nothing was stored.*line 1: The row has no value/),
    ]);
    expect(await valuesOf(workspace, "SELECT count() FROM events_quarantine")).toEqual([0]);
  });

  test("is refused with the status that Tinybird documents", async () => {
    const large = `{"n":1}${" ".repeat(10 * 1024 * 1024)}`;
    const gzip = { headers: { "content-encoding": "gzip" } };
    const replies = [
      await send(workspace, "{}", { query: { name: "" } }),
      await send(workspace, "{}", { query: { format: "csv" } }),
      await send(workspace, "{}", gzip),
      await send(workspace, "{}", { query: { name: "totals" } }),
      await send(workspace, "{}", { token: await tokenNamed(workspace, "reader") }),
      await send(workspace, "{}", { query: { name: "missing" } }),
      await send(workspace, large),
      await send(workspace, gzipSync(large), gzip),
      await send(workspace, '{"n":0}'),
    ];
    expect(replies.map(({ status }) => status)).toEqual([400, 400, 400, 400, 403, 404, 413, 413, 422]);
    expect(replies[3]?.json.error).toContain("n Int32 `json:$.n`");
    expect(replies[8]?.json.error).toMatch(/materialized view failed.*Division by zero/s);
  });
});
