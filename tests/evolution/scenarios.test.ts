import { formatPlan, type PlanInput } from "../../provider/plan";
import type { ColumnHints, OutputColumnModel, ResourceModel } from "../../sdk/schema/model";
import { codesIn, endpoint, engine, forward, hinted, keepingRows, key, said, table, ttl, view } from "../plan/models";
import { startServer, type TestServer, type Workspace } from "../support/local-server";
import { daysAgo, evolve, filesOf, ingesting } from "./evolve";

interface Scenario {
  /** @default events alone */
  before?: ResourceModel[];
  /** @default ROWS */
  rows?: object[];
  after: ResourceModel[];
  options?: Partial<PlanInput>;
  prints: string[];
  blocked?: true;
  /** A query, and its rows afterwards as lists of values. */
  expect: [string, unknown[][]];
}

const [UUID_A, UUID_B, NO_UUID] = ["1", "2", "0"].map((digit) =>
  "xxxxxxxx-xxxx-xxxx-xxxx-xxxxxxxxxxxx".replaceAll("x", digit),
);
const COLUMNS = "ts DateTime, id String, n Int64";
const ROWS = [
  { ts: daysAgo(60), id: "ann lee", n: 1 },
  { ts: daysAgo(20), id: "bob roy", n: 2 },
  { ts: daysAgo(1), id: "bob roy", n: 300 },
];
const withIds = (...ids: unknown[]) => ROWS.map((row, at) => ({ ...row, id: ids[at] }));
const keyed = (columns: string, ...lines: string[]) => ingesting(table("events", columns, ...lines));
const events = (columns = COLUMNS, ...lines: string[]) => keyed(columns, key("ts"), ...lines);
const withId = (type: string, hints: ColumnHints = {}) =>
  hinted(events(`ts DateTime, id ${type}, n Int64`), { id: hints });
const withN = (type: string, hints: ColumnHints = {}) =>
  hinted(events(`ts DateTime, id String, n ${type}`), { n: hints });
const select = (list: string, ...rows: unknown[][]): Scenario["expect"] => [
  `SELECT ${list} FROM events ORDER BY ts`,
  rows,
];
const INTACT = select("id, n", ["ann lee", 1], ["bob roy", 2], ["bob roy", 300]);
const [ALTERED, REWRITTEN, NO_LOSS] = [
  "events: ALTER in place",
  "events: REWRITE and backfill, 3 rows",
  "data lost: none",
];
const allow = (...allowDataLoss: string[]) => ({ allowDataLoss });

const totals = (type = "Int64", ...lines: string[]) =>
  table("totals", `id String, total ${type}`, engine("SummingMergeTree"), key("id"), ...lines);
const SUMS = "SELECT id, sum(n) AS total FROM events GROUP BY id";
const sums = (sql = SUMS, ...lines: string[]) => view("totals_mv", "totals", sql, ...lines);
const SMALL_ONLY = SUMS.replace("GROUP", "WHERE n < 100 GROUP");
const totalsAre = (...rows: unknown[][]): Scenario["expect"] => [
  "SELECT id, toInt64(sum(total)) FROM totals GROUP BY id ORDER BY id",
  rows,
];
const ALL_TOTALS = totalsAre(["ann lee", 1], ["bob roy", 302]);
const CHAIN = [events(), totals(), sums()];

const daily = (type = "Int64") =>
  table("daily", `day Date, total ${type}`, engine("SummingMergeTree"), key("day"), ttl(90, "day"));
const byDay = view("daily_mv", "daily", "SELECT toDate(ts) AS day, sum(n) AS total FROM events GROUP BY day");
const MONTH = events(COLUMNS, ttl(30));
const dailyIs = (...values: number[]): Scenario["expect"] => [
  "SELECT toInt64(total) FROM daily FINAL ORDER BY day",
  values.map((value) => [value]),
];
const visits = (type: string) =>
  table("visits", `id String, hits AggregateFunction(count, ${type})`, engine("AggregatingMergeTree"), key("id"));
const counting = (type: string) =>
  view("visits_mv", "visits", `SELECT id, countState(to${type}(n)) AS hits FROM events GROUP BY id`);
const NULL_EVENTS = keyed(COLUMNS, engine("Null"));
const deduplicated = (columns: string) => keyed(COLUMNS, engine("ReplacingMergeTree"), key(columns), "ENGINE_VER ts");

