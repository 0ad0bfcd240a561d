import { branchNameOf } from "../../provider/api";
import { expectSettled, ok, program, refused, ROWS } from "./programs";
import { deploymentCount, liveFiles, secretNames, type Setting, useServer, writesIn } from "./workspaces";

const bench = useServer();
const PULL_REQUEST = branchNameOf("pr-7");
let setting: Setting;
let productionToken: string;

async function branchNames(): Promise<string[]> {
  const { environments } = await setting.workspace.call("GET", "/v1/environments");
  return environments.map(({ name }: { name: string }) => name).sort();
}

beforeAll(async () => {
  setting = await bench.setUp(program());
  expect(await ok(setting.stack.up())).toContain(`Target: the main workspace "${setting.workspace.name}"`);
  await setting.workspace.ingest("events", ROWS);
  productionToken = (await setting.stack.outputs<{ token: string }>()).token;
});

test("previewing a branch that does not exist plans against the parent, with reads and checks only", async () => {
  const { stack, proxy } = setting;
  await stack.select("pr-7");
  stack.setProgram(program({ id: "t.int64()", args: 'data: "last_partition"' }));
  proxy.log.length = 0;
  const output = await ok(stack.preview());
  expect(output).toContain(`Target: branch "${PULL_REQUEST}"`);
  expect(output).toContain("last partition of each datasource");
  expect(output).toMatch(/events: REWRITE[^]*Int32 -> Int64/);
  expect(proxy.log).toContainEqual({ method: "POST", path: "/v1/deploy", query: { check: "true" } });
  expect(writesIn(proxy)).toEqual([]);
  expect(await branchNames()).toEqual([]);
});

test("three stacks evolve independently, each with its own rows and tokens", async () => {
  const { stack, workspace } = setting;
  await ok(stack.up());
  const { token } = await stack.outputs<{ token: string }>();
  await stack.select("dev");
  stack.setProgram(program({ columns: "device: t.string().default('')", args: 'method: "build"' }));
  await ok(stack.up());
  await expectSettled(stack);

  const [pullRequest, dev] = [await workspace.branch(PULL_REQUEST), await workspace.branch("dev")];
  const shape = "SELECT count() AS rows, toTypeName(any(id)) AS id FROM events";
  expect(await workspace.sql(shape)).toEqual([{ rows: 3, id: "Int32" }]);
  expect(await pullRequest.sql(shape)).toEqual([{ rows: 3, id: "Int64" }]);
  expect(await dev.sql("SELECT count(device) AS rows FROM events")).toEqual([{ rows: 0 }]);
  expect(await deploymentCount(workspace)).toBe(1);
  expect(await secretNames(workspace)).toEqual([]);
  expect(token).not.toBe(productionToken);
  expect((await workspace.call("GET", "/v0/pipes/top_pages.json", { token })).rows).toBe(2);
});

test("a stack that changes its branch deletes the old one only with consent", async () => {
  const { stack } = setting;
  stack.setProgram(program({ args: 'branch: "trial"' }));
  expect(await refused(stack.up())).toContain('allowDataLoss: ["branch:dev"]');
  expect(await branchNames()).toContain("dev");
  stack.setProgram(program({ args: 'branch: "trial", allowDataLoss: ["branch:dev"]' }));
  await ok(stack.up());
  expect(await branchNames()).toEqual([PULL_REQUEST, "trial"]);
});

test("destroying a branch stack is one call, and leaves the others whole", async () => {
  const { stack, workspace, proxy } = setting;
  const pullRequest = await workspace.branch(PULL_REQUEST);
  const before = [await liveFiles(workspace), await liveFiles(pullRequest)];
  proxy.log.length = 0;
  await ok(stack.destroy());
  expect(writesIn(proxy)).toEqual([expect.stringMatching(/^DELETE \/v0\/environments\//)]);
  expect(await branchNames()).toEqual([PULL_REQUEST]);
  expect([await liveFiles(workspace), await liveFiles(pullRequest)]).toEqual(before);
  expect(await workspace.sql("SELECT count() AS n FROM events")).toEqual([{ n: 3 }]);
});

test("destroy succeeds when the branch is already gone", async () => {
  const { stack, workspace, proxy } = setting;
  await workspace.call("DELETE", `/v0/environments/${(await workspace.branch(PULL_REQUEST)).id}`);
  await stack.select("pr-7");
  proxy.log.length = 0;
  await ok(stack.destroy());
  expect(writesIn(proxy)).toEqual([]);
});

test("a branch that somebody else made is not taken over, not even by `adopt: true`", async () => {
  const { stack, workspace } = setting;
  await workspace.call("POST", "/v1/environments", { query: { name: PULL_REQUEST } });
  stack.setProgram(program({ args: "adopt: true" }));
  expect(await refused(stack.up())).toContain(`branch "${PULL_REQUEST}" already exists`);
});

test("a production stack that moves to a branch leaves production as it is", async () => {
  const { stack, workspace } = setting;
  const before = await liveFiles(workspace);
  await stack.select("prod");
  stack.setProgram(program({ args: 'branch: "moved", pipes: {}, tokens: {}' }));
  expect(await ok(stack.up())).toContain("What it deployed there stays");
  expect(await liveFiles(workspace)).toEqual(before);
});
