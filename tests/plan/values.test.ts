import { formatPlan } from "../../provider/plan";
import type { ColumnHints, DatasourceModel, PipeModel } from "../../sdk/schema/model";
import { codesIn, datasourceIn, endpoint, engine, forward, hinted, key, plan, said, table, view } from "./models";

const events = (columns: string, ...lines: string[]) => table("events", `ts DateTime, ${columns}`, key("ts"), ...lines);
const change = (live: DatasourceModel, desired: DatasourceModel) => datasourceIn(plan([live], [desired]), "events");

describe("a migrate hint", () => {
  const price = (type: string, hints: ColumnHints, name = "price") =>
    hinted(events(`${name} ${type}`), { [name]: hints });
  const cents = { migrate: "price * 100" };

  test("does not run again when live was deployed with it", () => {
    const result = plan([price("Int32", cents)], [price("Int64", cents)]);
    expect(datasourceIn(result, "events").forwardQuery).toBe("SELECT ts, CAST(price, 'Int64') AS price");
    expect(said(result, "TB305")).toContain("left over");
  });

  test("does not run again when the column is renamed", () => {
    const renamed = price("Int32", { ...cents, renamedFrom: "price" }, "cents");
    expect(change(price("Int32", cents), renamed).forwardQuery).toBe("SELECT ts, price AS cents");
  });

  test("does not run again when it reads the name from before a finished rename", () => {
    const wider = price("Int64", { ...cents, renamedFrom: "price" }, "cents");
    expect(change(events("cents Int32"), wider).forwardQuery).toBe("SELECT ts, CAST(cents, 'Int64') AS cents");
  });

  test("that is spent excuses no narrowing", () => {
    expect(change(price("Int32", cents), price("Int8", cents)).losses).toEqual(["events.price"]);
  });

  test("runs when it is a new one", () => {
    const { forwardQuery } = change(price("Int32", cents), price("Float64", { migrate: "price / 100" }));
    expect(forwardQuery).toContain("price / 100");
  });

  test("that never reads its column loses that column's values", () => {
    const desired = hinted(events("a Int64, b Int64"), { a: { migrate: "b + 1" } });
    expect(change(events("a String, b Int64"), desired).losses).toEqual(["events.a"]);
  });
});

describe("a hand-written forward query", () => {
  test("that renames a column is shown as a rename, with no advice to remove it", () => {
    const result = plan([events("a String")], [events("b String", forward("SELECT ts, a AS b"))]);
    expect(formatPlan(result)).toMatch(/~ a -> b +renamed/);
    expect(codesIn(result)).toEqual([]);
  });

  test("that computes a new column gets no advice to remove it", () => {
    const result = plan([events("a Int32")], [events("a Int32, b Int64", forward("SELECT *, a * 2 AS b"))]);
    expect(said(result, "TB302")).toMatch(/copy of the whole table. That is how the existing rows get b.$/);
  });

  test.each([
    ["Int32", "toInt8(a)", ["events.a"]],
    ["String", "toInt32OrZero(a)", ["events.a"]],
    ["Int16", "toInt32(a)", []],
  ])("from %s to Int64 through %s loses %j", (type, sql, losses) => {
    expect(change(events(`a ${type}`), events("a Int64", forward(`SELECT ts, ${sql} AS a`))).losses).toEqual(losses);
  });
});

describe("a column named like a keyword", () => {
  test.each(["offset", "partition", "end", "order", "interval"])("%s counts in a deduplicating key", (name) => {
    const keyed = (columns: string) =>
      table("events", `id String, ${name} Int64`, engine("ReplacingMergeTree"), key(columns));
    expect(change(keyed(`id, ${name}`), keyed("id")).losses).toEqual(["events:duplicates"]);
    expect(change(keyed("id"), keyed(`id, ${name}`)).losses).toEqual([]);
  });

  test("is read with its old value, and the keyword stays a keyword", () => {
    const desired = hinted(events("end Int64, late UInt8"), { late: { backfill: "CASE WHEN end > 0 THEN 1 END" } });
    expect(change(events("end Int32"), desired).forwardQuery).toContain(
      "CASE WHEN identity(COLUMNS('^end$')) > 0 THEN 1 END",
    );
  });
});

