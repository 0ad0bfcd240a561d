import { setTimeout as sleep } from "node:timers/promises";
import { startServer, type Json, type ProjectFiles, type TestServer, type Workspace } from "../support/local-server";
import { COUNTED, COUNTED_WIDER, events, forward, landing, pipe, table, TALLY, tally, view } from "./datafiles";

let server: TestServer;
let workspace: Workspace;
beforeAll(async () => void (server = await startServer()));
beforeEach(async () => void (workspace = await server.newWorkspace()));
afterAll(() => server.stop());

const STAGING = { __tb__deployment: "staging" };
const source = (columns: string[], ...lines: string[]) => ({ "events.datasource": landing(columns, ...lines) });
const totals = (...lines: string[]) => ({
  "totals.datasource": table(["user String", "n UInt64"], 'ENGINE "SummingMergeTree"', ...lines),
});
const doubled = (...lines: string[]) => ({
  "totals_mv.pipe": view("SELECT user, 2 * count() AS n FROM events GROUP BY user", "totals", ...lines),
});
const moves = (deployment: Json): string[] =>
  deployment.data_movements.map((move: Json) => `${move.datasource_name} <- ${move.source_mv_name ?? "forward"}`);
const warnings = (deployment: Json): string => deployment.feedback.map(({ message }: Json) => message).join("\n");
const counted = async (name = "totals") => (await workspace.sql(`SELECT sum(n) AS total FROM ${name}`))[0].total;

async function begin(project: ProjectFiles = COUNTED): Promise<void> {
  await workspace.deploy(project);
  await workspace.ingest("events", events(0, 6));
}

/** Deploys without promoting. */
async function stage(project: ProjectFiles): Promise<string> {
  const { json } = await workspace.submit(project);
  return (await workspace.waitFor(json.deployment.id, ({ status }) => status === "data_ready")).id;
}

