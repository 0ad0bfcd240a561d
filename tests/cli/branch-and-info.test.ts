import { branchNameOf, build, createBranch, listBranches, TinybirdApi } from "../../provider/api";
import { runCli } from "../support/cli";
import { startServer, type TestServer } from "../support/local-server";
import { mustSucceed } from "../support/process";
import { createStack } from "../support/pulumi";
import { type Files, scratchFolder } from "../support/scratch";

let server: TestServer;
beforeAll(async () => {
  server = await startServer();
});
afterAll(() => server.stop());

async function setUp(files: Files = {}) {
  const workspace = await server.newWorkspace();
  const options = { cwd: scratchFolder(files), env: { TINYBIRD_URL: workspace.url, TINYBIRD_TOKEN: workspace.token } };
  const api = new TinybirdApi({ host: workspace.url, token: workspace.token });
  return { workspace, api, cli: (...args: string[]) => runCli(args, options) };
}

test("branches are listed, inspected by their stack's name, and deleted only with consent", async () => {
  const { api, cli } = await setUp();
  expect(await cli("branch", "list", "--json")).toMatchObject({ code: 0, stdout: "[]\n" });
  await createBranch(api, "staging");
  const review = await createBranch(api, branchNameOf("pr-7"));
  await build(review.api, {
    files: [{ kind: "datasource", name: "a", text: "SCHEMA >\n    n Int32\n" }],
    vendored: [],
  });

  expect(mustSucceed(await cli("branch", "list"))).toMatch(/^NAME +AGE +ID\nstaging .*\npr_7_\w+ .*\n$/);
  const status = JSON.parse(mustSucceed(await cli("branch", "status", "pr-7", "--json")));
  expect(status).toMatchObject({ id: review.id, name: review.name, datasources: 1, pipes: 0, staging: [] });

  expect(await cli("branch", "delete", "pr-7")).toMatchObject({ code: 1, stderr: expect.stringContaining("--yes") });
  expect(await cli("branch", "delete", "main", "--yes")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(`has no branch "main". Its branches are: staging, ${review.name}.`),
  });
  expect(await listBranches(api)).toHaveLength(2);
  mustSucceed(await cli("branch", "delete", "pr-7", "--yes"));
  expect(await listBranches(api)).toMatchObject([{ name: "staging" }]);
});

test("info names the workspace and the source of the credentials, never the token", async () => {
  const { workspace, cli } = await setUp();
  const text = mustSucceed(await cli("info"));
  expect(text).toMatch(/Target +the main workspace\nCredentials +TINYBIRD_TOKEN\n/);
  expect(text).toContain(workspace.id);
  expect(text).not.toContain(workspace.token);

  const local = JSON.parse(mustSucceed(await cli("info", "--local-url", server.url, "--json")));
  expect(local).toMatchObject({ host: server.url, local: true, credentials: "the local server" });

  const cwd = scratchFolder({ ".tinyb": JSON.stringify({ host: workspace.url, token: workspace.token }) });
  expect(mustSucceed(await runCli(["info"], { cwd }))).toMatch(/Credentials .*\.tinyb\n/);
});

test("in a Pulumi project, commands follow the stack and its encrypted config", async () => {
  const { workspace, api } = await setUp();
  const stack = await createStack({ program: "", stack: "pr-7", workspace: server });
  await stack.setConfig("tinybird:token", workspace.token, { secret: true });
  const cli = (args: string[], env = {}) => runCli(args, { cwd: stack.dir, env: { ...stack.env, ...env } });

  expect(JSON.parse(mustSucceed(await cli(["info", "--json"])))).toMatchObject({
    workspace: { id: workspace.id },
    stack: "pr-7",
    target: { kind: "branch", name: branchNameOf("pr-7"), exists: false },
    credentials: "stack config tinybird:token",
  });
  await createBranch(api, branchNameOf("pr-7"));
  expect(mustSucceed(await cli(["branch", "status"]))).toContain(branchNameOf("pr-7"));

  // The environment holds another workspace's token, which must not be used in place of the stack's.
  const locked = await cli(["info"], { PULUMI_CONFIG_PASSPHRASE: "wrong" });
  expect(locked).toMatchObject({ code: 1, stdout: "", stderr: expect.stringContaining("cannot be read") });
  await stack.remove();
});
