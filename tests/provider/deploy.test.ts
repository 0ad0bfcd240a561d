import { readWorkspace, TinybirdApi } from "../../provider/api";
import { deploy } from "../../provider/api/deploy/deploy";
import type { Deployer, DeployJob } from "../../provider/api/deploy/job";
import { Notes } from "../../provider/api/notes";
import { type FaultProxy, startProxy } from "../support/fault-proxy";
import { startServer, type TestServer, type Workspace } from "../support/local-server";

let server: TestServer;
let proxy: FaultProxy;
let workspace: Workspace;
let api: TinybirdApi;

const pipeText = (sql: string) => `NODE result\nSQL >\n    ${sql}\nTYPE endpoint\n`;
const tableText = (type: string) => `SCHEMA >\n    id ${type} \`json:$.id\`\n\nENGINE_SORTING_KEY tuple()\n`;

/** A run of the same stack, with no memory of earlier ones. */
function newRun(more: Partial<Deployer> = {}): Deployer {
  return { api, notes: new Notes(api, "ours"), waitMs: 20_000, report: () => undefined, ...more };
}

function jobFor(sql: string, more: Partial<DeployJob> = {}): DeployJob {
  const files = [{ kind: "pipe" as const, name: "ours", text: pipeText(sql) }];
  return {
    project: { files, vendored: [] },
    edits: files,
    whose: ({ text }, staged) => (staged === text ? "ours" : "theirs"),
    base: "0",
    digest: Buffer.from(sql).toString("hex"),
    expected: { created: ["ours.pipe"], changed: [], deleted: [], alsoChanged: [] },
    destructive: false,
    promote: true,
    approve: () => undefined,
    ...more,
  };
}

const submissions = () => proxy.log.filter(({ path }) => path === "/v1/deploy");

beforeAll(async () => {
  server = await startServer({ deployDelayMs: 300 });
  proxy = await startProxy(server.url);
});
beforeEach(async () => {
  workspace = await server.newWorkspace();
  api = new TinybirdApi({ host: proxy.url, token: workspace.token });
  proxy.intercept();
  proxy.log.length = 0;
});
afterAll(() => Promise.all([proxy.close(), server.stop()]));

test("a run that ran out of time leaves its deployment going, and the next takes that one up", async () => {
  await expect(deploy(newRun({ deadline: 0 }), jobFor("SELECT 1"))).rejects.toThrow("customTimeouts ran out");
  expect(await deploy(newRun(), jobFor("SELECT 1"))).toMatchObject({ kind: "live", id: "1" });
  expect(submissions()).toHaveLength(1);
  expect((await workspace.call("GET", "/v0/variables")).variables).toEqual([]);
});

test("our own unfinished deployment is discarded when the program has changed since", async () => {
  await deploy(newRun(), jobFor("SELECT 1", { promote: false }));
  expect(await deploy(newRun(), jobFor("SELECT 2"))).toMatchObject({ kind: "live", id: "2" });
  expect((await readWorkspace(api)).files[0]?.text).toContain("SELECT 2");
});

test("an objection to what the server would do discards the deployment before it goes live", async () => {
  const approve = () => {
    throw new Error("not as planned");
  };
  await expect(deploy(newRun(), jobFor("SELECT 1", { approve }))).rejects.toThrow("not as planned");
  expect(await workspace.deployments()).toMatchObject([{ id: "0", live: true }]);
});

test("somebody else's running deployment is waited for, and ours is then known to be out of date", async () => {
  await workspace.submit({ "theirs.pipe": pipeText("SELECT 3") }, { auto_promote: "true" });
  expect(await deploy(newRun(), jobFor("SELECT 1"))).toEqual({ kind: "moved", liveId: "1" });
  expect(submissions()).toEqual([]);
});

test.each(["theirs.pipe", "ours.pipe"])(
  "a lost request is not confused with somebody else's deployment of %s",
  async (file) => {
    proxy.intercept(({ path }) => {
      if (path !== "/v1/deploy") return undefined;
      return {
        before: () => workspace.submit({ [file]: pipeText("SELECT 3") }).then(() => Promise.reject(new Error())),
      };
    });
    await expect(deploy(newRun({ waitMs: 1500 }), jobFor("SELECT 1"))).rejects.toThrow("Somebody else's deployment 1");
    expect(await workspace.deployments()).toMatchObject([
      { id: "0", live: true },
      { id: "1", live: false },
    ]);
  },
);

test("a deployment that is probably ours, with files that cannot be read, is promoted and then read back", async () => {
  proxy.intercept(({ path }) => (path === "/v1/deploy" ? "reset-after" : undefined));
  expect(await deploy(newRun(), jobFor("SELECT 1", { whose: () => "unclear" }))).toEqual({
    kind: "moved",
    liveId: "1",
  });
  expect(submissions()).toHaveLength(1);
  expect(await workspace.deployments()).toMatchObject([{ id: "1", live: true }]);
});

test("a backfill that fails is reported under its datasource, and live stays", async () => {
  await workspace.deploy({ "ids.datasource": tableText("String") });
  await workspace.ingest("ids", [{ id: "abc" }]);
  const text = `${tableText("UUID")}\nFORWARD_QUERY >\n    SELECT CAST(id, 'UUID') AS id\n`;
  const job = jobFor("ids", {
    base: "1",
    project: { files: [{ kind: "datasource", name: "ids", text }], vendored: [] },
  });
  expect(await deploy(newRun(), job)).toMatchObject({
    kind: "refused",
    verdict: {
      messages: expect.arrayContaining([expect.objectContaining({ key: "ids.datasource", severity: "error" })]),
    },
  });
  expect(await workspace.deployments()).toMatchObject([{ id: "1", live: true }]);
});

test("a token that may not write secrets deploys all the same", async () => {
  proxy.intercept(({ path }) => (path.startsWith("/v0/variables") ? { status: 403 } : undefined));
  expect(await deploy(newRun(), jobFor("SELECT 1"))).toMatchObject({ kind: "live" });
  expect(await workspace.deployments()).toMatchObject([{ id: "1", live: true }]);
});

test.each([
  ["a pipe", "old.pipe", [undefined, "true"]],
  ["a datasource", "old.datasource", [undefined]],
])(
  "when the server wants its destructive flag for %s, it is added only if no rows are at stake",
  async (_, key, flags) => {
    const refusal = { status: 400, body: { result: "failed", error: "Use --allow-destructive-operations" } };
    proxy.intercept(({ path, query }) =>
      path === "/v1/deploy" && !query.allow_destructive_operations ? refusal : undefined,
    );
    await deploy(
      newRun(),
      jobFor("SELECT 1", { expected: { created: ["ours.pipe"], changed: [], deleted: [key], alsoChanged: [] } }),
    );
    expect(submissions().map(({ query }) => query.allow_destructive_operations)).toEqual(flags);
  },
);
