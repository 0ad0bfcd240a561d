import { startServer, type Answer, type Json, type TestServer, type Workspace } from "../support/local-server";
import {
  COUNTED,
  COUNTED_WIDER,
  endpoint,
  events,
  forward,
  landing,
  pipe,
  table,
  TALLY,
  tally,
  view,
} from "./datafiles";

let server: TestServer;
let workspace: Workspace;
beforeAll(async () => void (server = await startServer()));
beforeEach(async () => void (workspace = await server.newWorkspace()));
afterAll(() => server.stop());

const remarks = ({ json }: Answer, level = "ERROR"): string[] =>
  json.deployment.feedback
    .filter((item: Json) => item.level === level)
    .map((item: Json) => `${item.resource}: ${item.message}`);
const states = async () => (await workspace.deployments()).map(({ id, status, live }) => ({ id, status, live }));
const names = async () => (await workspace.call("GET", "/v0/datasources")).datasources.map(({ name }: Json) => name);
const KAFKA =
  'TYPE kafka\nKAFKA_BOOTSTRAP_SERVERS broker.example.com:9092\nKAFKA_KEY key\nKAFKA_SECRET {{ tb_secret("PASSWORD") }}\n';
const FROM_KAFKA = ["KAFKA_CONNECTION_NAME stream", "KAFKA_TOPIC clicks", "KAFKA_GROUP_ID readers"];