const SCENARIOS: Record<string, Scenario> = {
  "a new column gets its default": {
    after: [events(`${COLUMNS}, country String DEFAULT 'none'`)],
    prints: [ALTERED, "+ country  String DEFAULT 'none'", NO_LOSS],
    expect: select("n, country", [1, "none"], [2, "none"], [300, "none"]),
  },
  "a dropped column needs consent": {
    after: [events("ts DateTime, id String")],
    prints: [ALTERED, 'allowDataLoss: ["events.n"]'],
    blocked: true,
    expect: INTACT,
  },
  "with consent it goes": {
    after: [events("ts DateTime, id String")],
    options: allow("events.n"),
    prints: [ALTERED, "data lost: events.n"],
    expect: select("* EXCEPT ts", ["ann lee"], ["bob roy"], ["bob roy"]),
  },
  "a column becomes nullable in place": {
    after: [withId("Nullable(String)")],
    prints: [ALTERED, NO_LOSS],
    expect: INTACT,
  },
  "an index is added in place": {
    after: [events(COLUMNS, "INDEXES >\n    by_id id TYPE bloom_filter GRANULARITY 1\n")],
    prints: [ALTERED, "+ index by_id"],
    expect: INTACT,
  },
  "a TTL counts the rows that it deletes": {
    after: [MONTH],
    prints: [ALTERED, "The TTL deletes 1 row older than 30 days", '["events:ttl"]'],
    blocked: true,
    expect: INTACT,
  },
  "with consent they expire": {
    after: [MONTH],
    options: allow("events:ttl"),
    prints: [ALTERED],
    expect: select("n", [2], [300]),
  },
  "a TTL that no row has reached needs no consent": {
    after: [events(COLUMNS, ttl(90))],
    prints: [ALTERED, "no row is older than 90 days yet", NO_LOSS],
    expect: INTACT,
  },
  "String becomes LowCardinality": {
    after: [withId("LowCardinality(String)")],
    prints: [REWRITTEN, NO_LOSS],
    expect: INTACT,
  },
  "a new sorting key": {
    after: [keyed(COLUMNS, key("id, ts"))],
    prints: [REWRITTEN, "(generated): SELECT *"],
    expect: INTACT,
  },
  "a new partition key and codec": {
    after: [events("ts DateTime, id String CODEC(ZSTD(3)), n Int64", "ENGINE_PARTITION_KEY toYYYYMM(ts)")],
    prints: [REWRITTEN, NO_LOSS],
    expect: INTACT,
  },
  "valid text becomes UUID": {
    rows: withIds(UUID_A, UUID_B, UUID_B),
    after: [withId("UUID")],
    prints: [REWRITTEN, "every value of id can become UUID"],
    expect: select("id, toTypeName(id)", [UUID_A, "UUID"], [UUID_B, "UUID"], [UUID_B, "UUID"]),
  },
  "invalid text stops the plan, whatever the consent": {
    rows: withIds(UUID_A, "abc", "abc"),
    after: [withId("UUID")],
    options: allow("events"),
    prints: [REWRITTEN, "error TB201: 2 rows cannot become UUID (such as 'abc')"],
    blocked: true,
    expect: select("id", [UUID_A], ["abc"], ["abc"]),
  },
  "samples can be hidden": {
    after: [withId("UUID")],
    options: { hideSamples: true },
    prints: ["3 rows cannot become UUID in id."],
    blocked: true,
    expect: INTACT,
  },
  "castOrDefault replaces it, with consent": {
    rows: withIds(UUID_A, "abc", UUID_B),
    after: [withId("UUID", { castOrDefault: true })],
    options: allow("events.id"),
    prints: [REWRITTEN, "1 row would change in id (such as 'abc')"],
    expect: select("id", [UUID_A], [NO_UUID], [UUID_B]),
  },
  "migrate converts with an expression": {
    after: [withId("UInt8", { migrate: "length(id) + n % 2" })],
    prints: [REWRITTEN, NO_LOSS],
    expect: select("id", [8], [7], [7]),
  },
  "a result of migrate that does not fit is a loss": {
    after: [withN("Int16", { migrate: "n * 1000" })],
    prints: ["In 1 row, n * 1000 gives a value (such as '300000') that n cannot hold as Int16"],
    blocked: true,
    expect: INTACT,
  },
  "text that is a number may still lose its leading zeros": {
    rows: withIds("12", "007", "5"),
    after: [withId("Int32")],
    prints: ["1 row would change in id (such as '007')"],
    blocked: true,
    expect: select("id", ["12"], ["007"], ["5"]),
  },
  "a narrower integer would wrap": {
    after: [withN("Int8")],
    prints: [REWRITTEN, "1 row would change in n (such as '300')"],
    blocked: true,
    expect: INTACT,
  },
  "a narrower integer that holds every value": {
    after: [withN("Int16")],
    prints: [REWRITTEN, NO_LOSS],
    expect: INTACT,
  },
  "a float is truncated, with consent": {
    before: [withN("Float64")],
    rows: ROWS.map((row) => ({ ...row, n: row.n + 0.75 })),
    after: [events()],
    options: allow("events.n"),
    prints: [REWRITTEN, "3 rows would change in n"],
    expect: INTACT,
  },
  "DateTime64 would lose its milliseconds": {
    before: [withId("DateTime64(3)")],
    rows: withIds("2024-01-01 00:00:00.000", "2024-01-01 00:00:00.250", "2024-01-01 00:00:01.000"),
    after: [withId("DateTime")],
    prints: ["1 row would change in id (such as '2024-01-01 00:00:00.250')"],
    blocked: true,
    expect: select("toMillisecond(id)", [0], [250], [0]),
  },
  "a NULL stops a required column": {
    before: [withId("Nullable(String)")],
    rows: withIds("a", null, "c"),
    after: [events()],
    prints: [REWRITTEN, "1 row cannot become String (such as NULL)"],
    blocked: true,
    expect: select("id", ["a"], [null], ["c"]),
  },
  "castOrDefault gives it the column's default": {
    before: [withId("Nullable(String)")],
    rows: withIds("a", null, "c"),
    after: [withId("String DEFAULT 'none'", { castOrDefault: true })],
    options: allow("events.id"),
    prints: [REWRITTEN],
    expect: select("id", ["a"], ["none"], ["c"]),
  },
  "an enum keeps its names when their numbers move": {
    before: [withId("Enum8('a' = 1, 'b' = 2)")],
    rows: withIds("a", "b", "b"),
    after: [withId("Enum8('new' = 1, 'a' = 2, 'b' = 3)")],
    prints: [REWRITTEN, NO_LOSS],
    expect: select("id", ["a"], ["b"], ["b"]),
  },
  "a rename without its hint stops": {
    after: [events("ts DateTime, user_id String, n Int64")],
    prints: ['.renamedFrom("id")'],
    blocked: true,
    expect: INTACT,
  },
  "a rename keeps the values": {
    after: [hinted(events("ts DateTime, user_id String, n Int64"), { user_id: { renamedFrom: "id" } })],
    prints: [REWRITTEN, "~ id -> user_id  renamed", NO_LOSS],
    expect: select("user_id", ["ann lee"], ["bob roy"], ["bob roy"]),
  },
  "a column takes the name that another gives up": {
    after: [
      hinted(events("ts DateTime, name String, id Int64"), { name: { renamedFrom: "id" }, id: { renamedFrom: "n" } }),
    ],
    prints: [REWRITTEN, NO_LOSS],
    expect: select("name, id", ["ann lee", 1], ["bob roy", 2], ["bob roy", 300]),
  },
  "a backfill reads the old value of a column that changes": {
    after: [
      hinted(events("ts DateTime, id String, n Float64, twice Int64"), {
        n: { migrate: "n / 4" },
        twice: { backfill: "n * 2" },
      }),
    ],
    prints: [REWRITTEN, NO_LOSS],
    expect: select("n, twice", [0.25, 2], [0.5, 4], [75, 600]),
  },
  "a column is split": {
    after: [
      hinted(events("ts DateTime, given String, family String, n Int64"), {
        given: { backfill: "splitByChar(' ', id)[1]" },
        family: { backfill: "splitByChar(' ', id)[2]" },
      }),
    ],
    options: allow("events.id"),
    prints: [REWRITTEN],
    expect: select("given, family", ["ann", "lee"], ["bob", "roy"], ["bob", "roy"]),
  },
  "a hand-written query is sent as it is": {
    after: [events(`${COLUMNS}, x Int8`, forward("SELECT *, toInt8(n % 7) AS x"))],
    prints: [REWRITTEN, "(hand-written)", "turns an ALTER into a copy"],
    expect: select("x", [1], [2], [6]),
  },
  "a left-over query may not overwrite values": {
    after: [keyed(COLUMNS, key("id"), forward("SELECT ts, id, 2 AS n"))],
    prints: ["warning TB303", "2 rows would lose the value of n"],
    blocked: true,
    expect: INTACT,
  },
  "a coarser key counts the rows that would vanish": {
    before: [deduplicated("id, n")],
    after: [deduplicated("id")],
    prints: ["1 row would vanish", '["events:duplicates"]'],
    blocked: true,
    expect: INTACT,
  },
  "with consent they merge": {
    after: [deduplicated("id")],
    options: allow("events:duplicates"),
    prints: [REWRITTEN],
    expect: [
      "SELECT id, n FROM events FINAL ORDER BY id",
      [
        ["ann lee", 1],
        ["bob roy", 300],
      ],
    ],
  },
  "a key that is unique anyway merges nothing": {
    after: [deduplicated("n")],
    prints: [REWRITTEN, NO_LOSS],
    expect: INTACT,
  },
  "a new target is backfilled": {
    after: CHAIN,
    prints: ["totals: CREATE and backfill from totals_mv, reading 3 rows"],
    expect: ALL_TOTALS,
  },
  "BACKFILL skip leaves it empty": {
    after: [events(), totals("Int64", "BACKFILL skip"), sums()],
    prints: ["totals: CREATE without backfill"],
    expect: totalsAre(),
  },
  "a changed view rebuilds its target": {
    before: CHAIN,
    after: [events(), totals(), sums(SMALL_ONLY)],
    prints: ["totals: REBUILD from totals_mv"],
    expect: totalsAre(["ann lee", 1], ["bob roy", 2]),
  },
  "a view altered in place leaves the old rows": {
    before: CHAIN,
    after: [events(), totals(), sums(SMALL_ONLY, "DEPLOYMENT_METHOD alter")],
    prints: ["altered in place"],
    expect: ALL_TOTALS,
  },
  "a rewrite rebuilds what is downstream": {
    before: CHAIN,
    after: [withN("Int32"), totals(), sums()],
    prints: [REWRITTEN, "downstream: totals is rebuilt from its view; totals_mv reads n", "totals: REBUILD"],
    expect: ALL_TOTALS,
  },
  "a 90-day rollup over a 30-day source would lose 60 days": {
    before: [MONTH, daily(), byDay],
    after: [MONTH, daily("Int128"), byDay],
    prints: ["daily: REBUILD", "history between 30 days and 90 days old would be lost", '["daily:history"]'],
    blocked: true,
    expect: dailyIs(1, 2, 300),
  },
  "with consent it does": {
    before: [MONTH, daily(), byDay],
    after: [MONTH, daily("Int128"), byDay],
    options: allow("daily:history"),
    prints: ["daily: REBUILD"],
    expect: dailyIs(2, 300),
  },
  "keepRows carries the rollup through its own change": {
    before: [MONTH, daily(), byDay],
    after: [MONTH, keepingRows(daily("Int128")), byDay],
    prints: ["daily: REWRITE", NO_LOSS],
    expect: dailyIs(1, 2, 300),
  },
  "and through its source's": {
    before: [MONTH, daily(), byDay],
    after: [keyed(COLUMNS, key("id"), ttl(30)), keepingRows(daily()), byDay],
    prints: ["daily is copied, keeping its rows", "daily: REWRITE"],
    expect: dailyIs(1, 2, 300),
  },
  "a Null source has nothing to rebuild from": {
    before: [NULL_EVENTS, totals(), sums()],
    after: [NULL_EVENTS, totals(), sums(SMALL_ONLY)],
    prints: ["all history would be lost"],
    blocked: true,
    expect: ALL_TOTALS,
  },
  "aggregate states are carried": {
    before: [NULL_EVENTS, visits("UInt16"), counting("UInt16")],
    after: [NULL_EVENTS, keepingRows(visits("UInt64")), counting("UInt64")],
    prints: ["visits: REWRITE", NO_LOSS],
    expect: ["SELECT countMerge(hits) FROM visits GROUP BY id ORDER BY id", [[1], [2]]],
  },
  "the server's check refuses bad SQL": {
    after: [events(), endpoint("broken", "SELECT noSuchFunction(n) AS x FROM events")],
    prints: ["pipe broken", "error TB701", "noSuchFunction"],
    blocked: true,
    expect: INTACT,
  },
  "renaming a datasource is a drop and a create": {
    after: [{ ...events(), name: "hits" }],
    prints: ["events: DROP, 3 rows", "hits: CREATE", "Renaming a datasource is a drop and a create", '["events"]'],
    blocked: true,
    expect: INTACT,
  },
};

