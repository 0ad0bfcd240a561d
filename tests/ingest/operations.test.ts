import { gzipSync } from "node:zlib";
import type { Workspace } from "../support/local-server";
import { datasource, finishedJob, pipe, tokenNamed, useServer, valuesOf } from "./support";

const deploy = useServer();

const BY_MONTH = 'ENGINE_PARTITION_KEY "toYYYYMM(day)"\nENGINE_SORTING_KEY "day"';
const sales = datasource(["day Date", "amount Int32"], `${BY_MONTH}\nTOKEN writer APPEND`);
const view = (from: string, to: string, amount = "amount") =>
  pipe(`SELECT day, toInt32(${amount}) AS amount FROM ${from}`, `TYPE materialized\nDATASOURCE ${to}`);

function upload(workspace: Workspace, query: Record<string, string>, body?: BodyInit, token?: string) {
  return workspace.request("POST", "/v0/datasources", {
    query: { name: "sales", mode: "append", ...query },
    body,
    token,
  });
}

async function parquetOf({ url, token }: Workspace, sql: string) {
  return (await fetch(`${url}/v0/sql?${new URLSearchParams({ q: `${sql} FORMAT Parquet`, token })}`)).blob();
}

const amounts = (workspace: Workspace, table = "sales") =>
  valuesOf(workspace, `SELECT amount FROM ${table} ORDER BY amount`);

describe("append", () => {
  test("takes CSV, NDJSON and Parquet, raw, compressed or as a part", async () => {
    const workspace = await deploy({ "sales.datasource": sales });
    const parquet = await parquetOf(workspace, "SELECT toDate('2024-01-04') AS day, toInt32(4) AS amount");
    const part = new FormData();
    part.append("csv", new Blob([gzipSync('{"day":"2024-01-03","amount":3}')]), "sales.ndjson.gz");
    const replies = [
      await upload(workspace, {}, "amount;day\r\n1;2024-01-01\r\n2;2024-01-02"),
      await upload(workspace, { format: "ndjson" }, part, await tokenNamed(workspace, "writer")),
      await upload(workspace, { format: "parquet" }, parquet),
    ];
    expect(replies.map(({ json }) => json.error)).toEqual([false, false, false]);
    expect(await valuesOf(workspace, "SELECT toDayOfMonth(day) = amount FROM sales")).toEqual([1, 1, 1, 1]);
  });

  test("keeps wide numbers, instants and nested values through Parquet, and NaN through CSV", async () => {
    const values = {
      "n UInt64": "18446744073709551615",
      "d Decimal(38, 9)": "'12345678901234567890.123456789'",
      "t DateTime64(6, 'Asia/Tokyo')": "'2024-01-02 03:04:05.678901'",
      "s DateTime": "'2024-01-02 03:04:05'",
      "u UUID": "'e5c37e25-ed9e-4940-a2be-bc49149d991a'",
      "m Map(String, Array(Nullable(Int8)))": "map('a/b', [1, NULL])",
    };
    const workspace = await deploy({
      "sales.datasource": `SCHEMA >\n    ${Object.keys(values).join(",\n    ")}\n`,
      "floats.datasource": datasource(["f Float64"]),
    });
    const casts = Object.entries(values).map(
      ([column, value]) => `CAST(${value} AS ${column.slice(2)}) AS ${column[0]}`,
    );
    await upload(workspace, { format: "parquet" }, await parquetOf(workspace, `SELECT ${casts}`));
    const texts = (from: string) => valuesOf(workspace, `SELECT toString(tuple(*)) FROM ${from}`);
    expect(await texts("sales")).toEqual(await texts(`(SELECT ${casts})`));
    await upload(workspace, { name: "floats" }, "NaN\n-Infinity\ninf");
    expect((await texts("floats")).sort()).toEqual(["(-inf)", "(inf)", "(nan)"]);
  });

  test("reports quarantined rows in the reply and in the job", async () => {
    const workspace = await deploy({ "sales.datasource": sales });
    const body = "2024-01-01,1\n2024-01-02,many";
    const { status, json } = await upload(workspace, {}, body);
    expect([status, json.quarantine_rows]).toEqual([200, 1]);
    expect(json.error).toContain(`1 row in quarantine. The first: line 2: Invalid value "many"`);

    const started = await workspace.call("POST", "/v1/datasources/sales/append?format=csv", { body });
    expect(started).not.toHaveProperty("error");
    const job = await finishedJob(workspace, started.id);
    expect(job).toMatchObject({
      kind: "import",
      status: "done",
      blocks: [{ process_return: [{ lines: 1, quarantine: 1 }] }],
    });
    expect((await valuesOf(workspace, "SELECT c__import_id FROM sales_quarantine")).sort()).toEqual(
      [json.import_id, job.id].sort(),
    );
  });

  test("refuses what it cannot do, and stores nothing", async () => {
    const workspace = await deploy({ "sales.datasource": sales });
    const row = "2024-01-01,1";
    const replies = [
      await upload(workspace, { mode: "" }, row),
      await upload(workspace, { name: "missing" }, row),
      await upload(workspace, { mode: "replace" }, row, await tokenNamed(workspace, "writer")),
      await upload(workspace, {}, new URLSearchParams({ url: "https://example.com/sales.csv" })),
      await workspace.request("POST", "/v1/datasources/sales/append?url=https://example.com/sales.csv"),
      await upload(workspace, { format: "parquet" }, row),
      await upload(workspace, { format: "xlsx" }, row),
    ];
    expect(replies.map(({ status, json }) => `${status} ${json.error}`)).toEqual(
      [
        "403 .*only be done via deployments",
        "403 .*does not exist",
        "403 ",
        "400 .*not supported locally",
        "400 .*not supported locally",
        "400 .*not valid Parquet",
        "400 .*csv, ndjson, parquet",
      ].map((pattern) => expect.stringMatching(pattern)),
    );
    expect(await amounts(workspace)).toEqual([]);
  });
});

