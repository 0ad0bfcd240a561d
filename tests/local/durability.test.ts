import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { startLocal, type LocalOptions } from "../../local";
import { startServer, type TestServer } from "../support/local-server";
import { scratchFolder, writeFiles } from "../support/scratch";
import { COUNTED, COUNTED_WIDER, events, forward, landing, TALLY, tally } from "./datafiles";

const started: TestServer[] = [];
afterEach(() => Promise.all(started.splice(0).map((server) => server.stop())));

async function start(options: LocalOptions = {}): Promise<TestServer> {
  const server = await startServer(options);
  started.push(server);
  return server;
}

const TYPE = "SELECT DISTINCT toTypeName(id) AS type FROM events";

test("rows, the live deployment, tokens, secrets and branches survive kill -9", async () => {
  const dir = scratchFolder();
  const first = await start({ dir });
  await first.workspace.call("POST", "/v0/variables", { form: { name: "KEY", value: "v" } });
  await first.workspace.deploy(COUNTED);
  await first.workspace.ingest("events", events(0, 5));
  await first.workspace.call("POST", "/v0/events?name=events", { body: '{"id": "not a number"}' });
  await first.workspace.call("POST", "/v1/environments?name=feature&data=last_partition");
  const { token: branchToken } = await first.workspace.branch("feature");
  await first.kill();

  const { workspace, token } = await start({ dir });
  expect([token, workspace.id]).toEqual([first.token, first.workspace.id]);
  await workspace.ingest("events", events(5, 7));
  expect(await workspace.sql(TALLY)).toEqual(tally(7));
  expect(await workspace.sql("SELECT count() AS n FROM events_quarantine")).toEqual([{ n: 1 }]);
  expect((await workspace.submit(COUNTED)).json).toMatchObject({ result: "no_changes", deployment: { id: "1" } });
  expect((await workspace.call("GET", "/v0/variables/KEY")).name).toBe("KEY");
  const branch = await workspace.branch("feature");
  expect([branch.token, await branch.sql(TALLY)]).toEqual([branchToken, tally(5)]);
  expect(statSync(join(dir, "workspaces", workspace.id, "secrets.json")).mode & 0o077).toBe(0);
});

test("a deployment killed in its backfill goes on after the restart", async () => {
  const dir = scratchFolder();
  const first = await start({ dir, deployDelayMs: 3_600_000 });
  await first.workspace.submit(COUNTED, {}, "/v1/build");
  await first.workspace.ingest("events", events(0, 5));
  const slowly = forward("SELECT toUInt64(id + sleepEachRow(0.2)) AS id, user");
  await first.workspace.submit(
    { ...COUNTED, "events.datasource": landing(["id UInt64", "user String"], slowly) },
    { auto_promote: "true" },
  );
  await first.workspace.ingest("events", events(5, 6));
  expect((await first.workspace.deployments()).at(-1)).toMatchObject({ id: "2", status: "schema_ready" });
  await first.kill();

  const { workspace } = await start({ dir });
  await workspace.ingest("events", events(6, 7));
  await workspace.waitFor("2", ({ live }) => live);
  expect([await workspace.sql(TALLY), await workspace.sql(TYPE)]).toEqual([tally(7), [{ type: "UInt64" }]]);
});

test("a parked deployment stays parked, and a replaced one stays until it is deleted", async () => {
  const dir = scratchFolder();
  const first = await start({ dir });
  await first.workspace.deploy(COUNTED);
  await first.workspace.submit(COUNTED_WIDER);
  await first.workspace.waitFor("2", ({ status }) => status === "data_ready");
  await first.workspace.ingest("events", events(0, 4));
  await first.kill();

  const second = await start({ dir });
  expect(await second.workspace.deployments()).toMatchObject([
    { live: true },
    { id: "2", status: "data_ready", live: false },
  ]);
  await second.workspace.call("POST", "/v1/deployments/2/set-live");
  await second.workspace.ingest("events", events(4, 6));
  await second.kill();

  const { workspace } = await start({ dir });
  expect(await workspace.deployments()).toMatchObject([
    { id: "1", live: false },
    { id: "2", live: true },
  ]);
  await workspace.call("DELETE", "/v1/deployments/1");
  await workspace.waitFor("1", ({ status }) => status === "deleted");
  expect(await workspace.sql(TALLY)).toEqual(tally(6));
  // Nothing is left of staging, of its journals or of the replaced deployment: two tables and a view.
  const tables = readdirSync(join(dir, "clickhouse", "metadata", `ws_${workspace.id.replaceAll("-", "")}`));
  expect(tables.filter((name) => name.includes("__"))).toHaveLength(3);
});