describe("deployments", () => {
  test("a new workspace has the live, empty deployment 0", async () => {
    expect(await states()).toEqual([{ id: "0", status: "data_ready", live: true }]);
    expect((await workspace.request("GET", "/v1/deployments/7")).status).toBe(404);
    expect((await workspace.submit({})).json.result).toBe("no_changes");
  });

  test("auto_promote makes it live and deletes the previous one", async () => {
    const { json } = await workspace.submit(COUNTED, { auto_promote: "true" });
    expect(json).toMatchObject({
      result: "success",
      deployment: { id: "1", status: "calculating", live: false, errors: [] },
    });
    const polled = await workspace.waitFor("1", ({ live }) => live);
    for (const deployment of [json.deployment, polled]) {
      expect(deployment).toMatchObject({
        new_datasource_names: ["events", "totals"],
        new_pipe_names: ["totals_mv"],
        deleted_pipe_names: [],
      });
    }
    await workspace.waitFor("0", ({ status }) => status === "deleted");
    expect(await states()).toEqual([{ id: "1", status: "data_ready", live: true }]);
    expect(await workspace.deployments({ includeDeleted: true })).toHaveLength(2);
    expect((await workspace.call("GET", "/v0/jobs?kind=deployment")).jobs).toMatchObject([
      { deployment_id: "1", status: "done" },
    ]);
  });

  test("by hand it parks in staging, and each leftover blocks the next deploy and check", async () => {
    await workspace.submit(COUNTED);
    await workspace.waitFor("1", ({ status }) => status === "data_ready");
    expect(await names()).toEqual([]);
    expect(await workspace.sql("SELECT count() AS n FROM events", { __tb__deployment: "staging" })).toEqual([{ n: 0 }]);
    const expectBusy = async (query = {}) => {
      const answer = await workspace.submit(COUNTED_WIDER, query);
      expect([answer.status, answer.json.result]).toEqual([400, "failed"]);
      expect(remarks(answer)).toEqual([expect.stringMatching(/^null: .*already a deployment in progress/)]);
    };
    await expectBusy();
    await expectBusy({ check: "true" });

    await workspace.call("POST", "/v1/deployments/1/set-live");
    expect(await states()).toEqual([
      { id: "0", status: "data_ready", live: false },
      { id: "1", status: "data_ready", live: true },
    ]);
    await expectBusy();
    expect((await workspace.request("POST", "/v1/deployments/0/set-live")).json.error).toMatch(/not supported locally/);
    expect((await workspace.request("DELETE", "/v1/deployments/1")).json.error).toMatch(/is live/);
    await workspace.call("DELETE", "/v1/deployments/0");
    await workspace.waitFor("0", ({ status }) => status === "deleted");
    expect((await workspace.deploy(COUNTED_WIDER)).id).toBe("2");
  });

  test("of deploys sent at once, one is taken", async () => {
    const answers = await Promise.all([1, 2, 3].map((n) => workspace.submit({ [`p${n}.pipe`]: endpoint("SELECT 1") })));
    expect(answers.map(({ json }) => json.result).sort()).toEqual(["failed", "failed", "success"]);
  });

  test("check reports the changes and makes none", async () => {
    await workspace.deploy(COUNTED);
    await workspace.ingest("events", events(0, 5));
    const { json } = await workspace.submit(
      { ...COUNTED_WIDER, "more.datasource": table(["a String"]) },
      { check: "true" },
    );
    expect(json.result).toBe("success");
    expect(json.deployment).toMatchObject({ new_datasource_names: ["more"], changed_datasource_names: ["events"] });
    expect(json.deployment.data_movements).toEqual([
      { datasource_name: "events", kind: "backfill_with_forward_query" },
      { datasource_name: "totals", kind: "backfill_with_mv_queries", source_mv_name: "totals_mv" },
    ]);
    expect(await states()).toEqual([{ id: "1", status: "data_ready", live: true }]);
    await workspace.ingest("events", events(5, 9));
    expect(await workspace.sql(TALLY)).toEqual(tally(9));
    expect(await names()).toEqual(["events", "totals"]);
  });

  test("another spelling or folder is no change", async () => {
    await workspace.deploy(COUNTED);
    const { json } = await workspace.submit({
      "sources/events.datasource":
        "schema >\n\t`id`  UInt32 `json:$.id`,\n\t`user` TEXT `json:$.user`\n\nENGINE MergeTree\nENGINE_SORTING_KEY (id)",
      "totals.datasource": COUNTED["totals.datasource"],
      "totals_mv.pipe": view("SELECT user,\n  count() AS n -- per user\nFROM events GROUP BY user", "totals"),
    });
    expect(json).toMatchObject({ result: "no_changes", deployment: { errors: [], changed_datasource_names: [] } });
  });

  test("deleting a datasource needs the flag, and deleting a pipe does not", async () => {
    await workspace.deploy(COUNTED);
    const { "events.datasource": source, "totals.datasource": totals } = COUNTED;
    expect(
      (await workspace.deploy({ "events.datasource": source, "totals.datasource": totals })).deleted_pipe_names,
    ).toEqual(["totals_mv"]);
    const refused = await workspace.submit({ "events.datasource": source });
    expect(remarks(refused)).toEqual([
      expect.stringMatching(/^Datasource totals.datasource: .*--allow-destructive-operations/),
    ]);
    expect(refused.json.deployment.deleted_datasource_names).toEqual(["totals"]);
    await workspace.deploy({ "events.datasource": source }, { destructive: true });
    expect(await names()).toEqual(["events"]);
  });

  test("token changes list the permissions gained and lost", async () => {
    const project = (first: string, second: string) => ({
      "a.pipe": endpoint("SELECT 1", `TOKEN ${first} READ`),
      "b.pipe": endpoint("SELECT 2", `TOKEN ${second} READ`),
    });
    await workspace.deploy(project("kept", "old"));
    const b = { resource_name: "b", resource_type: "pipe", permission: "READ" };
    expect((await workspace.deploy(project("kept", "kept"))).token_changes).toEqual([
      {
        token_name: "kept",
        change_type: "modified",
        permission_changes: { added_permissions: [b], removed_permissions: [] },
      },
      {
        token_name: "old",
        change_type: "deleted",
        permission_changes: { added_permissions: [], removed_permissions: [b] },
      },
    ]);
  });

  test("a new secret value changes the connection that uses it, and copies nothing", async () => {
    const project = { "stream.connection": KAFKA, "clicks.datasource": landing(["id UInt32"], ...FROM_KAFKA) };
    expect(remarks(await workspace.submit(project))).toEqual([
      expect.stringMatching(/stream.connection: Cannot access secret 'PASSWORD'/),
    ]);
    await workspace.call("POST", "/v0/variables", { form: { name: "PASSWORD", value: "one" } });
    await workspace.deploy(project);
    expect((await workspace.submit(project)).json.result).toBe("no_changes");
    await workspace.call("PUT", "/v0/variables/PASSWORD", { form: { value: "two" } });
    expect(await workspace.deploy(project)).toMatchObject({
      changed_data_connector_names: ["stream"],
      changed_datasource_names: [],
      data_movements: [],
    });
    const unlinked = await workspace.deploy({ "clicks.datasource": landing(["id UInt32"]) });
    expect(unlinked).toMatchObject({
      disconnected_data_source_names: ["clicks"],
      deleted_data_connector_names: ["stream"],
    });
  });

  test("a shared datasource is read under its workspace's name, and needs its vendored file", async () => {
    const owner = await server.newWorkspace();
    await owner.deploy({ "events.datasource": landing(["id UInt32"], `SHARED_WITH ${workspace.name}`) });
    await owner.ingest("events", [{ id: 7 }]);
    const name = `${owner.name}.events`;
    expect((await workspace.call("GET", "/v0/datasources")).datasources).toMatchObject([{ name, shared_from: {} }]);
    const { text } = await workspace.request("GET", `/v0/datasources/${name}.datasource`);
    const reader = { "ids.pipe": endpoint(`SELECT id FROM ${name}`) };
    const project = { ...reader, [`vendor/${owner.name}/datasources/events.datasource`]: text };
    expect(remarks(await workspace.submit(reader))).toEqual([expect.stringMatching(/ids.pipe: .*vendored file/)]);
    await workspace.deploy(project);
    expect((await workspace.call("GET", "/v0/pipes/ids.json")).data).toEqual([{ id: 7 }]);
    await owner.deploy({ "events.datasource": landing(["id UInt32"]) });
    expect(remarks(await workspace.submit(project))).toEqual([expect.stringMatching(/not shared with this workspace/)]);
  });
});

