import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { runCli } from "../support/cli";
import { startProxy } from "../support/fault-proxy";
import { startServer } from "../support/local-server";
import { pulumiEnvironment, Stack } from "../support/pulumi";
import { linkPackages, scratchFolder } from "../support/scratch";

const FILES = {
  "kafka.connection": `TYPE kafka
KAFKA_BOOTSTRAP_SERVERS broker.example.com:9092
KAFKA_KEY {{ tb_secret("KAFKA_USER") }}
KAFKA_SECRET {{ tb_secret("KAFKA_PASSWORD") }}
`,
  "plain.connection":
    "TYPE kafka\nKAFKA_BOOTSTRAP_SERVERS other.example.com:9092\nKAFKA_KEY user\nKAFKA_SECRET hunter3\n",
  "events.datasource": "TOKEN tracker APPEND\nSCHEMA >\n    path String `json:$.path`\nENGINE_SORTING_KEY path\n",
  "clicks.datasource":
    "SCHEMA >\n    id String `json:$.id`\nKAFKA_CONNECTION_NAME kafka\nKAFKA_TOPIC a\nKAFKA_GROUP_ID g\n",
  "legacy.datasource":
    "SCHEMA >\n    id String `json:$.id`\nKAFKA_CONNECTION_NAME plain\nKAFKA_TOPIC a\nKAFKA_GROUP_ID g\n",
  "totals.datasource": "SCHEMA >\n    path String,\n    n UInt64\nENGINE SummingMergeTree\nENGINE_SORTING_KEY path\n",
  "totals_mv.pipe":
    "NODE a\nSQL >\n    SELECT path, count() AS n FROM events GROUP BY path\nTYPE materialized\nDATASOURCE totals\n",
  "noted.pipe": "NODE a\nSQL >\n    SELECT 1 -- FROM mysql('h', 'db', 't', 'me', 'hunter4')\nTYPE endpoint\n",
  "top.pipe":
    "TOKEN app READ\nNODE a\nSQL >\n    %\n    SELECT path, sum(n) AS n FROM totals GROUP BY path LIMIT {{Int32(take, 5)}}\nTYPE endpoint\n",
};

let server: Awaited<ReturnType<typeof startServer>>;
let env: Record<string, string>;

beforeAll(async () => {
  server = await startServer();
  const { workspace } = server;
  for (const name of ["KAFKA_USER", "KAFKA_PASSWORD"])
    await workspace.call("POST", "/v0/variables", { form: { name, value: "hunter2" } });
  await workspace.deploy(FILES);
  await workspace.call("POST", "/v0/tokens", { form: { name: "ci", scope: "WORKSPACE:DEPLOY" } });
  await workspace.ingest("events", [{ path: "/" }, { path: "/" }]);
  env = { TINYBIRD_URL: server.url, TINYBIRD_TOKEN: server.token };
});
afterAll(() => server.stop());

function filesIn(folder: string): Record<string, string> {
  const entries = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  const paths = entries.map((entry) => join(entry.parentPath, entry.name));
  return Object.fromEntries(paths.map((path) => [path.slice(folder.length + 1), readFileSync(path, "utf8")]));
}

test("the imported project adopts everything with no deployment, and rows and token values stay", async () => {
  const { workspace } = server;
  const snapshot = () =>
    Promise.all([workspace.deployments({ includeDeleted: true }), workspace.call("GET", "/v0/tokens")]);
  const before = await snapshot();
  const cwd = scratchFolder();
  const imported = await runCli(["import", "--out", "infra"], { cwd, env });
  expect(imported).toMatchObject({ code: 0, output: expect.stringContaining("Read 9 of 9 datafiles") });
  expect(imported.output).toContain('connection "plain": it stays in Tinybird, outside the stack');
  expect(imported.output).toMatch(/pipe "noted": it stays in Tinybird.*node "a" has a credential/);

  const dir = join(cwd, "infra");
  const files = filesIn(dir);
  expect(files["tinybird/pipes/top.ts"]).toContain("n: t.uint64(),");
  expect(files["tinybird/datasources/legacy.ts"]).toContain('connection: "plain"');
  expect(files["tinybird/tokens.ts"]?.match(/defineToken\(.*\)/g)).toEqual([
    'defineToken("app")',
    'defineToken("ci", { scopes: ["WORKSPACE:DEPLOY"] })',
    'defineToken("tracker")',
  ]);
  expect(files["index.ts"]).toContain("KAFKA_PASSWORD");
  expect(JSON.stringify([files, imported.output])).not.toMatch(new RegExp(`hunter\\d|${server.token}`));

  linkPackages(dir);
  const stack = new Stack(dir, {
    ...pulumiEnvironment(join(cwd, "home")),
    ...env,
    PULUMI_NODEJS_TRANSPILE_ONLY: "true",
  });
  await stack.select("prod");
  expect(await stack.preview()).toMatchObject({
    code: 0,
    output: expect.stringMatching(/adopt[^]*nothing in Tinybird changes/i),
  });
  expect(await stack.up()).toMatchObject({ code: 0 });
  expect(await snapshot()).toEqual(before);
  expect(await workspace.sql("SELECT sum(n) AS n FROM totals")).toEqual([{ n: 2 }]);
});

test("--only takes a part, and waits when it is rate limited", async () => {
  const proxy = await startProxy(server.url);
  proxy.intercept((_request, index) =>
    index % 5 === 4 ? { status: 429, headers: { "retry-after": "0" } } : undefined,
  );
  const cwd = scratchFolder();
  const result = await runCli(["import", "--only", "top,*_mv"], { cwd, env: { ...env, TINYBIRD_URL: proxy.url } });
  await proxy.close();
  expect(result.code).toBe(0);
  const files = filesIn(join(cwd, "tinybird"));
  expect(Object.keys(files).sort()).toEqual(["index.ts", "pipes/top.ts", "pipes/totals_mv.ts", "tokens.ts"]);
  expect(files["pipes/totals_mv.ts"]).toContain('datasource: "totals"');
  expect(files["pipes/top.ts"]).toContain("n: t.uint64(),");
  expect(proxy.log.filter(({ method, path }) => method !== "GET" && path !== "/v0/sql")).toEqual([]);
});

test("a name that matches nothing, or a file in the way, writes nothing", async () => {
  const cwd = scratchFolder({ "taken/index.ts": "// mine" });
  const typo = await runCli(["import", "--only", "evnts"], { cwd, env });
  expect(typo).toMatchObject({ code: 1, output: expect.stringContaining('Did you mean "events"?') });
  expect(existsSync(join(cwd, "Pulumi.yaml"))).toBe(false);
  expect(await runCli(["import", "--out", "taken"], { cwd, env })).toMatchObject({
    code: 1,
    output: expect.stringContaining("--force"),
  });
  expect(filesIn(join(cwd, "taken"))).toEqual({ "index.ts": "// mine" });
});
