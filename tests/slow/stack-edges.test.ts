import { expectSettled, ok, PRELUDE, program, refused, ROWS, stepsIn } from "../pulumi/programs";
import { deploymentCount, liveFiles, liveNames, secretNames, useServer } from "../pulumi/workspaces";

const bench = useServer();
const WITH_OLD = { definitions: 'const old = table("old_rows");', args: "datasources: { events, old }" };

describe("interrupted work is recognised", () => {
  test("a drop that went live but could not clear up", async () => {
    const { stack, workspace, proxy } = await bench.setUp(program(WITH_OLD));
    await ok(stack.up());
    stack.setProgram(program({ args: 'allowDataLoss: ["old_rows"]' }));
    proxy.intercept(({ method, path }) =>
      method === "DELETE" && path.startsWith("/v1/") ? { status: 500 } : undefined,
    );
    await refused(stack.up());
    proxy.intercept();
    await ok(stack.up());
    expect(await workspace.deployments()).toMatchObject([{ live: true }]);
    expect(await secretNames(workspace)).toEqual([]);
  });

  test("a first up, although the program has gained a file since", async () => {
    const { stack, workspace, proxy } = await bench.setUp(program());
    proxy.intercept(({ path }) => (path.endsWith("/set-live") ? { status: 500 } : undefined));
    await refused(stack.up());
    proxy.intercept();
    stack.setProgram(program(WITH_OLD));
    await ok(stack.up());
    expect(await workspace.deployments()).toMatchObject([{ id: "2", live: true }]);
    expect(await secretNames(workspace)).toEqual([]);
  });

  test("a staged deployment, although no note could be written", async () => {
    const { stack, workspace, proxy } = await bench.setUp(program({ args: 'promote: "manual"' }));
    proxy.intercept(({ path }) => (path.startsWith("/v0/variables") ? { status: 403 } : undefined));
    await ok(stack.up());
    stack.setProgram(program());
    await ok(stack.up());
    expect(await workspace.deployments()).toMatchObject([{ id: "1", live: true }]);
    expect(await stack.outputs()).toMatchObject({ token: expect.stringMatching(/^p\./) });
    expect(JSON.stringify(await stack.exportState())).not.toContain((await stack.outputs()).token);
  });

  test("a child that was created and then edited with --target", async () => {
    const added = (sql: string) =>
      program({ definitions: `const added = endpoint("added", "${sql}");`, args: "pipes: { topPages, added }" });
    const { stack, workspace } = await bench.setUp(program());
    await ok(stack.up());
    for (const sql of ["SELECT 1 AS n", "SELECT 2 AS n"]) {
      stack.setProgram(added(sql));
      await ok(stack.up("--target", "**::analytics-added"));
    }
    await ok(stack.up());
    expect(await deploymentCount(workspace)).toBe(3);
    expect(await secretNames(workspace)).toEqual([]);
  });
});

describe("ownership", () => {
  test("a pipe moves between two projects of a stack without a deployment", async () => {
    const both = (a: string, b: string) => `${PRELUDE}
      const clock = endpoint("clock", "SELECT 1 AS tick");
      new tinybird.Project("a", { pipes: { ${a} } });
      new tinybird.Project("b", { pipes: { ${b} }, adopt: ["clock"] });`;
    const { stack, workspace } = await bench.setUp(both("clock", ""));
    await ok(stack.up());
    stack.setProgram(both("", "clock"));
    await ok(stack.up());
    expect(await liveNames(workspace)).toEqual(["clock.pipe"]);
    expect(await deploymentCount(workspace)).toBe(1);
  });

  test("somebody else's token is not granted more, nor handed to us, without adopt", async () => {
    const { stack, workspace } = await bench.setUp(program());
    await workspace.deploy({ "theirs.pipe": "TOKEN dashboard READ\nNODE n\nSQL >\n    SELECT 1\nTYPE endpoint\n" });
    expect(await refused(stack.up())).toContain('token "dashboard" already exists');
  });

  test("a workspace token that leaves after a refused destroy is reported, and goes with the stack", async () => {
    const ci = {
      definitions: 'const ci = defineToken("ci", { scopes: ["WORKSPACE:READ_ALL"] });',
      args: "tokens: { dashboard, ci }",
    };
    const { stack, workspace } = await bench.setUp(program(ci));
    await ok(stack.up());
    await refused(stack.destroy());
    stack.setProgram(program({ args: 'allowDataLoss: ["events"]' }));
    await ok(stack.up());
    expect(await expectSettled(stack)).toContain('Still to be deleted: token "ci"');
    await ok(stack.destroy());
    expect(await workspace.request("GET", "/v0/tokens/ci")).toMatchObject({ status: 403 });
  });
});

