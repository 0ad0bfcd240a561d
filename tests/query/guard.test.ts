import { readdirSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { databaseOf } from "../../local/engine/table-names";
import { guardFragment } from "../../local/query/guard";
import { endpoint, landing } from "../local/datafiles";
import { startServer, type TestServer, type Workspace } from "../support/local-server";
import { scratchFolder } from "../support/scratch";
import { FILES, seed } from "./project";

const folder = scratchFolder({ "private.txt": "classified" });
const file = join(folder, "private.txt");
let visits = 0;
const listener = createServer((_, response) => void response.end(`classified ${++visits}`));
let server: TestServer;
let workspace: Workspace;
let other: Workspace;

/** Puts in the test's own file, its own HTTP server, and the databases of its two workspaces. */
function filled(sql: string) {
  const url = `http://127.0.0.1:${(listener.address() as AddressInfo).port}/`;
  const values = { FILE: file, URL: url, OTHER: databaseOf(other.id), OWN: databaseOf(workspace.id) };
  return sql.replace(/\b(FILE|URL|OTHER|OWN)\b/g, (name) => values[name as keyof typeof values]);
}

beforeAll(async () => {
  await new Promise<void>((resolve) => listener.listen(0, "127.0.0.1", resolve));
  server = await startServer();
  workspace = server.workspace;
  other = await server.newWorkspace("neighbour");
  await seed(workspace, {
    "chosen.pipe": endpoint("%\nSELECT count() AS n FROM {% if defined(t) %}{{table(t)}}{% else %}events{% end %}"),
  });
  await other.deploy({
    "own.datasource": landing(["a String"]),
    "lent.datasource": landing(["a String"], `SHARED_WITH ${workspace.name}`),
  });
  await other.ingest("lent", [{ a: "yours" }]);
  await other.sql("SELECT 'classified' FROM tinybird.pipe_stats_rt");
});
afterAll(async () => {
  listener.close();
  await server.stop();
});
afterEach(() => {
  expect(visits).toBe(0);
  expect(readdirSync(folder)).toEqual(["private.txt"]);
});

test.each([
  ["DROP TABLE events", "Only one SELECT"],
  ["INSERT INTO events SELECT 9, 'x'", "Only one SELECT"],
  ["SHOW DATABASES", "Only one SELECT"],
  ["EXPLAIN SELECT * FROM ids", "Only one SELECT"],
  ["SELECT 1; TRUNCATE TABLE events", "Multi-statements"],
  ["SELECT 1 PARALLEL WITH TRUNCATE TABLE events", "Only one SELECT"],
  ["SELECT 1 INTO OUTFILE 'FILE.out'", "Only one SELECT"],
  ["SELECT file('FILE')", "function file is restricted"],
  ["SELECT `f\\x69le` /* */ ('FILE')", "function file is restricted"],
  ["SELECT ‘'’, file(‘FILE’) -- '", "function file is restricted"],
  ["SELECT arrayMap(file, ['FILE'])", "function file is restricted"],
  ["SELECT * APPLY file FROM (SELECT 'FILE')", "function file is restricted"],
  ["SELECT * APPLY x -> file(x) FROM (SELECT 'FILE')", "function file is restricted"],
  ["SELECT * FROM file('FILE', LineAsString)", "function file is restricted"],
  ["DESCRIBE file('FILE')", "function file is restricted"],
  ["SELECT * FROM `FILE`", "not found"],
  ["SELECT * FROM 'FILE'", "not found"],
  ["SELECT * FROM default.`FILE`", "not found"],
  ["SELECT 'classifie' || 'd' IN `FILE`", "Unknown expression"],
  ["SELECT * FROM values('a String, b String ALIAS file(a)', 'FILE')", "names and types alone"],
  ["SELECT * FROM null(concat('a String DEFAULT ', 'file(''FILE'')'))", "names and types alone"],
  ["SELECT * FROM url('URL', LineAsString)", "url() is not supported locally"],
  ["SELECT 1 WHERE 1 IN (SELECT * FROM view(SELECT * FROM url('URL', LineAsString)))", "function view is restricted"],
  ["SELECT in('a', url('URL', LineAsString))", "url"],
  ["SELECT * APPLY x -> x IN (SELECT * FROM url('URL', LineAsString)) FROM (SELECT 'a')", "url"],
  ["SELECT * FROM (EXPLAIN SELECT 1)", "viewExplain is restricted"],
  ["SELECT * FROM merge('OTHER', '.*')", "function merge is restricted"],
  ["SELECT * FROM OTHER.pipe_stats_rt", "not found"],
  ["SELECT * FROM OWN.pipe_stats_rt", "not found"],
  ["SELECT in(1, “OTHER”.pipe_stats_rt)", "not found"],
  ["SELECT * FROM neighbour.own", "Resource 'neighbour.own' not found"],
  ["SELECT hasColumnInTable('OTHER', 'pipe_stats_rt', 'url')", "restricted"],
  ["SELECT * FROM system.tables", "not found"],
  ["SELECT * FROM INFORMATION_SCHEMA.TABLES", "not found"],
  ["SELECT 1 SETTINGS max_execution_time = 0", "setting 'max_execution_time' is restricted"],
  [
    "SELECT * FROM (SELECT 1 settings join_use_nulls, max_result_bytes = 0)",
    "setting 'max_result_bytes' is restricted",
  ],
  ["SELECT 1 FORMAT JSON SETTINGS readonly = 0", "setting 'readonly' is restricted"],
  ["SELECT 1 SETTINGS max_threads = 1000", "at most"],
])("refuses %s", async (sql, error) => {
  const answer = await workspace.request("POST", "/v0/sql", { body: filled(sql) });
  expect(answer.json?.error).toContain(error);
  expect([400, 403]).toContain(answer.status);
  expect(answer.text).not.toContain("classified");
});

test("a shared datasource is the only one of another workspace that can be read", async () => {
  expect(await workspace.sql("SELECT a FROM neighbour.lent")).toEqual([{ a: "yours" }]);
});

test("a parameter that names a table stays inside the workspace", async () => {
  const status = async (t: string) =>
    (await workspace.request("GET", "/v0/pipes/chosen.json", { query: { t: filled(t) } })).status;
  expect(
    await Promise.all(["salaries", "system.tables", "OTHER.pipe_stats_rt", "FILE", "file('FILE')"].map(status)),
  ).toEqual([200, 403, 403, 403, 403]);
});

test("a deployed pipe is guarded in the branches that a deployment does not render", async () => {
  const own = await server.newWorkspace();
  await expect(own.deploy({ "p.pipe": endpoint(filled("SELECT file('FILE') AS a")) })).rejects.toThrow("restricted");
  await own.deploy({
    ...FILES,
    "p.pipe": endpoint(filled("%\nSELECT {% if defined(x) %}file('FILE'){% else %}'a'{% end %} AS a")),
  });
  expect((await own.request("GET", "/v0/pipes/p.json?x=1")).json.error).toContain("restricted");
});

describe("a fragment of a statement", () => {
  test.each(["now() + INTERVAL 1 DAY DELETE WHERE file = 'a;)'", "(a, `b c`)", "'é'"])("may be %s", (fragment) => {
    expect(() => guardFragment(fragment)).not.toThrow();
  });

  test.each([
    "1) ENGINE = (Log",
    "1; SELECT 1",
    "1 -- rest",
    "'open",
    "(SELECT 1)",
    "file('a')",
    "a IN system.tables",
    "‘a’",
  ])("may not be %s", (fragment) => {
    expect(() => guardFragment(fragment)).toThrow();
  });
});
