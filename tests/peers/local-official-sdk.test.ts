import { readFileSync } from "node:fs";
import { join } from "node:path";
import { globSync } from "tinyglobby";
import { startServer, type TestServer, type Workspace } from "../support/local-server";
import { bareEnvironment, mustSucceed, root, start, type Environment } from "../support/process";
import { linkPackages, scratchFolder, writeFiles } from "../support/scratch";

const definitions = (extraColumn = "") => `
import { defineDatasource, defineEndpoint, defineMaterializedView, defineToken, engine, node, p, t } from "@tinybirdco/sdk";
const reader = defineToken("reader");
export const visits = defineDatasource("visits", {
  schema: { at: t.dateTime(), path: t.string(), ${extraColumn} },
  engine: engine.mergeTree({ sortingKey: ["at"] }),
});
export const totals = defineDatasource("totals", {
  jsonPaths: false,
  schema: { path: t.string(), n: t.uint64() },
  engine: engine.summingMergeTree({ sortingKey: ["path"] }),
});
export const totalsView = defineMaterializedView("totals_mv", {
  datasource: totals,
  nodes: [node({ name: "counted", sql: "SELECT path, count() AS n FROM visits GROUP BY path" })],
});
export const topPages = defineEndpoint("top_pages", {
  params: { limit: p.int32().optional(10) },
  nodes: [node({ name: "ranked", sql: "SELECT path, sum(n) AS views FROM totals GROUP BY path ORDER BY views DESC LIMIT {{Int32(limit, 10)}}" })],
  output: { path: t.string(), views: t.uint64() },
  tokens: [{ token: reader, scope: "READ" }],
});
`;

const APPLICATION = `
import { Tinybird } from "@tinybirdco/sdk";
import { topPages, visits } from "./analytics.mjs";
const client = new Tinybird({ datasources: { visits }, pipes: { topPages }, baseUrl: process.env.TINYBIRD_URL, devMode: false });
for (const path of ["/", "/pricing", "/"]) await client.visits.ingest({ at: "2026-01-01 10:00:00", path });
const { data } = await client.topPages.query({ limit: 1 });
const sql = await client.sql("SELECT count() AS n FROM visits FORMAT JSON");
console.log(JSON.stringify([data, sql.data]));
`;

let server: TestServer;
let workspace: Workspace;
let cwd: string;
beforeAll(async () => void (server = await startServer()));
afterAll(() => server.stop());

beforeEach(async () => {
  workspace = await server.newWorkspace();
  const config = { include: ["analytics.ts"], token: workspace.token, baseUrl: workspace.url, devMode: "branch" };
  cwd = scratchFolder({
    "package.json": '{ "type": "module" }',
    "tinybird.config.json": JSON.stringify(config),
    "analytics.ts": definitions(),
    "analytics.mjs": definitions(),
    "application.mjs": APPLICATION,
  });
  linkPackages(cwd);
});

function node(args: string[], env: Environment = {}) {
  const target = { TINYBIRD_URL: workspace.url, TINYBIRD_TOKEN: workspace.token };
  return start(process.execPath, args, { cwd, env: { ...bareEnvironment(cwd), ...target, ...env } }).done;
}

const CLI = join(root, "node_modules/@tinybirdco/sdk/bin/tinybird.js");
const tinybird = async (args: string[], gitBranch = "main") =>
  mustSucceed(await node([CLI, ...args], { GIT_BRANCH: gitBranch }));

test("the official SDK deploys, ingests, queries, migrates and pulls", async () => {
  await tinybird(["deploy", "--check"]);
  expect(await workspace.deployments()).toMatchObject([{ id: "0" }]);
  await tinybird(["deploy"]);
  expect(JSON.parse(mustSucceed(await node(["application.mjs"])))).toEqual([[{ path: "/", views: 2 }], [{ n: 3 }]]);

  writeFiles(cwd, { "analytics.ts": definitions('country: t.string().default("ES")') });
  await tinybird(["deploy"]);
  expect(await workspace.sql("SELECT country, count() AS n FROM visits GROUP BY country")).toEqual([
    { country: "ES", n: 3 },
  ]);

  await tinybird(["pull", "--output-dir", "pulled"]);
  const paths = globSync("pulled/**", { cwd });
  const pulled = Object.fromEntries(paths.map((path) => [path, readFileSync(join(cwd, path), "utf8")]));
  expect([paths.length, (await workspace.submit(pulled)).json.result]).toEqual([4, "no_changes"]);
});

test("the official SDK builds on a branch of its own making, lists it and deletes it", async () => {
  await tinybird(["build"], "feature/pages");
  const branch = await workspace.branch("feature_pages");
  const output = mustSucceed(await node(["application.mjs"], { TINYBIRD_TOKEN: branch.token }));
  expect(JSON.parse(output)[1]).toEqual([{ n: 3 }]);
  expect((await workspace.call("GET", "/v0/datasources")).datasources).toEqual([]);

  expect(await tinybird(["branch", "list"])).toContain("feature_pages");
  await tinybird(["branch", "delete", "feature_pages"]);
  expect((await workspace.call("GET", "/v1/environments")).environments).toEqual([]);
});

test("the official SDK shows why a build is refused", async () => {
  writeFiles(cwd, { "analytics.ts": definitions().replace("sum(n)", "sum(nope)") });
  const { code, output } = await node([CLI, "build"], { GIT_BRANCH: "broken" });
  expect([code, output]).toEqual([1, expect.stringMatching(/top_pages\.pipe[^]*nope/)]);
});
