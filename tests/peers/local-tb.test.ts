import { readFileSync } from "node:fs";
import { join } from "node:path";
import { globSync } from "tinyglobby";
import { COUNTED, COUNTED_WIDER, endpoint, events, TALLY, tally } from "../local/datafiles";
import { startServer, type TestServer, type Workspace } from "../support/local-server";
import { mustSucceed } from "../support/process";
import { scratchFolder, writeFiles } from "../support/scratch";
import { runTb } from "../support/tb";

let server: TestServer;
let workspace: Workspace;
let cwd: string;
beforeAll(async () => void (server = await startServer()));
afterAll(() => server.stop());

const PROJECT = {
  ...COUNTED,
  "top.pipe": endpoint(
    "%\nSELECT user, sum(n) AS n FROM totals GROUP BY user ORDER BY user LIMIT {{ Int32(limit, 9) }}",
    "TOKEN reader READ",
  ),
};
const ndjson = (rows: object[]) => rows.map((row) => `${JSON.stringify(row)}\n`).join("");
const run = (...args: string[]) => runTb(args, { cwd, server: workspace });
const tb = async (...args: string[]) => mustSucceed(await run(...args));

beforeEach(async () => {
  workspace = await server.newWorkspace();
  cwd = scratchFolder(PROJECT);
});

test("tb deploys, appends, queries, migrates and pulls", async () => {
  expect(await tb("--cloud", "deploy")).toMatch(/Deployment #1 is live/);
  writeFiles(cwd, { "rows.ndjson": ndjson(events(0, 7)) });
  await tb("--cloud", "datasource", "append", "events", "--file", "rows.ndjson");
  expect(await tb("--cloud", "sql", "SELECT sum(n) * 1000 + 1 AS total FROM totals")).toMatch(/total[^]*7001/);

  expect(await tb("--cloud", "endpoint", "url", "top")).toContain(`${server.url}/v0/pipes/top.json?token=p.`);

  writeFiles(cwd, COUNTED_WIDER);
  expect(await tb("--cloud", "deploy", "--check")).toMatch(/events.*Forward query[^]*Deployment is valid/i);
  await tb("--cloud", "deploy");
  expect(await workspace.sql(TALLY)).toEqual(tally(7));
  expect(await tb("--cloud", "deploy")).toMatch(/No changes/i);

  cwd = scratchFolder();
  await tb("--cloud", "pull");
  const pulled = globSync("**/*.{datasource,pipe}", { cwd }).map((path) =>
    readFileSync(join(cwd, path), "utf8").trim(),
  );
  expect(pulled.sort()).toEqual(
    Object.values({ ...PROJECT, ...COUNTED_WIDER })
      .map((text) => text.trim())
      .sort(),
  );
});

test("tb shows why a deployment is refused", async () => {
  writeFiles(cwd, { "top.pipe": endpoint("SELECT nope FROM events") });
  const { code, output } = await run("--cloud", "deploy");
  expect([code, output]).toEqual([1, expect.stringMatching(/top\.pipe[^]*nope/)]);
});

test("tb stages a deployment, reads it and promotes it", async () => {
  await workspace.deploy(PROJECT);
  await workspace.ingest("events", events(0, 3));
  writeFiles(cwd, COUNTED_WIDER);
  await tb("--cloud", "deployment", "create", "--wait");
  expect(await tb("--cloud", "--staging", "sql", "SELECT DISTINCT toTypeName(id) FROM events")).toContain("UInt64");
  await tb("--cloud", "deployment", "promote", "--wait");
  expect(await workspace.deployments()).toMatchObject([{ id: "2", live: true }]);
  expect(await workspace.sql(TALLY)).toEqual(tally(3));
});

test("tb manages secrets and branches", async () => {
  await workspace.deploy(PROJECT);
  await tb("--cloud", "secret", "set", "KEY", "value");
  await tb("branch", "create", "feature");
  expect(await tb("branch", "ls")).toContain("feature");
  expect(await tb("--branch=feature", "secret", "ls")).toContain("KEY");
  await tb("branch", "rm", "feature", "--yes");
  expect((await workspace.call("GET", "/v1/environments")).environments).toEqual([]);
});

test("tb builds as it does on Tinybird Local, with fixtures", async () => {
  writeFiles(cwd, { "fixtures/events.ndjson": ndjson(events(0, 4)) });
  await tb("--local", "build");
  expect(await workspace.sql(TALLY)).toEqual(tally(4));
});