describe("one up is enough", () => {
  test("to replace a datasource with a pipe of its name", async () => {
    const { stack, workspace } = await bench.setUp(program(WITH_OLD));
    await ok(stack.up());
    const definitions = 'const old = endpoint("old_rows", "SELECT 1 AS id");';
    stack.setProgram(program({ definitions, args: 'pipes: { topPages, old }, allowDataLoss: ["old_rows"]' }));
    await ok(stack.run(["up", "--yes"]));
    expect(await liveNames(workspace)).toEqual(["events.datasource", "old_rows.pipe", "top_pages.pipe"]);
  });

  test("to fill the workspace's last free secrets", async () => {
    const { stack, workspace } = await bench.setUp(
      program({ args: 'secrets: { A: "aaaa", B: "bbbb", C: "cccc", D: "dddd" }' }),
    );
    for (let n = 0; n < 96; n++)
      await workspace.call("POST", "/v0/variables", { form: { name: `THEIRS_${n}`, value: "v" } });
    await ok(stack.up());
    expect((await secretNames(workspace)).filter((name) => !name.startsWith("THEIRS"))).toEqual(["A", "B", "C", "D"]);
  });

  test("for a lone secret's new value to reach a project's connection", async () => {
    const withPassword = (value: string) =>
      program({
        definitions: `
          const password = new tinybird.Secret("PASSWORD", { value: "${value}" });
          const bus = tinybird.defineKafkaConnection("bus", { bootstrapServers: "broker.example.com:9092", key: "someone", secret: tinybird.secret("PASSWORD") });`,
        args: "connections: { bus }",
        opts: "dependsOn: [password]",
      });
    const { stack, workspace } = await bench.setUp(withPassword("first-value"));
    await ok(stack.run(["up", "--yes"]));
    stack.setProgram(withPassword("second-value"));
    expect(stepsIn(await ok(stack.run(["up", "--yes"])))).toContain("update Connection analytics-bus");
    expect(await workspace.deployments()).toMatchObject([{ id: "2", changed_data_connector_names: ["bus"] }]);
    await expectSettled(stack);
  });
});

test("a hint that has had its effect is not applied again at the column's next change", async () => {
  const { stack, workspace } = await bench.setUp(program());
  await ok(stack.up());
  await workspace.ingest("events", ROWS);
  for (const type of ["int64", "int128"]) {
    stack.setProgram(program({ id: `t.${type}().migrate("id * 100")` }));
    await ok(stack.up());
  }
  expect(await workspace.sql("SELECT toInt32(max(id)) AS id FROM events")).toEqual([{ id: 300 }]);
  stack.setProgram(program({ id: "t.int128()" }));
  await expectSettled(stack);
});

describe("a branch", () => {
  test("rehearses removing a column with the pipe that reads it", async () => {
    const definitions = 'const extra = endpoint("extra", "SELECT note FROM events");';
    const { stack, workspace } = await bench.setUp(
      program({ definitions, columns: "note: t.string()", args: "pipes: { topPages, extra }" }),
    );
    await ok(stack.up());
    await stack.select("pr");
    stack.setProgram(program({ args: 'allowDataLoss: ["events.note"]' }));
    expect(await ok(stack.run(["up", "--yes"]))).toContain('The branch\'s copy of pipe "extra" is removed');
    expect(await liveNames(await workspace.branch("pr"))).toEqual(["events.datasource", "top_pages.pipe"]);
    expect(await liveNames(workspace)).toContain("extra.pipe");
  });

  test("is shared whatever comes first in the program, and is kept for any retained resource", async () => {
    const after = 'new tinybird.Datasource("kept", { definition: table("kept") }, { retainOnDelete: true });';
    const { stack, workspace } = await bench.setUp(program({ after }), { stack: "dev" });
    await ok(stack.up());
    stack.setProgram(program({ after, definitions: 'new tinybird.Secret("SALT", { value: "salt" });' }));
    await ok(stack.up());
    expect(await ok(stack.destroy())).toContain('Branch "dev" stays');
    expect(await liveFiles(await workspace.branch("dev"))).toHaveProperty(["kept.datasource"]);
    expect(await secretNames(workspace)).toEqual([]);
  });

  test("that was adopted is deleted only with consent", async () => {
    const { stack, workspace } = await bench.setUp(program({ args: 'adopt: ["branch:dev"]' }), { stack: "dev" });
    await workspace.call("POST", "/v1/environments", { query: { name: "dev" } });
    await ok(stack.up());
    expect(await refused(stack.destroy())).toContain("the stack did not create it");
    await stack.setConfig("tinybird:allowDataLoss", "branch:dev");
    await ok(stack.destroy());
    expect((await workspace.call("GET", "/v1/environments")).environments).toEqual([]);
  });
});
