import { expectSettled, ok, program, refused, ROWS, stepsIn } from "./programs";
import { deploymentCount, liveFiles, liveNames, type Setting, useServer } from "./workspaces";

const bench = useServer();
let setting: Setting;

beforeAll(async () => {
  setting = await bench.setUp(program());
  await ok(setting.stack.up());
  await setting.workspace.ingest("events", ROWS);
});

test("while nothing moved, a preview reads no file", async () => {
  const { stack, proxy } = setting;
  proxy.log.length = 0;
  await expectSettled(stack);
  expect(proxy.log.map(({ path }) => path).sort()).toEqual(["/v0/tokens", "/v1/deployments", "/v1/workspace"]);
});

test("a column added outside is never dropped silently, even without a refresh", async () => {
  const { stack, workspace } = setting;
  const schema =
    "SCHEMA >\n    id Int32 `json:$.id`,\n    page Nullable(String) `json:$.page`,\n    note String `json:$.note` DEFAULT 'x'\n";
  await workspace.deploy({ "events.datasource": `${schema}\nENGINE_SORTING_KEY tuple()\n` }, { destructive: true });
  expect(await refused(stack.up())).toContain('allowDataLoss: ["events.note"]');
  expect(await deploymentCount(workspace)).toBe(2);
});

test("refresh shows what was changed or deleted, column by column", async () => {
  const output = await ok(setting.stack.refresh());
  expect(output).toMatch(
    /"events" was changed outside Pulumi[^]*~ page +String -> Nullable\(String\)[^]*\+ note +String/,
  );
  expect(output).toContain('pipe "top_pages" was deleted outside Pulumi');
});

test("the next up restores it, with consent", async () => {
  const { stack, workspace } = setting;
  stack.setProgram(program({ args: 'allowDataLoss: ["events.note"]' }));
  await ok(stack.up());
  expect(await workspace.sql("SELECT * FROM events ORDER BY id")).toEqual(ROWS);
  const { url, token } = await stack.outputs<{ url: string; token: string }>();
  expect((await workspace.call("GET", url, { token })).rows).toBe(2);
  await expectSettled(stack);
});

test("a token for another workspace is refused rather than read as an empty one", async () => {
  const { stack } = setting;
  const other = await bench.server().newWorkspace();
  const env = { TINYBIRD_TOKEN: other.token };
  for (const command of ["up", "refresh"]) {
    expect(await refused(stack.run([command, "--yes", "--skip-preview"], { env }))).toContain(
      `the token belongs to "${other.name}"`,
    );
  }
  expect(await liveNames(other)).toEqual([]);
});

test("what exists is adopted only on request, and then nothing is deployed however it is spelled", async () => {
  const { stack, workspace } = await bench.setUp(program());
  await workspace.deploy({
    "events.datasource": 'schema >\n\t`id` Int32 `json:$.id`,\n\t`page` String `json:$.page`\nengine "MergeTree"\n',
    "top_pages.pipe":
      'TOKEN "dashboard" READ\nNODE result\nSQL >\n  SELECT page,\n    count() AS views FROM events GROUP BY page ORDER BY page\nTYPE ENDPOINT\n',
  });
  const before = await liveFiles(workspace);
  expect(await refused(stack.preview())).toContain('adopt: ["events","top_pages"]');

  stack.setProgram(program({ args: "adopt: true" }));
  expect(await ok(stack.up())).toContain("Nothing in Tinybird changes.");
  expect(await deploymentCount(workspace)).toBe(1);

  stack.setProgram(program({ definitions: 'const more = table("more");', args: "datasources: { events, more }" }));
  expect(stepsIn(await ok(stack.run(["up", "--yes"])))).toEqual([
    "create Datasource analytics-more",
    "update Deployment analytics",
  ]);
  expect(await liveFiles(workspace)).toMatchObject(before);
});
