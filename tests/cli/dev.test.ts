import { rmSync } from "node:fs";
import { join } from "node:path";
import { createBranch, listBranches, listResources, openBranch, TinybirdApi } from "../../provider/api";
import { keyOf } from "../../sdk/schema/project-model";
import { runCli, startCli } from "../support/cli";
import { startProxy } from "../support/fault-proxy";
import { startServer, type TestServer } from "../support/local-server";
import { type Environment, mustSucceed } from "../support/process";
import { type Files, linkPackages, scratchFolder, writeFiles } from "../support/scratch";

const TABLE = "SCHEMA >\n    `path` String `json:$.path`\n";
const endpoint = (sql: string) => `NODE result\nSQL >\n    ${sql}\n\nTYPE endpoint\n`;

let server: TestServer;
beforeAll(async () => {
  server = await startServer();
});
afterAll(() => server.stop());

const keysIn = async (api: TinybirdApi) => (await listResources(api)).map(keyOf).sort();

async function setUp(files: Files) {
  const workspace = await server.newWorkspace();
  const cwd = scratchFolder(files);
  const env = { TINYBIRD_URL: workspace.url, TINYBIRD_TOKEN: workspace.token };
  const api = new TinybirdApi({ host: workspace.url, token: workspace.token });
  const once = (args: string[] = [], more: Environment = {}) =>
    runCli(["dev", "--once", ...args], { cwd, env: { ...env, ...more } });
  return { workspace, cwd, env, api, once };
}

test("rebuilds on each save, also of an imported file, and lives through a mistake", async () => {
  const limit = (value: string) => ({ "shared/limit.ts": `export const limit: string = ${value};` });
  const { workspace, cwd, env } = await setUp({
    ...limit('"1"'),
    "src/analytics.ts": `
      import { defineEndpoint, node, t } from "pulumi-tinybird/sdk";
      import { limit } from "../shared/limit";
      const nodes = [node({ name: "result", sql: "SELECT toUInt8(" + limit + ") AS n" })];
      export const answer = defineEndpoint("answer", { nodes, output: { n: t.uint8() } });`,
    "tinybird/hits.datasource": TABLE,
  });
  linkPackages(cwd);
  const dev = startCli(["dev", "src/analytics.ts", "tinybird"], { cwd, env });
  const save = (files: Files, expected: RegExp) => {
    const from = dev.output().length;
    writeFiles(cwd, files);
    return dev.waitFor(expected, from);
  };
  try {
    await dev.waitFor(/\+ answer\.pipe[^]*Watching/);
    await workspace.ingest("hits", [{ path: "/" }]);
    await save(limit('"2'), /error: .*limit\.ts/s);
    await save(limit('"no_such_column"'), /error: .*answer.*no_such_column/s);
    expect(await workspace.sql("SELECT n FROM answer")).toEqual([{ n: 1 }]);
    await save(limit('"3"'), /~ answer\.pipe/);
    expect(await workspace.sql("SELECT n FROM answer")).toEqual([{ n: 3 }]);
    await save({ "tinybird/new/paths.pipe": endpoint("SELECT path FROM hits") }, /\+ paths\.pipe/);
    expect(await workspace.sql("SELECT path FROM paths")).toEqual([{ path: "/" }]);
  } finally {
    await dev.kill();
  }
});

test("removes what it created, even in an earlier run, and nothing else", async () => {
  const { workspace, cwd, api, once } = await setUp({
    "tinybird/stays.pipe": endpoint("SELECT 1 AS n"),
    "tinybird/ours.pipe": endpoint("SELECT 2 AS n"),
    "tinybird/overlaid.pipe": endpoint("SELECT 3 AS n"),
    "tinybird/taken.pipe": endpoint("SELECT 4 AS n"),
  });
  const theirs = { "theirs.datasource": TABLE, "overlaid.pipe": endpoint("SELECT 0 AS n") };
  await workspace.deploy(theirs);
  await workspace.ingest("theirs", [{ path: "/kept" }]);
  expect(mustSucceed(await once())).toMatch(/\+ ours\.pipe[^]*~ overlaid\.pipe/);
  expect(mustSucceed(await once())).toBe("No changes\n");

  await workspace.deploy({
    ...theirs,
    "stays.pipe": endpoint("SELECT 1 AS n"),
    "ours.pipe": endpoint("SELECT 2 AS n"),
    "taken.pipe": endpoint("SELECT 'somebody changed it' AS n"),
  });
  for (const name of ["ours", "overlaid", "taken"]) rmSync(join(cwd, "tinybird", `${name}.pipe`));
  expect(mustSucceed(await once())).toMatch(/^ {2}- ours\.pipe\nBuilt/);
  expect(await keysIn(api)).toEqual(["overlaid.pipe", "stays.pipe", "taken.pipe", "theirs.datasource"]);
  expect(await workspace.sql("SELECT path FROM theirs")).toEqual([{ path: "/kept" }]);
});

test("refuses a main workspace that is not a local server, and builds on its branch", async () => {
  const { api, once } = await setUp({ "hits.datasource": TABLE });
  // Without its /tokens route, the server looks like Tinybird Cloud behind a tunnel.
  const cloud = await startProxy(server.url);
  cloud.intercept(({ path }) => (path === "/tokens" ? { status: 404 } : undefined));
  try {
    for (const args of [[], ["--branch", "main"], ["--branch", ""], ["--local-url", cloud.url]]) {
      const { code, stderr } = await once(args, { TINYBIRD_URL: cloud.url });
      expect(code).toBe(1);
      expect(stderr).toMatch(/does not build on the main workspace|needs the name of a branch|No local server/);
    }
    expect(cloud.log.filter(({ method }) => method !== "GET")).toEqual([]);

    mustSucceed(await once(["--branch", "scratch"], { TINYBIRD_URL: cloud.url }));
    const branch = await openBranch(api, "scratch");
    expect(branch && (await keysIn(branch.api))).toEqual(["hits.datasource"]);
    expect(await keysIn(api)).toEqual([]);
  } finally {
    await cloud.close();
  }
});

test("uses a branch that exists", async () => {
  const { api, once } = await setUp({ "hits.datasource": TABLE });
  const branch = await createBranch(api, "scratch");
  mustSucceed(await once(["--branch", "scratch"]));
  expect(await keysIn(branch.api)).toEqual(["hits.datasource"]);
  expect(await listBranches(api)).toHaveLength(1);
});

test("takes a missing secret from the environment, and says so when it is not there", async () => {
  const sql = '%\n    SELECT length({{ tb_secret("SALT") }}) AS n';
  const { workspace, once } = await setUp({ "salted.pipe": endpoint(sql) });
  expect(await once()).toMatchObject({ code: 1, stderr: expect.stringMatching(/salted\.pipe: .*no secret SALT/) });
  expect(mustSucceed(await once([], { SALT: "pepper" }))).not.toContain("pepper");
  mustSucceed(await once([], { SALT: "another value" }));
  expect(await workspace.sql("SELECT n FROM salted")).toEqual([{ n: 6 }]);
});

test("says what to build when it finds nothing", async () => {
  const { once } = await setUp({});
  expect(await once()).toMatchObject({ code: 1, stderr: expect.stringContaining("Name what to build") });
});
