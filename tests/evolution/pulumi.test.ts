import { ok, refused } from "../pulumi/programs";
import { startServer, type TestServer } from "../support/local-server";
import { createStack, type Stack } from "../support/pulumi";
import { daysAgo } from "./evolve";

/** The program as it stands. Each test edits it, and goes on from the rows that the one before left. */
const edit = {
  columns: { session: "t.string()", visitor: "t.string()", agent: "t.string()", amount: "t.int64()" } as Record<
    string,
    string
  >,
  total: "t.int64()",
  daily: "",
  pipes: "",
  args: "",
};

function program(): string {
  const columns = Object.entries(edit.columns).map(([name, type]) => `${name}: ${type}`);
  return `
    const { defineDatasource, defineEndpoint, defineMaterializedView, engine, node, Project, t } = require("pulumi-tinybird");
    const events = defineDatasource("events", {
      schema: { ts: t.dateTime(), ${columns.join(", ")} },
      engine: engine.mergeTree({ sortingKey: "ts", ttl: "ts + INTERVAL 30 DAY" }),
    });
    const daily = defineDatasource("daily", {
      schema: { day: t.date(), total: ${edit.total} },
      engine: engine.summingMergeTree({ sortingKey: "day", ttl: "day + INTERVAL 90 DAY" }),
      ${edit.daily}
    });
    const sql = "SELECT toDate(ts) AS day, sum(amount) AS total FROM events GROUP BY day";
    const rollup = defineMaterializedView("daily_mv", { datasource: daily, nodes: [node({ name: "sums", sql })] });
    new Project("analytics", { datasources: { events, daily }, pipes: { rollup, ${edit.pipes} }, ${edit.args} });
  `;
}

const SESSION = "123e4567-e89b-12d3-a456-426614174000";
let server: TestServer;
let stack: Stack;

function edited(changes: Partial<typeof edit>, without?: string): Stack {
  const columns = Object.entries({ ...edit.columns, ...changes.columns }).filter(([name]) => name !== without);
  Object.assign(edit, changes, { columns: Object.fromEntries(columns) });
  stack.setProgram(program());
  return stack;
}

const column = async (sql: string) => (await server.workspace.sql(sql)).map((row) => Object.values(row)[0]);
const events = (name: string) => column(`SELECT ${name} FROM events ORDER BY ts`);
const totals = () => column("SELECT toInt64(total) FROM daily FINAL ORDER BY day");

beforeAll(async () => {
  server = await startServer();
  stack = await createStack({ program: program(), workspace: server });
  await ok(stack.up());
  await server.workspace.ingest("events", [
    { ts: daysAgo(60), session: SESSION, visitor: "old", agent: "curl", amount: 1 },
    { ts: daysAgo(20), session: SESSION, visitor: "ann", agent: "curl", amount: 2 },
    { ts: daysAgo(1), session: "abc", visitor: "bob", agent: "wget", amount: 300 },
  ]);
});

afterAll(async () => {
  await stack.remove();
  await server.stop();
});

test("a new column is an ALTER", async () => {
  const output = await ok(edited({ columns: { country: 't.string().default("none")' } }).up());
  expect(output).toContain("events: ALTER in place");
  expect(await events("country")).toEqual(["none", "none"]);
});

test("a dropped column stops an update that skips the preview, and prints the line to add", async () => {
  const output = await refused(edited({}, "agent").up());
  expect(output).toContain("events: ALTER in place");
  expect(output).toContain('allowDataLoss: ["events.agent"]');
  expect(await events("agent")).toEqual(["curl", "wget"]);
});

test("consent in the stack's config lets it go", async () => {
  await stack.setConfig("tinybird:allowDataLoss", ["events.agent"]);
  expect(await ok(stack.up())).toContain("data lost: events.agent");
  expect(await server.workspace.sql("SELECT * EXCEPT (ts, session) FROM events ORDER BY ts")).toEqual([
    { visitor: "ann", amount: 2, country: "none" },
    { visitor: "bob", amount: 300, country: "none" },
  ]);
});

test("a plain preview shows the plan under the datasource, with the rows that cannot be cast", async () => {
  const output = await refused(edited({ columns: { session: "t.uuid()" } }).preview());
  expect(output).toMatch(/\(.*events\):\n\s*error: events: REWRITE and backfill, 2 rows/);
  expect(output).toContain("error TB201: 1 row cannot become UUID (such as 'abc')");
  expect(output).toContain("downstream: daily is rebuilt from its view");
  expect(output).toContain('TB602: allowDataLoss names "events.agent"');
  expect(await events("session")).toEqual([SESSION, "abc"]);
});

test("a 90-day rollup over a 30-day source is not rebuilt without consent", async () => {
  const output = await refused(
    edited({ columns: { session: 't.uuid().migrate("toUUIDOrDefault(trim(session))")' } }).up(),
  );
  expect(output).toContain("daily: REBUILD from daily_mv");
  expect(output).toContain("history between 30 days and 90 days old would be lost");
  expect(await totals()).toEqual([1, 2, 300]);
});

test("keepRows carries it through the source's rewrite", async () => {
  const output = await ok(edited({ daily: "keepRows: true" }).up());
  expect(output).toContain("events: REWRITE and backfill");
  expect(output).toContain("daily: REWRITE and backfill");
  expect(await events("session")).toEqual([SESSION, "00000000-0000-0000-0000-000000000000"]);
  expect(await totals()).toEqual([1, 2, 300]);
});

test("a rename, a backfill and a narrower type that fits go in one rewrite", async () => {
  const columns = {
    amount: "t.int16()",
    user_id: 't.string().renamedFrom("visitor")',
    twice: 't.int64().backfill("amount * 2")',
  };
  const output = await ok(edited({ columns }, "visitor").up());
  expect(output).toContain("events: REWRITE and backfill");
  expect(output).toMatch(/~ visitor -> user_id +renamed/);
  expect(await events("concat(user_id, ' ', amount, ' ', twice)")).toEqual(["ann 2 4", "bob 300 600"]);
  expect(await totals()).toEqual([1, 2, 300]);
});

test("an unrelated deployment afterwards copies nothing, with every hint still in place", async () => {
  const pipes =
    'total: defineEndpoint("total", { nodes: [node({ name: "all_rows", sql: "SELECT count() AS n FROM events" })], output: { n: t.uint64() } })';
  const before = (await server.workspace.deployments()).at(-1);
  expect(await ok(edited({ pipes }).up())).not.toMatch(/REWRITE|REBUILD|ALTER/);
  const after = (await server.workspace.deployments()).at(-1);
  expect([before.data_movements.length, Number(after.id) - Number(before.id), after.data_movements]).toEqual([
    2,
    1,
    [],
  ]);
  expect(await events("twice")).toEqual([4, 600]);
});

test("with consent as an argument, the rollup is rebuilt from what its source still has", async () => {
  const output = await ok(edited({ total: "t.int128()", daily: "", args: 'allowDataLoss: ["daily:history"]' }).up());
  expect(output).toContain("daily: REBUILD from daily_mv");
  expect(await totals()).toEqual([2, 300]);
});

test("a migrate hint that is left in place does not run again at the next change of type", async () => {
  await ok(edited({ columns: { twice: 't.int32().migrate("twice * 100")' } }).up());
  expect(await events("twice")).toEqual([400, 60000]);
  const output = await ok(edited({ columns: { twice: 't.float64().migrate("twice * 100")' } }).up());
  expect(output).toContain("left over from an earlier change");
  expect(await events("twice")).toEqual([400, 60000]);
});
