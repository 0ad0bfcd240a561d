import { type FaultName, Rewrites } from "./fault-cases";
import { expectSettled, ok, program, refused, ROWS, THEIRS } from "./programs";
import { deploymentCount, liveFiles, liveNames, secretNames, useServer } from "./workspaces";

const bench = useServer();

describe("a fault during an up that rewrites a table", () => {
  let rewrites: Rewrites;
  beforeAll(async () => void (rewrites = await Rewrites.start(bench)));

  test.each<[FaultName, string]>([
    ["429", "POST /v1/deploy"],
    ["500", "POST /v1/deployments/:id/set-live"],
    ["reset before", "DELETE /v1/deployments/:id"],
    ["reset after", "POST /v1/deploy"],
    ["kill after", "POST /v1/deploy"],
    ["kill after", "POST /v1/deployments/:id/set-live"],
  ])("%s at %s ends in one deployment with every row once", async (fault, request) => {
    const before = await deploymentCount(rewrites.setting.workspace);
    expect(await rewrites.disturb(fault, request)).toBe(true);
    await rewrites.expectConverged();
    expect(await deploymentCount(rewrites.setting.workspace)).toBe(before + 1);
  });
});

test("a first up that is killed once it is live is finished by the next, without adopt", async () => {
  const { stack, workspace, proxy } = await bench.setUp(program({ args: 'secrets: { SALT: "salt-value" }' }));
  const running = stack.start(["up", "--yes", "--skip-preview"]);
  proxy.intercept(({ path }) => (path.endsWith("/set-live") ? { after: () => running.kill() } : undefined));
  await running.done;
  proxy.intercept();
  await ok(stack.run(["cancel", "--yes"]));
  await ok(stack.up());
  expect(await deploymentCount(workspace)).toBe(1);
  expect(await workspace.deployments()).toMatchObject([{ live: true }]);
  expect(await secretNames(workspace)).toEqual(["SALT"]);
});

test("somebody who goes live between our reading and our request loses nothing", async () => {
  const { stack, workspace, proxy } = await bench.setUp(program());
  const theirs = { "clock.pipe": "NODE tick\nSQL >\n    SELECT 1 AS tick\nTYPE endpoint\n" };
  proxy.intercept(({ path }) => {
    if (path !== "/v1/deploy") return undefined;
    proxy.intercept();
    return { before: () => workspace.deploy(theirs) };
  });
  expect(await ok(stack.up())).toContain("deployment 1 went live in place of 0; planning again");
  expect(await liveNames(workspace)).toEqual(["clock.pipe", "events.datasource", "top_pages.pipe"]);
});

test("somebody else's staged deployment is waited for, reported, and never deleted", async () => {
  const { stack, workspace } = await bench.setUp(program(), { config: { "tinybird:waitSeconds": 1 } });
  await workspace.submit(THEIRS);
  expect(await refused(stack.up())).toMatch(/Somebody else's deployment 1 \(data_ready, \d+s old\) is in the way/);
  expect(await workspace.deployments()).toMatchObject([
    { id: "0", live: true },
    { id: "1", status: "data_ready" },
  ]);
  expect(await secretNames(workspace)).toEqual([]);
});

test('promote: "manual" parks the deployment, and "auto" makes that same one live', async () => {
  const { stack, workspace } = await bench.setUp(program());
  await ok(stack.up());
  await workspace.ingest("events", ROWS);
  const before = await liveFiles(workspace);
  const next = (promote: string) => program({ id: "t.int64()", args: `pipes: {}, tokens: {}, promote: "${promote}"` });
  stack.setProgram(next("manual"));
  expect(await ok(stack.up())).toContain("Deployment 2 is ready in staging");
  expect(await liveFiles(workspace)).toEqual(before);
  await expectSettled(stack);

  stack.setProgram(next("auto"));
  await ok(stack.up());
  expect(await workspace.deployments()).toMatchObject([{ id: "2", live: true }]);
  expect(await liveNames(workspace)).toEqual(["events.datasource"]);
  expect(await workspace.sql("SELECT count() AS n, toTypeName(any(id)) AS id FROM events")).toEqual([
    { n: 3, id: "Int64" },
  ]);
});