test("a batch that a kill interrupted is finished once, views included, however often it is replayed", async () => {
  const dir = scratchFolder();
  let server = await start({ dir });
  await server.workspace.deploy(COUNTED);
  const documents = join(dir, "workspaces", server.workspace.id);
  const { table } = JSON.parse(readFileSync(join(documents, "deployment-1.json"), "utf8")).resources[0];
  const source = `FORMAT JSONEachRow\n${events(0, 4)
    .map((row) => JSON.stringify(row))
    .join("\n")}`;
  for (let replay = 0; replay < 2; replay++) {
    await server.kill();
    writeFiles(documents, {
      "stream-topic.json": JSON.stringify({ pending: { id: "batch", inserts: [{ table, source }], position: 4 } }),
    });
    server = await start({ dir });
    expect(await server.workspace.sql(TALLY)).toEqual(tally(4));
  }
  expect(JSON.parse(readFileSync(join(documents, "stream-topic.json"), "utf8"))).toEqual({ position: 4 });
});

test("a data folder of format 1 opens, wherever it has been moved to", async () => {
  const dir = scratchFolder();
  execFileSync("tar", ["-xzf", join(__dirname, "fixtures", "data-folder-1.tar.gz"), "-C", dir]);
  const { workspace } = await start({ dir });
  expect(await workspace.sql(TALLY)).toEqual(tally(5));
  expect(await (await workspace.branch("feature")).sql(TALLY)).toEqual(tally(5));
  const { token } = await workspace.call("GET", "/v0/tokens/reader");
  expect((await workspace.call("GET", "/v0/pipes/guarded.json", { token })).data).toEqual([{ n: 5 }]);

  await workspace.ingest("events", events(5, 7));
  await workspace.call("POST", "/v1/deployments/2/set-live");
  expect([await workspace.sql(TALLY), await workspace.sql(TYPE)]).toEqual([tally(7), [{ type: "UInt64" }]]);
});

test("a slow deployment shows its status, can be cancelled, and does not hold up a stop", async () => {
  const server = await start({ deployDelayMs: 3_600_000 });
  const { workspace } = server;
  await workspace.submit(COUNTED, { auto_promote: "true" });
  await workspace.waitFor("1", ({ status }) => status === "schema_ready");
  expect((await workspace.request("POST", "/v1/deployments/1/set-live")).json.error).toMatch(/status is schema_ready/);
  await workspace.call("DELETE", "/v1/deployments/1");
  await workspace.waitFor("1", ({ status }) => status === "deleted");
  expect((await workspace.submit(COUNTED)).json.deployment.id).toBe("2");
  await server.stop();
  await expect(fetch(server.url)).rejects.toThrow();
});

describe("starting", () => {
  test("servers of one process are apart, and name their default workspace alike", async () => {
    const [a, b] = await Promise.all([start(), start()]);
    await a.workspace.deploy(COUNTED);
    expect((await b.workspace.call("GET", "/v0/datasources")).datasources).toEqual([]);
    expect(a.workspace.id).toBe(b.workspace.id);
    expect(new URL(a.url).hostname).toBe("127.0.0.1");
  });

  test("a busy port and a folder in use are refused by name", async () => {
    const dir = scratchFolder();
    const { url, pid, workspace } = await start({ dir });
    await expect(startLocal({ port: Number(new URL(url).port) })).rejects.toThrow(/^Port \d+ is in use/);
    await expect(startLocal({ dir })).rejects.toThrow(`is in use by another server (process ${pid})`);
    expect((await workspace.deploy(COUNTED)).live).toBe(true);
  });

  test("a folder of other files, of another format or with a damaged document is refused", async () => {
    await expect(startLocal({ dir: scratchFolder({ "notes.txt": "" }) })).rejects.toThrow(/holds other files/);
    await expect(startLocal({ dir: scratchFolder({ "format.json": '{"version":2}' }) })).rejects.toThrow(
      /has format 2/,
    );
    const damaged = scratchFolder({ "format.json": '{"version":1}', "workspaces.json": "[{" });
    await expect(startLocal({ dir: damaged })).rejects.toThrow(/workspaces.json cannot be read/);
    await expect(startLocal({ port: 70_000 })).rejects.toThrow(/port must be a whole number/);
  });
});