let server: TestServer;
beforeAll(async () => void (server = await startServer()));
afterAll(() => server.stop());

async function workspaceWith(resources: ResourceModel[] = [events()], rows: object[] = ROWS): Promise<Workspace> {
  const workspace = await server.newWorkspace();
  await workspace.deploy(filesOf(resources));
  await workspace.ingest("events", rows);
  return workspace;
}

test.each(Object.entries(SCENARIOS))("%s", async (_, scenario) => {
  const workspace = await workspaceWith(scenario.before, scenario.rows);
  const { plan } = await evolve(workspace, scenario.after, scenario.options);
  for (const text of scenario.prints) expect(formatPlan(plan)).toContain(text);
  expect(plan.blocked).toBe(scenario.blocked ?? false);
  // The server agrees, and every probe ran.
  expect(said(plan, "TB702") + said(plan, "TB214")).toBe("");
  const [query, rows] = scenario.expect;
  expect((await workspace.sql(query)).map(Object.values)).toEqual(rows);
  if (plan.blocked) return;

  const again = await evolve(workspace, scenario.after);
  expect(again.plan.changes).toBe(false);
});

test("an unrelated deployment after a migration copies nothing", async () => {
  const workspace = await workspaceWith(CHAIN);
  const migrated = [withN("Float64", { migrate: "n * 10" }), keepingRows(totals()), sums()];
  expect((await evolve(workspace, migrated)).movements).toHaveLength(2);

  const { plan, movements } = await evolve(workspace, [...migrated, endpoint("top", "SELECT id FROM events")]);
  expect(plan.datasources.map(({ method, forwardQuery }) => [method, forwardQuery])).toEqual([
    ["none", null],
    ["none", null],
  ]);
  expect(codesIn(plan)).toEqual([]);
  expect(movements).toEqual([]);
  expect(await workspace.sql("SELECT n FROM events ORDER BY ts")).toEqual([{ n: 10 }, { n: 20 }, { n: 3000 }]);
});