describe("replace", () => {
  const files = {
    "sales.datasource": sales,
    "refunds.datasource": sales,
    "relay.datasource": datasource(["day Date", "amount Int32"], "ENGINE Null"),
    "ledger.datasource": sales,
    "to_relay.pipe": view("sales", "relay", "intDiv(amount * amount * 10, amount)"),
    "to_ledger.pipe": view("relay", "ledger"),
    "refund_to_ledger.pipe": view("refunds", "ledger", "-amount"),
  };

  async function filled() {
    const workspace = await deploy(files);
    await upload(workspace, {}, "2024-01-01,1\n2024-02-01,2\n2024-02-15,3\n2024-03-01,4");
    await upload(workspace, { name: "refunds" }, "2024-02-01,5");
    return workspace;
  }

  test("cascades through views, keeps what other sources gave, and leaves the views working", async () => {
    const workspace = await filled();
    const started = await workspace.call("POST", "/v1/datasources/sales/replace", { body: "2024-05-01,7" });
    expect(await finishedJob(workspace, started.id)).toMatchObject({ status: "done" });
    await upload(workspace, {}, "2024-06-01,8");
    expect([await amounts(workspace), await amounts(workspace, "ledger")]).toEqual([
      [7, 8],
      [-5, 70, 80],
    ]);
  });

  test("with a condition changes only those rows, and keeps history that the source no longer has", async () => {
    const workspace = await filled();
    await workspace.call("POST", "/v1/datasources/sales/delete", { form: { delete_condition: "amount = 1" } });
    const query = { mode: "replace", replace_condition: "day >= '2024-02-10' -- late" };
    const { json } = await upload(workspace, query, "2024-02-20,6\n2024-01-20,9");
    expect(json).toMatchObject({ error: false, successful_rows: 1 });
    expect([await amounts(workspace), await amounts(workspace, "ledger")]).toEqual([
      [2, 6],
      [-5, 10, 20, 60],
    ]);
  });

  test("changes nothing when a view fails, or when no row is good", async () => {
    const workspace = await filled();
    for (const body of ["2024-05-01,0", "soon,1", ""])
      expect((await upload(workspace, { mode: "replace" }, body)).status).toBe(400);
    expect([await amounts(workspace), await amounts(workspace, "ledger")]).toEqual([
      [1, 2, 3, 4],
      [-5, 10, 20, 30, 40],
    ]);
    expect(
      await valuesOf(workspace, "SELECT result FROM tinybird.datasources_ops_log WHERE event_type = 'replace'"),
    ).toEqual(["error", "error", "error"]);
  });
});

describe("delete and truncate", () => {
  let workspace: Workspace;
  const remove = (form: Record<string, string>, token?: string) =>
    workspace.request("POST", "/v0/datasources/sales/delete", { form, token });

  beforeAll(async () => {
    workspace = await deploy({
      "sales.datasource": sales,
      "ledger.datasource": sales,
      "fill.pipe": view("sales", "ledger"),
    });
    await upload(workspace, {}, "2024-01-01,1\n2024-02-01,2\n2024-02-15,3\n2024-03-01,4\nsoon,5");
  });

  test.each([
    "",
    "missing = 1",
    "1) OR (1",
    "1; DROP TABLE sales",
    "1 /* open",
    "amount IN (SELECT 1 FROM file('sales.csv'))",
    "amount IN (SELECT 1 FROM system.tables)",
    "intDiv(1, amount - 4) = 0",
  ])("refuses the condition %j", async (condition) => {
    expect([400, 403]).toContain((await remove({ delete_condition: condition })).status);
    expect(await amounts(workspace)).toHaveLength(4);
  });

  test("a delete that fails as it runs does not block the next", async () => {
    // The condition passes the count that comes first, and fails in the background, where queries have other ids.
    const { json } = await remove({
      delete_condition: "amount + throwIf(currentQueryID() = '' OR currentQueryID() LIKE '%::%') > 0",
    });
    expect(await finishedJob(workspace, json.id)).toMatchObject({ status: "error" });
    expect(await amounts(workspace)).toHaveLength(4);
  });

  test("deletes by a condition, and not from the views' targets", async () => {
    const form = { delete_condition: "amount IN (SELECT amount FROM ledger WHERE toMonth(day) = 2) AND day < now()" };
    expect((await remove(form, await tokenNamed(workspace, "writer"))).status).toBe(403);
    expect((await remove({ ...form, dry_run: "true" })).json).toEqual({ rows_to_be_deleted: 2 });
    const { json } = await remove(form);
    expect(await finishedJob(workspace, json.delete_id)).toMatchObject({
      kind: "delete_data",
      status: "done",
      rows_affected: 2,
    });
    const lightweight = { form: { delete_condition: "amount > 0", partition: "202403" } };
    expect(await workspace.call("POST", "/v1/datasources/sales/delete", lightweight)).toMatchObject({
      rows_affected: 1,
    });
    expect([await amounts(workspace), await amounts(workspace, "ledger")]).toEqual([[1], [1, 2, 3, 4]]);
  });

  test("truncates a datasource and its quarantine apart", async () => {
    await workspace.call("POST", "/v0/datasources/sales/truncate");
    expect([await amounts(workspace), await amounts(workspace, "sales_quarantine")]).toEqual([[], ["5"]]);
    await workspace.call("POST", "/v0/datasources/sales_quarantine/truncate");
    expect([await amounts(workspace, "sales_quarantine"), await amounts(workspace, "ledger")]).toEqual([
      [],
      [1, 2, 3, 4],
    ]);
  });
});