describe("validation", () => {
  const totals = (sql: string) => ({ "totals_mv.pipe": view(sql, "totals") });
  const rewritten = (query: string) => ({ "events.datasource": landing(["id UInt64", "user String"], forward(query)) });
  test.each<[string, Record<string, string>, RegExp]>([
    [
      "an unknown column",
      { "top.pipe": endpoint("SELECT nope FROM events") },
      /^Pipe top.pipe: .*`nope`.*FROM events .*UNKNOWN_IDENTIFIER/s,
    ],
    ["a syntax error", { "top.pipe": endpoint("SELECT 1 +") }, /^Pipe top.pipe: Syntax error/],
    ["an unknown table", { "top.pipe": endpoint("SELECT 1 FROM evnts") }, /'evnts' not found.*events/],
    [
      "a bad node that nothing reads",
      { "top.pipe": `NODE spare\nSQL >\n    SELECT nope FROM events\n\n${endpoint("SELECT 1")}` },
      /Node spare: .*nope/,
    ],
    ["a template error", { "top.pipe": endpoint("%\nSELECT 1 {% if defined(x) %}") }, /^Pipe top.pipe: .*line 1/],
    [
      "a missing secret",
      { "top.pipe": endpoint("%\nSELECT 1 WHERE 'a' = {{ tb_secret('KEY') }}") },
      /Cannot access secret 'KEY'/,
    ],
    [
      "an unknown directive",
      { "more.datasource": `COLOUR red\n${table(["a String"])}` },
      /^Datasource more.datasource: Line 1: .*COLOUR/,
    ],
    [
      "a table that ClickHouse refuses",
      { "more.datasource": table(["a String", "b UInt8 DEFAULT nope(a)"]) },
      /^Datasource more.datasource: .*nope/,
    ],
    ["a pipe with a datasource's name", { "events.pipe": endpoint("SELECT 1") }, /used twice/],
    ["two files of one name", { "other/events.datasource": table(["a String"]) }, /used twice/],
    ["pipes that read each other", { "a.pipe": pipe("SELECT * FROM b"), "b.pipe": pipe("SELECT * FROM a") }, /cycle/],
    [
      "a column dropped under an unchanged pipe",
      { "totals.datasource": table(["user String"]) },
      /^Pipe totals_mv.pipe: .*column 'n'/,
    ],
    [
      "a view with an extra column",
      totals("SELECT user, count() AS n, 1 AS x FROM events GROUP BY user"),
      /gives the column 'x'/,
    ],
    ["a view that lacks a column", totals("SELECT user FROM events"), /does not give the column 'n'/],
    ["a view of the wrong type", totals("SELECT user, [1] AS n FROM events"), /^Pipe totals_mv.pipe: .*Array/s],
    ["a view with no source", totals("SELECT 'a' AS user, 1 AS n"), /must select from a datasource/],
    [
      "a copy with an extra column",
      { "c.pipe": pipe("SELECT 1 AS x", "TYPE copy", "TARGET_DATASOURCE events") },
      /gives the column 'x'/,
    ],
    [
      "a new type with no forward query",
      { "events.datasource": landing(["id UInt32", "user LowCardinality(String)"]) },
      /user changes .*Add a FORWARD_QUERY/,
    ],
    ["a forward query that lacks a column", rewritten("SELECT id"), /lacks the column 'user'/],
    ["a forward query with FROM", rewritten("SELECT * FROM events"), /cannot have FROM/],
    ["a forward query with WHERE", rewritten("SELECT * WHERE id > 1"), /cannot have WHERE/],
    [
      "a forward query of the wrong type",
      rewritten("SELECT [id] AS id, user"),
      /^Datasource events.datasource: .*Array/s,
    ],
    ["a pipe that reads a file", { "top.pipe": endpoint("SELECT * FROM file('rows.csv')") }, /^Pipe top.pipe: .*file/],
    [
      "a default that reads a file",
      { "more.datasource": table(["a String", "b String DEFAULT file('rows.csv')"]) },
      /^Datasource more.datasource: .*file/,
    ],
    [
      "a second statement in a TTL",
      { "more.datasource": table(["a Date"], 'ENGINE_TTL "a; SELECT 1"') },
      /^Datasource more.datasource/,
    ],
  ])("refuses %s", async (_, change, message) => {
    await workspace.deploy(COUNTED);
    const answer = await workspace.submit({ ...COUNTED, ...change }, { auto_promote: "true" });
    expect([answer.status, answer.json.result]).toEqual([400, "failed"]);
    expect(remarks(answer)).toEqual([expect.stringMatching(message)]);
    expect(await states()).toEqual([{ id: "1", status: "data_ready", live: true }]);
  });

  test("reports every bad pipe at once, without the values of secrets", async () => {
    await workspace.call("POST", "/v0/variables", { form: { name: "KEY", value: "hunter2" } });
    const answer = await workspace.submit({
      "a.pipe": endpoint("SELECT one_thing"),
      "b.pipe": endpoint("%\nSELECT another WHERE 'a' = {{ tb_secret('KEY') }}"),
    });
    expect(remarks(answer)).toHaveLength(2);
    expect(answer.text).not.toContain("hunter2");
  });

  test("accepts a parameter with no default beside any type, and warns of what it cannot check", async () => {
    const deployment = await workspace.deploy({
      "users.datasource": landing(["id UUID", "constructor String"]),
      "by_id.pipe": endpoint("%\nSELECT constructor FROM users WHERE id = {{ String(id) }}"),
      "bad_rows.pipe": endpoint("SELECT c__error FROM users_quarantine"),
      "calls.pipe": endpoint("SELECT count() FROM tinybird.pipe_stats_rt"),
      "usage.pipe": endpoint("SELECT count() FROM organization.workspaces"),
    });
    expect(deployment.feedback).toContainEqual({
      resource: "Pipe usage.pipe",
      level: "WARNING",
      message: expect.stringMatching(/not checkable/),
    });
  });

  test("takes definitions that only recent ClickHouse refuses, and a column typed by its default", async () => {
    await workspace.deploy({
      "seen.datasource": landing(["id UInt8", "at DateTime64(3) DEFAULT ''", "data JSON", "next DEFAULT id + 1"]),
      "states.datasource": table(
        ["k String", "label String", "n AggregateFunction(count)"],
        'ENGINE "AggregatingMergeTree"',
      ),
      "kinds.pipe": endpoint("SELECT data.kind AS kind FROM seen GROUP BY kind ORDER BY kind"),
    });
    await workspace.ingest("seen", [{ id: 1, data: {} }]);
    expect(await workspace.sql("SELECT at, next FROM seen")).toEqual([{ at: "1970-01-01 00:00:00.000", next: 2 }]);
    expect((await workspace.call("GET", "/v0/datasources/seen")).schema.columns.at(-1).type).toBe("UInt16");
  });

  test("a deploy after a check sees what happened in between", async () => {
    const project = { ...COUNTED_WIDER, "same.pipe": endpoint("%\nSELECT 1 WHERE 'v' = {{ tb_secret('KEY') }}") };
    const check = async () => (await workspace.submit(project, { check: "true" })).json.result;
    await workspace.deploy(COUNTED);
    await workspace.call("POST", "/v0/variables", { form: { name: "KEY", value: "v" } });
    expect(await check()).toBe("success");
    await workspace.call("DELETE", "/v0/variables/KEY");
    expect(await check()).toBe("failed");
    await workspace.call("POST", "/v0/variables", { form: { name: "KEY", value: "v" } });
    expect([await check(), await check()]).toEqual(["success", "success"]);
    await workspace.ingest("events", events(0, 3));
    await workspace.deploy(project);
    expect(await workspace.sql(TALLY)).toEqual(tally(3));
  });

  test("refuses a part that it would otherwise have to skip", async () => {
    expect((await workspace.submit({ "notes.txt": "" })).json.error).toMatch(/notes.txt is not a/);
    const body = new FormData();
    body.append("files", new Blob([endpoint("SELECT 1")]), "a.pipe");
    expect((await workspace.request("POST", "/v1/deploy", { body })).json.error).toMatch(/Unknown form field 'files'/);
    expect((await workspace.request("POST", "/v1/deploy", { json: {} })).json.error).toMatch(/multipart/);
  });
});

describe("builds", () => {
  const build = (files: Record<string, string>) => workspace.submit(files, {}, "/v1/build");

  test("empty what changed, keep the rest, and give the live deployment a new id", async () => {
    expect((await build(COUNTED)).json).toMatchObject({
      result: "success",
      build: { new_datasource_names: ["events", "totals"] },
    });
    await workspace.ingest("events", events(0, 4));
    expect((await build(COUNTED)).json).toMatchObject({ result: "success", build: { changed_datasource_names: [] } });
    await build({ ...COUNTED, "events.datasource": landing(["id UInt64", "user String"]) });
    await workspace.ingest("events", events(0, 1));
    expect(await workspace.sql(TALLY)).toEqual([{ stored: 1, ids: 1, counted: 5 }]);
    expect(await states()).toEqual([{ id: "2", status: "data_ready", live: true }]);
    expect((await build({})).json.build.deleted_datasource_names).toEqual(["events", "totals"]);
  });

  test("fail with the file's path", async () => {
    const { status, json } = await build({ "endpoints/top.pipe": endpoint("SELECT nope") });
    expect([status, json]).toEqual([
      400,
      { result: "failed", errors: [{ filename: "endpoints/top.pipe", error: expect.stringContaining("nope") }] },
    ]);
  });
});
