import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { endpoint, key, table } from "../plan/models";
import { runCli } from "../support/cli";
import { startServer } from "../support/local-server";
import { scratchFolder } from "../support/scratch";
import { filesOf, ingesting } from "./evolve";

const BEFORE = filesOf([
  ingesting(table("events", "id String, agent String", key("id"))),
  table("old_events", "n Int8"),
  table("steady", "at Date"),
  endpoint("top", "SELECT id FROM events"),
]);
const AFTER = `
  import { defineDatasource, defineEndpoint, engine, node, t } from "pulumi-tinybird/sdk";
  export const events = defineDatasource("events", { schema: { id: t.uuid() }, engine: engine.mergeTree({ sortingKey: "id" }) });
  export const steady = defineDatasource("steady", { schema: { at: t.date() }, jsonPaths: false, engine: engine.mergeTree({ sortingKey: "tuple()" }) });
  export const top = defineEndpoint("top", { nodes: [node({ name: "result", sql: "SELECT id FROM events" })], output: { id: t.uuid() } });
`;
const CONSENT = ["--allow-data-loss", "events.agent,old_events"];
const cwd = scratchFolder({
  ...Object.fromEntries(Object.entries(BEFORE).map(([name, text]) => [`before/${name}`, text])),
  "after.ts": AFTER,
  "invalid.ts": AFTER.replace('sortingKey: "id"', 'sortingKey: "missing"'),
  "part.ts": AFTER.replace("t.uuid() }, engine", "t.string(), agent: t.string() }, engine").replace(
    "t.uuid()",
    "t.string()",
  ),
});
const plan = (...args: string[]) => runCli(["plan", ...args], { cwd });

test("a blocked plan exits 1, and its JSON still lists every datasource of either side", async () => {
  const { code, stdout } = await plan("before", "after.ts", "--json");
  expect(code).toBe(1);
  expect(JSON.parse(stdout).datasources).toMatchObject([
    {
      name: "events",
      method: "rewrite",
      forwardQuery: "SELECT CAST(id, 'UUID') AS id",
      losesData: true,
      findings: [
        { code: "TB204", severity: "error", message: "Dropping agent deletes its values." },
        { code: "TB202" },
      ],
    },
    { name: "steady", method: "none", forwardQuery: null, losesData: false, findings: [] },
    { name: "old_events", method: "drop", forwardQuery: null, losesData: true },
  ]);
});

test("with consent it exits 0, with no token and no server", async () => {
  const { code, stdout } = await plan("before", "after.ts", "--markdown", ...CONSENT);
  expect(code).toBe(0);
  expect(stdout).toContain("Data is lost, with consent.");
  expect(stdout).toContain("```mermaid");
});

test("an invalid definition blocks the plan", async () => {
  const { code, stdout } = await plan("before", "invalid.ts", ...CONSENT);
  expect(code).toBe(1);
  expect(stdout).toMatch(/error TB415: .*missing/);
});

test("an empty folder is an empty project, and a missing one a mistake", async () => {
  mkdirSync(join(cwd, "empty"));
  expect(await plan("empty", "before")).toMatchObject({ code: 0, stdout: expect.stringContaining("4 to create.") });
  expect(await plan("nowhere", "before")).toMatchObject({
    code: 1,
    stdout: "",
    output: expect.stringContaining("nowhere"),
  });
});

test("against live it has sizes, probes and the server's check, and writes nothing", async () => {
  const server = await startServer();
  const live = (...args: string[]) => plan("live", ...args, "--local-url", server.url);
  try {
    await server.workspace.deploy(BEFORE);
    await server.workspace.ingest("events", [{ id: "abc", agent: "curl" }]);
    const probed = await live("after.ts", ...CONSENT);
    expect(probed.code).toBe(1);
    expect(probed.stdout).toContain("events: REWRITE and backfill, 1 row (");
    expect(probed.stdout).toContain("1 row cannot become UUID (such as 'abc')");

    expect(await live("after.ts", "--no-probe", ...CONSENT)).toMatchObject({
      code: 0,
      stdout: expect.stringContaining("info TB704"),
    });
    expect(await live("part.ts", "--partial")).toMatchObject({ code: 0, stdout: "No changes.\n" });
    expect(await server.workspace.deployments({ includeDeleted: true })).toHaveLength(2);
  } finally {
    await server.stop();
  }
});
