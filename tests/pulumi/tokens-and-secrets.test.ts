import { expectSettled, ok, program, refused } from "./programs";
import { deploymentCount, liveFiles, secretNames, type Setting, useServer } from "./workspaces";

const bench = useServer();
const FIRST = "first-password-31415";
const SECOND = "second-password-27182";
const printed: string[] = [];
let setting: Setting;
let first: { token: string; ci: string };

function withKafka({ password = FIRST, rotation = "1", more = "" } = {}): string {
  return program({
    definitions: `
      const kafka = tinybird.defineKafkaConnection("clicks", {
        bootstrapServers: pulumi.secret("SASL_SSL://hidden-broker.example.com:9092"), key: "clicks-user", secret: ${JSON.stringify(password)},
      });
      const clicks = table("click_events").fromKafka({ connection: kafka, topic: pulumi.output("clicks") });
      const ci = defineToken("ci", { scopes: ["WORKSPACE:READ_ALL"], rotation: ${JSON.stringify(rotation)} });`,
    args: `datasources: { events, clicks }, tokens: { dashboard, ci }, secrets: { SALT: "salt-value-16180" }, ${more}`,
    after: "exports.ci = project.environment('ci').TINYBIRD_TOKEN;",
  });
}

beforeAll(async () => void (setting = await bench.setUp(withKafka())));

test("a secret that somebody else wrote is not overwritten", async () => {
  const { stack, workspace } = setting;
  await workspace.call("POST", "/v0/variables", { form: { name: "SALT", value: "theirs" } });
  expect(await refused(stack.preview())).toContain('secret "SALT" already exists');
  await workspace.call("DELETE", "/v0/variables/SALT");
});

test("credentials become secrets that are written before the deployment", async () => {
  const { stack, workspace } = setting;
  printed.push(await ok(stack.run(["up", "--yes", "--diff"])));
  expect(printed[0]).toMatch(
    /decided at apply, because this update has yet to write the secrets CLICKS_KEY, CLICKS_SECRET/,
  );
  expect(await secretNames(workspace)).toEqual(["CLICKS_KEY", "CLICKS_SECRET", "SALT"]);
  const files = await liveFiles(workspace);
  expect(files["clicks.connection"]).toMatch(
    /KAFKA_BOOTSTRAP_SERVERS "?hidden-broker.example.com:9092[^]*tb_secret\(.CLICKS_SECRET.\)/,
  );
  expect(files["click_events.datasource"]).toMatch(/KAFKA_GROUP_ID "?pulumi_test_prod_click_events/);
  first = await stack.outputs();
  expect(await workspace.request("GET", "/v0/sql?q=SELECT+count()+FROM+events", { token: first.ci })).toMatchObject({
    status: 200,
  });
});

test("a new password redeploys its connection with no rewrite, and `rotation` gives one token a new value", async () => {
  const { stack, workspace } = setting;
  stack.setProgram(withKafka({ password: SECOND, rotation: "2" }));
  printed.push(await ok(stack.up("--diff")));
  expect(await deploymentCount(workspace)).toBe(2);
  expect((await workspace.deployments())[0]).toMatchObject({
    changed_data_connector_names: ["clicks"],
    data_movements: [],
  });

  const second = await stack.outputs<typeof first>();
  expect(second.token).toBe(first.token);
  expect(second.ci).not.toBe(first.ci);
  expect(await workspace.request("GET", "/v0/datasources", { token: first.ci })).toMatchObject({ status: 403 });
  printed.push(await ok(stack.refresh("--expect-no-changes")), await expectSettled(stack));
});

test("no credential, token or secret value is in state or in the output", async () => {
  const { stack, workspace } = setting;
  const { ci } = await stack.outputs<typeof first>();
  const everything = [JSON.stringify(await stack.exportState()), ...printed].join("\n");
  for (const value of [
    FIRST,
    SECOND,
    "clicks-user",
    "salt-value",
    "hidden-broker",
    first.token,
    first.ci,
    ci,
    workspace.token,
  ]) {
    expect(everything).not.toContain(value);
  }
});

test("a branch does not consume unless asked to, and then in a group of its own", async () => {
  const { stack, workspace } = setting;
  await stack.select("dev");
  await ok(stack.up());
  const dev = await workspace.branch("dev");
  expect((await liveFiles(dev))["click_events.datasource"]).not.toContain("KAFKA_TOPIC");
  await dev.ingest("click_events", [{ id: 1 }]);
  expect(await dev.sql("SELECT id, __offset FROM click_events")).toEqual([{ id: 1, __offset: 0 }]);

  stack.setProgram(withKafka({ password: SECOND, rotation: "2", more: "connectBranch: true" }));
  await ok(stack.up());
  expect((await liveFiles(dev))["click_events.datasource"]).toMatch(
    /KAFKA_GROUP_ID "?pulumi_test_dev_click_events_dev/,
  );
});

test("a Kafka datasource, its connection, its secrets and a workspace token leave together", async () => {
  const { stack, workspace } = setting;
  await stack.select("prod");
  stack.setProgram(program({ args: 'allowDataLoss: ["click_events"]' }));
  await ok(stack.up());
  expect(Object.keys(await liveFiles(workspace)).sort()).toEqual(["events.datasource", "top_pages.pipe"]);
  expect(await secretNames(workspace)).toEqual([]);
  const { tokens } = await workspace.call("GET", "/v0/tokens");
  expect(tokens.map(({ name }: { name: string }) => name)).not.toContain("ci");
  await expectSettled(stack);
});
