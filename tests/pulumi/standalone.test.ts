import { expectSettled, ok, PRELUDE, refused, THEIRS } from "./programs";
import { deploymentCount, liveNames, secretNames, type Setting, useServer } from "./workspaces";

const bench = useServer();
let setting: Setting;

const alone = (refunds = 'new tinybird.Datasource("refunds", { definition: table("refunds") })') => `${PRELUDE}
  const reader = defineToken("reader");
  const tokens = [{ token: reader, scope: "READ" }];
  const refunds = ${refunds};
  const latest = new tinybird.Pipe("latest", { definition: endpoint("latest_order", "SELECT max(id) AS id FROM orders", { tokens }) });
  if (refunds) new tinybird.Pipe("count", { definition: endpoint("refund_count", "SELECT count() AS n FROM refunds") }, { dependsOn: refunds });
  new tinybird.Secret("SALT", { value: "salt-value" });
  exports.url = latest.url;
  exports.token = new tinybird.Token("reader", { definition: reader }, { dependsOn: latest }).value;
`;

beforeAll(async () => {
  setting = await bench.setUp(alone());
  await setting.workspace.deploy(THEIRS);
  await setting.workspace.ingest("orders", [{ id: 7 }]);
});

test("resources outside a project add to a shared workspace", async () => {
  const { stack, workspace } = setting;
  expect(await ok(stack.run(["up", "--yes"]))).toContain("refunds: CREATE");
  const { url, token } = await stack.outputs<{ url: string; token: string }>();
  expect((await workspace.call("GET", url, { token })).data).toEqual([{ id: 7 }]);
  expect(await liveNames(workspace)).toHaveLength(5);
  expect(await secretNames(workspace)).toEqual(["SALT"]);
  const deployments = await deploymentCount(workspace);
  await expectSettled(stack);
  expect(await deploymentCount(workspace)).toBe(deployments);
});

test("a datasource outside a project is dropped only with consent", async () => {
  const { stack, workspace } = setting;
  stack.setProgram(alone("undefined"));
  expect(await refused(stack.up())).toContain('Deleting datasource "refunds" would lose every row');
  expect(await liveNames(workspace)).toContain("refunds.datasource");

  await stack.setConfig("tinybird:allowDataLoss", ["refunds"]);
  await ok(stack.destroy());
  expect(await liveNames(workspace)).toEqual(Object.keys(THEIRS).sort());
  expect(await secretNames(workspace)).toEqual([]);
});
