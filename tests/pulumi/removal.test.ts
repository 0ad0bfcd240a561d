import { expectSettled, ok, program, refused, ROWS, stepsIn } from "./programs";
import { deploymentCount, liveNames, type Setting, useServer } from "./workspaces";

const bench = useServer();
const EXTRA =
  'const a = table("old_a"), b = table("old_b"), kept = table("kept"), extra = endpoint("extra", "SELECT 1 AS one");';
const ALL = "datasources: { events, a, b, kept }, pipes: { topPages, extra }";
const OPTIONS = "resourceOptions: { kept: { retainOnDelete: true }, extra: { protect: true } }";

describe("a stack on the main workspace", () => {
  let setting: Setting;
  const withArgs = (args: string, more = {}) =>
    setting.stack.setProgram(program({ definitions: EXTRA, args, ...more }));

  beforeAll(async () => {
    setting = await bench.setUp(program({ definitions: EXTRA, args: `${ALL}, ${OPTIONS}` }));
    await ok(setting.stack.up());
    await setting.workspace.ingest("events", ROWS);
    await setting.workspace.ingest("kept", [{ id: 1 }]);
  });

  test("a protected pipe that leaves the program stops the update before anything changes", async () => {
    const { stack, workspace } = setting;
    withArgs("datasources: { events, a, b, kept }", { columns: "added: t.int8().default(0)" });
    expect(await refused(stack.up())).toContain('pipe "extra" cannot be removed, because of the `protect` option');
    expect(await deploymentCount(workspace)).toBe(1);
  });

  test("renaming keys, and the project with an alias, deploys nothing; without the alias it stops", async () => {
    const { stack, workspace } = setting;
    const renamed =
      "datasources: { x: events, y: a, z: b, w: kept }, pipes: { topPages, v: extra }, resourceOptions: { w: { retainOnDelete: true } }";
    withArgs(renamed, { name: "insights" });
    expect(await refused(stack.up())).toMatch(/already exist[^]*adopt:[^]*aliases: \[\{ name:/);

    withArgs(renamed, { name: "insights", opts: 'aliases: [{ name: "analytics" }]' });
    await ok(stack.up());
    expect(await deploymentCount(workspace)).toBe(1);
    expect(await liveNames(workspace)).toHaveLength(6);
  });

  test("datasources that leave need consent by name, share a deployment, and spare the retained one", async () => {
    const { stack, workspace } = setting;
    withArgs('allowDataLoss: ["old_a"]', { name: "insights" });
    expect(await refused(stack.up())).toMatch(/allowDataLoss: \["old_a", "old_b"\]/);
    expect(await liveNames(workspace)).toHaveLength(6);

    withArgs('allowDataLoss: ["old_a", "old_b"]', { name: "insights" });
    await ok(stack.up());
    expect(await liveNames(workspace)).toEqual(["events.datasource", "kept.datasource", "top_pages.pipe"]);
    expect(await workspace.sql("SELECT id FROM kept")).toEqual([{ id: 1 }]);
    expect(await deploymentCount(workspace)).toBe(3);
    expect(await expectSettled(stack)).toMatch(/old_a/);
  });

  test("a refused destroy leaves every endpoint serving, and the next up takes the children back", async () => {
    const { stack, workspace } = setting;
    const { token } = await stack.outputs<{ token: string }>();
    expect(await refused(stack.destroy())).toContain(`pulumi config set tinybird:allowDataLoss '["events"]'`);
    expect((await workspace.call("GET", "/v0/pipes/top_pages.json", { token })).rows).toBe(2);

    expect(await ok(stack.up())).toMatch(/3 created/);
    expect(await deploymentCount(workspace)).toBe(3);
    expect(await stack.outputs()).toMatchObject({ token });
  });

  test("destroy works with consent, after the admin token was rotated", async () => {
    const { stack, workspace } = setting;
    const { tokens } = await workspace.call("GET", "/v0/tokens");
    const admin = tokens.find(({ token }: { token: string }) => token === workspace.token);
    const { token } = await workspace.call("POST", `/v0/tokens/${encodeURIComponent(admin.name)}/refresh`);
    stack.env.TINYBIRD_TOKEN = token;
    await stack.setConfig("tinybird:allowDataLoss", "events");
    await ok(stack.destroy());
    const { datasources } = await workspace.call("GET", "/v0/datasources", { token });
    expect(datasources.map(({ name }: { name: string }) => name)).toEqual(["kept"]);
  });
});

test("--target deploys one child alone, and the next up completes the project; --replace loses nothing", async () => {
  const { stack, workspace } = await bench.setUp(program());
  await ok(stack.up());
  await workspace.ingest("events", ROWS);
  const definitions = 'const added = table("added");';
  stack.setProgram(
    program({ definitions, args: "datasources: { events, added }", columns: "more: t.int8().default(0)" }),
  );
  await ok(stack.up("--target", "**::analytics-added"));
  expect(await liveNames(workspace)).toContain("added.datasource");
  expect(await workspace.sql("SELECT * FROM events LIMIT 1")).toEqual([ROWS[0]]);

  expect(stepsIn(await ok(stack.preview()))).toEqual([
    "update Datasource analytics-events",
    "update Deployment analytics",
  ]);
  await ok(stack.up("--replace", "**::analytics-events"));
  expect(await workspace.sql("SELECT count() AS n, sum(more) AS more FROM events")).toEqual([{ n: 3, more: 0 }]);
});