describe("the method", () => {
  const [ID, USER] = ["id UInt32", "user String"];
  const BOTH = ["events <- forward", "totals <- totals_mv"];

  // `totals` has counted 9 rows, of which `events` still has 6: so 9 means kept, and 6 means rebuilt.
  test.each<[string, ProjectFiles, string[], number]>([
    ["a description", source([ID, USER], "DESCRIPTION about"), [], 9],
    ["an added column", source([ID, "extra String DEFAULT 'x'", USER]), [], 9],
    ["an added index", source([ID, USER], "INDEXES >\n    by_user user TYPE bloom_filter GRANULARITY 2"), [], 9],
    ["an added TTL", source([ID, USER], 'ENGINE_TTL "toDateTime(4000000000 + id)"'), [], 9],
    ["a forward query on an unchanged table", source([ID, USER], forward("SELECT id, 'x' AS user")), [], 9],
    [
      "an added column with a forward query",
      source([ID, USER, "extra Nullable(String)"], forward("SELECT *, user AS extra")),
      BOTH,
      6,
    ],
    ["a sorting key", source([ID, USER], 'ENGINE_SORTING_KEY "user, id"'), BOTH, 6],
    ["a partition key", source([ID, USER], 'ENGINE_PARTITION_KEY "id % 2"'), BOTH, 6],
    ["an engine", source([ID, USER], 'ENGINE "ReplacingMergeTree"'), BOTH, 6],
    ["an engine setting", source([ID, USER], 'ENGINE_SETTINGS "index_granularity=64"'), BOTH, 6],
    ["a default", source([ID, "user String DEFAULT 'nobody'"]), BOTH, 6],
    [
      "a type, with SELECT * downstream",
      { ...COUNTED_WIDER, ...totals(forward("SELECT *")) },
      ["events <- forward", "totals <- forward"],
      9,
    ],
    ["a target's engine", totals('ENGINE_PARTITION_KEY "user"'), ["totals <- totals_mv"], 6],
    [
      "a target's engine, with BACKFILL skip",
      totals('ENGINE_PARTITION_KEY "user"', "BACKFILL skip"),
      ["totals <- totals_mv"],
      6,
    ],
    [
      "a target's engine, with a forward query",
      totals('ENGINE_PARTITION_KEY "user"', forward("SELECT *")),
      ["totals <- forward"],
      9,
    ],
    ["a view's query", doubled(), ["totals <- totals_mv"], 12],
    ["a view's query, with DEPLOYMENT_METHOD alter", doubled("DEPLOYMENT_METHOD alter"), [], 9],
    ["a view's description", { "totals_mv.pipe": `DESCRIPTION about\n${COUNTED["totals_mv.pipe"]}` }, [], 9],
    [
      "a second view",
      { "more_mv.pipe": view("SELECT user, toUInt64(10) AS n FROM events", "totals") },
      ["totals <- totals_mv", "totals <- more_mv"],
      66,
    ],
  ])("for %s", async (_, change, expected, total) => {
    await workspace.deploy(COUNTED);
    await workspace.ingest("events", events(6, 9));
    await workspace.call("POST", "/v0/datasources/events/truncate");
    await workspace.ingest("events", events(0, 6));
    expect(moves(await workspace.deploy({ ...COUNTED, ...change }))).toEqual(expected);
    expect(await workspace.sql("SELECT id, user FROM events ORDER BY id")).toEqual(events(0, 6));
    expect(await counted()).toBe(total);
    // Exactly one set of views is at work afterwards.
    await workspace.ingest("events", events(9, 10));
    expect((await counted()) - total).toBe(
      "more_mv.pipe" in change ? 11 : change["totals_mv.pipe"]?.includes("2 *") ? 2 : 1,
    );
  });

  test("an ALTER adds, drops and widens columns, and shows only after promotion", async () => {
    const index = "INDEXES >\n    by_user user TYPE bloom_filter GRANULARITY 1";
    await begin(source([ID, USER, "gone String DEFAULT 'old'"], index));
    const id = await stage(
      source(["first UInt8 DEFAULT 7", ID, "user Nullable(String)"], 'ENGINE_SORTING_KEY "id"', index),
    );
    await workspace.ingest("events", events(6, 7));
    const LAST = "SELECT * FROM events WHERE id >= 5 ORDER BY id";
    expect(await workspace.sql(LAST, STAGING)).toEqual(events(5, 7).map((row) => ({ ...row, gone: "old" })));
    await workspace.call("POST", `/v1/deployments/${id}/set-live`);
    await workspace.ingest("events", [{ id: 7, first: 1 }]);
    const rows = await workspace.sql(LAST);
    expect(rows).toEqual([...events(5, 7).map((row) => ({ ...row, first: 7 })), { first: 1, id: 7, user: null }]);
    expect(Object.keys(rows[0])).toEqual(["first", "id", "user"]);
  });

  test("one ALTER drops columns that a TTL, an index and each other's defaults read", async () => {
    const before = [ID, USER, "at DateTime DEFAULT now()", "a UInt8 DEFAULT id", "b UInt8 DEFAULT a"];
    await begin(source(before, 'ENGINE_TTL "at + INTERVAL 1 DAY"', "INDEXES >\n    by_a a TYPE minmax"));
    const after = [ID, USER, "c UInt8 DEFAULT d", "d UInt8 DEFAULT 2"];
    expect(moves(await workspace.deploy(source(after, 'ENGINE_TTL "toDateTime(4000000000 + c)"')))).toEqual([]);
    expect(await workspace.sql("SELECT * FROM events WHERE id = 1")).toEqual([{ id: 1, user: "u1", c: 2, d: 2 }]);
  });

  test("a shorter TTL removes rows at promotion, and not before", async () => {
    const project = (days: number) => source(["at DateTime"], `ENGINE_TTL "at + toIntervalDay(${days})"`);
    const daysAgo = (days: number) => ({ at: new Date(Date.now() - days * 86_400_000).toISOString() });
    await workspace.deploy(project(90));
    await workspace.ingest("events", [daysAgo(1), daysAgo(50)]);
    const id = await stage(project(30));
    expect(await workspace.sql("SELECT count() AS n FROM events")).toEqual([{ n: 2 }]);
    await workspace.call("POST", `/v1/deployments/${id}/set-live`);
    expect(await workspace.sql("SELECT count() AS n FROM events")).toEqual([{ n: 1 }]);
  });

  test("a forward query that is left in place, or removed, copies nothing", async () => {
    const rewritten = source([ID, "name String"], forward("SELECT id, concat(user, '!') AS name"));
    await begin(source([ID, USER]));
    await workspace.deploy(rewritten);
    expect(moves(await workspace.deploy({ ...rewritten, "more.datasource": table(["a String"]) }))).toEqual([]);
    const cleaned = await workspace.deploy(source([ID, "name String"]), { destructive: true });
    expect([moves(cleaned), cleaned.changed_datasource_names]).toEqual([[], ["events"]]);
    expect(await workspace.sql("SELECT name FROM events WHERE id = 1")).toEqual([{ name: "u1!" }]);
    const log = await workspace.sql(
      "SELECT datasource_name, rows FROM tinybird.datasources_ops_log WHERE event_type = 'deployment_backfill'",
    );
    expect(log).toEqual([{ datasource_name: "events", rows: 6 }]);
  });

  test("a new target is backfilled unless it says BACKFILL skip", async () => {
    await begin(source([ID, USER]));
    const skipped = {
      "recent.datasource": table(["user String", "n UInt64"], "BACKFILL skip"),
      "recent_mv.pipe": view("SELECT user, count() AS n FROM events GROUP BY user", "recent"),
    };
    const id = await stage({ ...COUNTED, ...skipped });
    await workspace.ingest("events", events(6, 8));
    await workspace.call("POST", `/v1/deployments/${id}/set-live`);
    expect([await counted(), await counted("recent")]).toEqual([8, 2]);
  });

  test("a chain of views is rebuilt in order, each row once", async () => {
    const chain = {
      "all_users.datasource": table(["n UInt64"]),
      "all_users_mv.pipe": view("SELECT sum(n) AS n FROM totals", "all_users"),
    };
    await begin({ ...chain, ...COUNTED });
    const id = await stage({ ...chain, ...COUNTED_WIDER });
    await workspace.ingest("events", events(6, 10));
    expect(moves((await workspace.call("POST", `/v1/deployments/${id}/set-live`)).deployment)).toContain(
      "all_users <- all_users_mv",
    );
    expect([await counted(), await counted("all_users")]).toEqual([10, 10]);
  });

  test.each([
    [
      "a union",
      "SELECT user, toUInt64(1) AS n FROM events UNION ALL SELECT 'all' AS user, toUInt64(1) AS n FROM events",
      2,
    ],
    [
      "a common table expression",
      "WITH seen AS (SELECT user FROM events) SELECT user, count() AS n FROM seen GROUP BY user",
      1,
    ],
    ["a join", "SELECT user, n FROM events JOIN weights USING user", 5],
  ])("a view with %s counts backfilled, staged and later rows alike", async (_, sql, each) => {
    const base = { ...source([ID, USER]), "weights.datasource": landing(["user String", "n UInt64"]) };
    await begin(base);
    await workspace.ingest(
      "weights",
      ["u0", "u1", "u2"].map((user) => ({ user, n: 5 })),
    );
    const id = await stage({ ...base, ...totals(), "totals_mv.pipe": view(sql, "totals") });
    await workspace.ingest("events", events(6, 8));
    await workspace.call("POST", `/v1/deployments/${id}/set-live`);
    await workspace.ingest("events", events(8, 9));
    expect(await counted()).toBe(9 * each);
  });

  test("a Kafka datasource keeps its meta columns through a forward query that does not name them", async () => {
    const project = (type: string, ...lines: string[]) => ({
      "stream.connection": "TYPE kafka\nKAFKA_BOOTSTRAP_SERVERS broker.example.com:9092\n",
      ...source(
        [`id ${type}`],
        "KAFKA_CONNECTION_NAME stream",
        "KAFKA_TOPIC events",
        "KAFKA_GROUP_ID readers",
        ...lines,
      ),
      "seed.pipe": pipe("SELECT 1 AS id, 41 AS __offset", "TYPE copy", "TARGET_DATASOURCE events"),
    });
    await workspace.deploy(project("UInt32"));
    const { job } = await workspace.call("POST", "/v0/pipes/seed/copy");
    while (/waiting|working/.test((await workspace.call("GET", job.job_url)).status)) await sleep(20);
    await workspace.deploy(project("String", forward("SELECT toString(id) AS id -- as text")));
    expect(await workspace.sql("SELECT id, __offset FROM events")).toEqual([{ id: "1", __offset: 41 }]);
  });

  test("the last of equal keys still wins after a rewrite", async () => {
    const project = (...lines: string[]) => source([ID, USER], 'ENGINE "ReplacingMergeTree"', ...lines);
    await workspace.deploy(project());
    for (const user of ["c", "a", "b"])
      await workspace.ingest("events", [
        { id: 1, user },
        { id: 2, user },
      ]);
    const id = await stage(project('ENGINE_SETTINGS "index_granularity=64"'));
    for (const user of ["z", "y"]) await workspace.ingest("events", [{ id: 2, user }]);
    await workspace.call("POST", `/v1/deployments/${id}/set-live`);
    expect(await workspace.sql("SELECT user FROM events FINAL ORDER BY id")).toEqual([{ user: "b" }, { user: "y" }]);
  });
});