describe("a rebuild from unchanged views", () => {
  const rebuild = (live: DatasourceModel, desired: DatasourceModel) => {
    const rest = [events("id String, n Int32"), view("fill", "target", "SELECT id, n FROM events")];
    return plan([...rest, live], [...rest, desired]);
  };
  const target = (type: string, ...lines: string[]) => table("target", `id String, n ${type}`, key("id"), ...lines);

  test.each([
    ["Int8", ["target.n"]],
    ["Int64", []],
  ])("into %s loses %j", (type, losses) => {
    expect(datasourceIn(rebuild(target("Int32"), target(type)), "target")).toMatchObject({ method: "rebuild", losses });
  });

  test("warns of rows that a new engine merges", () => {
    const result = rebuild(target("Int32"), target("Int32", engine("ReplacingMergeTree")));
    expect(codesIn(result)).toEqual(["warning TB109", "info TB101"]);
  });
});

test.each([
  ["ts + INTERVAL 30 DAY", "toDate(ts) + INTERVAL 90 DAY", false],
  ["toDate(ts) + INTERVAL 30 DAY", "ts + INTERVAL 30 DAY", false],
  ["toStartOfDay(ts) + INTERVAL 30 DAY", "toDate(ts) + INTERVAL 30 DAY", false],
  ["ts + INTERVAL 30 DAY", "toDate(ts) + INTERVAL 30 DAY", true],
  ["toDate(ts) + INTERVAL 30 DAY", "ts + INTERVAL 29 DAY", true],
])("the TTL %s, changed to %s, loses rows: %s", (before, after, losesData) => {
  const expiring = (ttl: string) => events("a String", `ENGINE_TTL "${ttl}"`);
  expect(change(expiring(before), expiring(after))).toMatchObject({ method: "alter", losesData });
});

test("an array's JSONPath means the same with and without [:]", () => {
  const tags = (path: string) => events(`tags Array(String) \`json:${path}\``);
  expect(plan([tags("$.tags")], [tags("$.tags[:]")]).changes).toBe(false);
  expect(plan([tags("$.tags")], [tags("$.tags[:].name")]).changes).toBe(true);
});

test("an endpoint's cache option gets a warning until it is deployed", () => {
  const plain = endpoint("top", "SELECT 1");
  const cached: PipeModel = { ...plain, role: { kind: "endpoint", cacheSeconds: 60 } };
  expect(codesIn(plan([], [cached]))).toEqual(["warning TB416"]);
  expect(codesIn(plan([plain], [cached]))).toEqual(["warning TB416"]);
  expect(codesIn(plan([cached], [cached]))).toEqual([]);
});

test.each([
  ["JSON", "JSON(SKIP a)", true],
  ["JSON(a UInt64)", "JSON(a UInt8)", true],
  ["Array(JSON)", "Array(JSON(SKIP a))", true],
  ["JSON(a UInt8, SKIP b)", "JSON(a UInt8)", false],
  ["JSON", "JSON(max_dynamic_paths = 10)", false],
])("%s to %s loses values: %s", (before, after, losesData) => {
  expect(change(events(`a ${before}`), events(`a ${after}`)).losesData).toBe(losesData);
});

test.each([
  ["ts + INTERVAL days DAY", "ts + toIntervalDay(days)"],
  ["ts + interval (days * 2) hours", "ts + toIntervalHour(days * 2)"],
])("the TTL %s is another spelling of %s", (written, live) => {
  const expiring = (ttl: string) => events("days UInt16", `ENGINE_TTL "${ttl}"`);
  expect(plan([expiring(live)], [expiring(written)]).changes).toBe(false);
});

test("a rebuild warns of a joined table that has a TTL", () => {
  const rest = [
    events("id String"),
    table("visits", "ts DateTime, id String, n Int32", 'ENGINE_TTL "ts + INTERVAL 7 DAY"'),
    view("fill", "target", "SELECT id, n FROM events JOIN visits USING id"),
  ];
  const result = plan(
    [...rest, table("target", "id String, n Int32")],
    [...rest, table("target", "id String, n Int64")],
  );
  expect(codesIn(result)).toEqual(["warning TB101"]);
  expect(said(result, "TB101")).toContain("visits, which a view also reads, has a TTL");
});