test("without a probe, a cast that fails rolls the deployment back", async () => {
  const workspace = await workspaceWith();
  await expect(evolve(workspace, [withId("UUID")], { probes: undefined })).rejects.toThrow(/UUID/);
  expect((await workspace.sql(INTACT[0])).map(Object.values)).toEqual(INTACT[1]);
});

describe("declared outputs", () => {
  const SQL =
    "SELECT id, count() AS hits, max(toNullable(n)) AS most {% if defined(day) %}, min(ts) AS since {% end %} FROM events GROUP BY id";
  const RIGHT = { id: "LowCardinality(String)", hits: "UInt32", most: "Nullable(Float64)" };

  test.each<[string, Record<string, string>, string]>([
    ["types that TypeScript cannot tell apart are fine", { ...RIGHT, "since?": "String" }, ""],
    ["a number is not a string", { ...RIGHT, hits: "String" }, "hits is declared String and is really UInt64"],
    ["NULL must be declared", { ...RIGHT, most: "Int64" }, "most is declared Int64 and is really Nullable(Int64)"],
    ["a column must exist", { ...RIGHT, total: "Int64" }, "total is declared and not returned"],
    [
      "a column that needs a parameter is optional",
      { ...RIGHT, since: "DateTime" },
      "since is returned only with some parameters",
    ],
  ])("%s", async (_, declared, error) => {
    const output = Object.entries(declared).map(([name, type]): OutputColumnModel =>
      name.endsWith("?") ? { name: name.slice(0, -1), type, optional: true } : { name, type },
    );
    const { plan } = await evolve(await server.newWorkspace(), [
      events(),
      { ...endpoint("top", SQL), contract: { output } },
    ]);
    expect(said(plan, "TB410")).toContain(error);
    expect(said(plan, "TB411")).toBe("");
    expect(plan.blocked).toBe(error !== "");
  });

  test("a change upstream is checked too", async () => {
    const top = { ...endpoint("top", "SELECT id FROM events"), contract: { output: [{ name: "id", type: "String" }] } };
    const { plan } = await evolve(await workspaceWith([events(), top]), [withId("Nullable(String)"), top]);
    expect(said(plan, "TB410")).toContain("id is declared String and is really Nullable(String)");
  });
});