describe("warnings and refusals", () => {
  const dated = (ttl: string[], key: string) => ({
    ...source(["at DateTime"], 'ENGINE_TTL "at + INTERVAL 30 DAY"'),
    "daily.datasource": table(["day Date", "n UInt64"], `ENGINE_SORTING_KEY "${key}"`, ...ttl),
    "daily_mv.pipe": view("SELECT toDate(at) AS day, count() AS n FROM events GROUP BY day", "daily"),
  });

  test("rebuilding from a source with a shorter TTL needs the flag", async () => {
    const long = ['ENGINE_TTL "day + toIntervalDay(90)"'];
    await workspace.deploy(dated(long, "day"));
    await expect(workspace.deploy(dated(long, "day, n"))).rejects.toThrow(
      /daily.datasource: .*shorter TTL.*--allow-destructive-operations/,
    );
    expect(warnings(await workspace.deploy(dated(long, "day, n"), { destructive: true }))).toMatch(/shorter TTL/);
    expect(warnings(await workspace.deploy(dated(['ENGINE_TTL "day + toIntervalWeek(1)"'], "day")))).toBe("");
  });

  test("a Null source is warned of, and its later rows still arrive", async () => {
    const project = { ...COUNTED, ...source(["id UInt32", "user String"], 'ENGINE "Null"') };
    await begin(project);
    const id = await stage({ ...project, ...doubled() });
    await workspace.ingest("events", events(6, 8));
    expect(warnings((await workspace.call("POST", `/v1/deployments/${id}/set-live`)).deployment)).toMatch(
      /Null engine/,
    );
    expect(await counted()).toBe(4);
  });

  test("a forward query is warned of when it forces a copy or overwrites values", async () => {
    await workspace.deploy(source(["id UInt32", "user String"]));
    const deployment = await workspace.deploy(
      source(["id UInt32", "user String", "x UInt8"], forward("SELECT id, '' AS user, 1 AS x")),
    );
    expect(warnings(deployment)).toMatch(/would be an ALTER[^]*overwrites the live values of user\./);
  });

  test("a forward query that renames a column is not said to be needless", async () => {
    await workspace.deploy(source(["id UInt32", "old String"]));
    const deployment = await workspace.deploy(
      source(["id UInt32", "fresh String"], forward("SELECT id, `old` AS fresh")),
    );
    expect(warnings(deployment)).not.toContain("would be an ALTER");
  });

  test("an unchanged datasource's forward query must be SELECT *, and ALTER cannot move a view", async () => {
    await workspace.deploy(COUNTED);
    await expect(workspace.deploy({ ...COUNTED_WIDER, ...totals(forward("SELECT user, 0 AS n")) })).rejects.toThrow(
      /must be SELECT \*/,
    );
    const moved = {
      "other.datasource": table(["user String"]),
      "totals_mv.pipe": view("SELECT user, count() AS n FROM other GROUP BY user", "totals", "DEPLOYMENT_METHOD alter"),
    };
    await expect(workspace.deploy({ ...COUNTED, ...moved })).rejects.toThrow(/cannot change a view's source/);
  });
});

describe("failure", () => {
  const asNumber = source(["id UInt32", "user UInt8"], forward("SELECT id, toUInt8(user) AS user"));

  test("a backfill that fails is rolled back", async () => {
    await begin(source(["id UInt32", "user String"]));
    await expect(workspace.deploy(asNumber)).rejects.toThrow(
      /Error on datasource 'events': Error migrating data: .*u0/,
    );
    expect(await workspace.deployments()).toMatchObject([{ id: "1", live: true }]);
    await workspace.ingest("events", events(6, 7));
    expect(await workspace.sql("SELECT * FROM events ORDER BY id")).toEqual(events(0, 7));
  });

  test("a NULL does not turn into a default", async () => {
    await workspace.deploy(source(["id UInt32", "user Nullable(String)"]));
    await workspace.ingest("events", [{ id: 1 }]);
    await expect(workspace.deploy(source(["id UInt32", "user String"], forward("SELECT *")))).rejects.toThrow(
      /migrating data: .*NULL/,
    );
  });

  test("a row that staging cannot take is stored, and fails the promotion", async () => {
    await workspace.deploy(source(["id UInt32", "user String"]));
    const id = await stage(asNumber);
    await workspace.ingest("events", events(0, 1));
    expect((await workspace.request("POST", `/v1/deployments/${id}/set-live`)).json.error).toMatch(
      /Error migrating data/,
    );
    await workspace.waitFor(id, ({ status }) => status === "deleted");
    expect(await workspace.sql("SELECT * FROM events")).toEqual(events(0, 1));
  });

  test("deleting a deployment interrupts its backfill", async () => {
    await workspace.deploy(source(["id UInt32", "user String"], 'ENGINE_PARTITION_KEY "id"'));
    await workspace.ingest("events", events(0, 50));
    // A second for each partition, unless it is interrupted.
    const { json } = await workspace.submit(
      source(["id UInt64", "user String"], forward("SELECT id + sleepEachRow(1) AS id, user")),
    );
    await workspace.waitFor(json.deployment.id, ({ status }) => status === "schema_ready");
    await workspace.call("DELETE", `/v1/deployments/${json.deployment.id}`);
    await workspace.waitFor(json.deployment.id, ({ status }) => status === "deleted");
    const log = await workspace.sql(
      "SELECT error FROM tinybird.datasources_ops_log WHERE event_type = 'deployment_backfill'",
    );
    expect(log).toEqual([{ error: expect.stringMatching(/cancelled|stopped/) }]);
  });

  test("discarding a staging deployment leaves live as it was", async () => {
    await begin();
    const id = await stage(COUNTED_WIDER);
    await workspace.call("DELETE", `/v1/deployments/${id}`);
    await workspace.waitFor(id, ({ status }) => status === "deleted");
    await workspace.ingest("events", events(6, 8));
    expect(await workspace.sql(TALLY)).toEqual(tally(8));
  });
});

describe("ingestion during a deployment", () => {
  test("staging sees each new row once, and so does live after promotion", async () => {
    await begin();
    const id = await stage(COUNTED_WIDER);
    await workspace.ingest("events", events(6, 9));
    expect(await workspace.sql(TALLY, STAGING)).toEqual(tally(9));
    expect(await workspace.sql("SELECT DISTINCT toTypeName(id) AS type FROM events", { __tb__deployment: id })).toEqual(
      [{ type: "UInt64" }],
    );
    expect((await workspace.request("GET", "/v0/sql", { query: { q: "SELECT nope", ...STAGING } })).status).toBe(400);
    const aimed = await workspace.request("POST", "/v0/events", { query: { name: "events", ...STAGING }, body: "{}" });
    expect(aimed.json.error).toMatch(/staging deployment is not supported locally/);
    await workspace.ingest("events", events(9, 12));
    await workspace.call("POST", `/v1/deployments/${id}/set-live`);
    expect(await workspace.sql(TALLY)).toEqual(tally(12));
  });

  test("rows removed while it is parked do not come back", async () => {
    await begin();
    const id = await stage(COUNTED_WIDER);
    await workspace.call("POST", "/v0/datasources/events/truncate");
    await workspace.ingest("events", events(6, 8));
    await workspace.call("POST", `/v1/deployments/${id}/set-live`);
    expect(await workspace.sql(TALLY)).toEqual(tally(2));
  });

  test("writers and readers that never pause lose and double nothing over a series of migrations", async () => {
    await workspace.deploy(COUNTED);
    let next = 0;
    let migrating = true;
    const repeat = async (work: () => Promise<unknown>) => {
      while (migrating) await work();
    };
    const write = () => workspace.ingest("events", events(next, (next += 10)));
    const traffic = Promise.all([repeat(write), repeat(write), repeat(() => workspace.sql(TALLY))]);
    const migrate = async () => {
      await workspace.deploy(COUNTED_WIDER);
      await workspace.deploy({ ...COUNTED, ...source(["id UInt64", "user String", "extra UInt8 DEFAULT 1"]) });
      await workspace.deploy({ ...COUNTED_WIDER, ...totals(forward("SELECT *")) });
      await workspace.deploy({ ...COUNTED_WIDER, ...totals('ENGINE_PARTITION_KEY "user"') });
    };
    await Promise.all([traffic, migrate().finally(() => (migrating = false))]);
    expect(next).toBeGreaterThan(20);
    expect(await workspace.sql(TALLY)).toEqual(tally(next));
  });
});
