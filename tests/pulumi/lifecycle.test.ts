/**
 * A project's life, inside a throwaway branch. With TINYBIRD_TEST_URL and TINYBIRD_TEST_TOKEN that branch is made in
 * a real workspace; otherwise on the local server.
 */
import { randomBytes } from "node:crypto";
import { createBranch, deleteBranch, TinybirdApi } from "../../provider/api";
import { Workspace } from "../support/local-server";
import { createStack, type Stack } from "../support/pulumi";
import { expectSettled, ok, program, type ProgramOptions, refused, ROWS, stepsIn, THEIRS } from "./programs";
import { deploymentCount, liveFiles, liveNames, secretNames, useServer } from "./workspaces";

// Registered first, so that it runs while the local server is still up.
afterAll(async () => {
  await stack?.remove();
  await removeBranch?.();
});

const bench = useServer();

const printed: string[] = [];
let workspace: Workspace;
let stack: Stack;
let removeBranch: () => Promise<void>;
let inherited: string[];
let token: string;

async function record(run: Promise<string>): Promise<string> {
  printed.push(await run);
  return run;
}

/** With `events`, `top_pages` and the token, a hundred resources. */
function hundred(options: ProgramOptions = {}): string {
  return program({
    ...options,
    definitions: `
      const many = (count, make) => Object.fromEntries(Array.from({ length: count }, (_, n) => ["k" + n, make(n)]));
      const tables = many(20, (n) => table("table_" + n));
      const endpoints = many(77, (n) => endpoint("endpoint_" + n, "SELECT count() + " + n + " AS n FROM table_" + (n % 20)));`,
    args: "datasources: { events, ...tables }, pipes: { topPages, ...endpoints }",
  });
}

beforeAll(async () => {
  const { TINYBIRD_TEST_URL: host = bench.server().url, TINYBIRD_TEST_TOKEN: admin = bench.server().token } =
    process.env;
  const parent = new TinybirdApi({ host, token: admin });
  const { id, name } = await createBranch(parent, `lifecycle_${randomBytes(4).toString("hex")}`);
  removeBranch = () => deleteBranch(parent, id);
  workspace = await new Workspace(host, admin, "", "").branch(name);
  await workspace.deploy({ ...(await liveFiles(workspace)), ...THEIRS });
  await workspace.ingest("orders", [{ id: 7 }]);
  inherited = await liveNames(workspace);

  // The token is plain config on purpose: even then it must not reach state.
  const config = { "tinybird:host": host, "tinybird:token": workspace.token };
  stack = await createStack({ program: hundred(), config });
});

test("up of a hundred resources makes one deployment", async () => {
  const before = await deploymentCount(workspace);
  await record(ok(stack.up()));
  expect(await deploymentCount(workspace)).toBe(before + 1);
  expect(await liveNames(workspace)).toHaveLength(inherited.length + 99);
  expect((await secretNames(workspace)).filter((name) => name.startsWith("pulumi_"))).toEqual([]);

  const outputs = await stack.outputs<{ url: string; token: string }>();
  token = outputs.token;
  await workspace.ingest("events", ROWS);
  const answer = await workspace.call("GET", outputs.url, { token });
  expect(answer.data).toEqual([
    { page: "/", views: 2 },
    { page: "/docs", views: 1 },
  ]);
});

test("a second up, a refresh and a preview make none and show no changes", async () => {
  const before = await deploymentCount(workspace);
  await record(ok(stack.up("--expect-no-changes")));
  await record(ok(stack.refresh("--expect-no-changes")));
  await record(expectSettled(stack));
  expect(await deploymentCount(workspace)).toBe(before);
});

const withCountry = {
  columns: 'country: t.string().default("")',
  sql: "SELECT country, count() AS views FROM events GROUP BY country",
};

test("a new column and the pipe that reads it change in one deployment, and the token keeps its value", async () => {
  const before = await deploymentCount(workspace);
  stack.setProgram(hundred(withCountry));
  await record(ok(stack.up()));
  expect(await deploymentCount(workspace)).toBe(before + 1);
  expect((await workspace.call("GET", "/v0/pipes/top_pages.json", { token })).data).toEqual([
    { country: "", views: 3 },
  ]);
});

test("bad SQL fails the preview and the up, leaves live alone, and is planned again", async () => {
  const before = await liveFiles(workspace);
  stack.setProgram(
    hundred({ columns: `${withCountry.columns}, city: t.string().default("")`, sql: "SELECT nowhere FROM events" }),
  );
  const first = await record(refused(stack.preview()));
  expect(first).toMatch(/top_pages[^]*Unknown expression identifier .?nowhere/);

  expect(await record(refused(stack.up()))).toMatch(/top_pages[^]*nowhere/);
  expect(await liveFiles(workspace)).toEqual(before);
  const second = await record(refused(stack.preview()));
  const planOf = (output: string) =>
    output
      .split("\n")
      .filter((line) => /\+ city|top_pages:|events:/.test(line))
      .sort();
  expect(second).toContain("+ city");
  expect(planOf(second)).toEqual(planOf(first));
  expect(stepsIn(second)).toEqual(stepsIn(first));
  stack.setProgram(hundred(withCountry));
});

test("state holds no token and no path of this machine in its loaders", async () => {
  const state = await stack.exportState();
  for (const text of [JSON.stringify(state), ...printed]) {
    expect(text).not.toContain(workspace.token);
    expect(text).not.toContain(token);
  }
  const ours = state.deployment.resources?.filter(({ type }) => type.includes("dynamic/tinybird")) ?? [];
  expect(ours).toHaveLength(101);
  for (const { inputs, outputs } of ours) {
    expect(outputs?.format).toBe(1);
    expect(String(inputs?.__provider)).toMatch(/^exports\.handler = [^\n]{1,200}$/);
    expect(JSON.stringify([inputs, outputs])).not.toMatch(/node_modules|\/tmp\//);
  }
});

test("destroy removes what the stack owns, and what somebody else deployed survives with its rows", async () => {
  await stack.setConfig("tinybird:allowDataLoss", ["events", ...Array.from({ length: 20 }, (_, n) => `table_${n}`)]);
  const before = await deploymentCount(workspace);
  await ok(stack.destroy());
  expect(await deploymentCount(workspace)).toBe(before + 1);
  expect(await liveNames(workspace)).toEqual(inherited);
  expect((await workspace.call("GET", "/v0/pipes/order_count.json")).data).toEqual([{ orders: 1 }]);
});
