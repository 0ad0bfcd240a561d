import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { runCli } from "../support/cli";
import { compileErrors } from "../support/compile";
import { linkPackages, scratchFolder, type Files } from "../support/scratch";

const PROJECT = {
  "tinybird/connections/kafka.connection": "TYPE kafka\nKAFKA_BOOTSTRAP_SERVERS broker.example.com:9092\n",
  "tinybird/datasources/events.datasource": `# Written by the tracker
TOKEN app APPEND
SCHEMA >
    at DateTime \`json:$.at\`,
    path String \`json:$.path\`
KAFKA_CONNECTION_NAME kafka
KAFKA_TOPIC events
KAFKA_GROUP_ID g
`,
  "tinybird/endpoints/top.pipe": `TOKEN app READ
NODE ranked
SQL >
    %
    -- busiest first
    SELECT {{column(part, 'at')}}, path, count() AS views
      {% if defined(detail) %}, max(at) AS latest {% end %}
      {% if defined(unit) and unit == 'share' %}, 0.5 AS amount, 1 AS mixed
      {% else %}, toNullable(1) AS amount, [1] AS mixed {% end %}
    FROM events GROUP BY ALL LIMIT {{Int32(limit, 10)}}
TYPE endpoint
`,
};

function project(files: Files) {
  const cwd = scratchFolder(files);
  linkPackages(cwd);
  return {
    cwd,
    run: (...args: string[]) => runCli(args, { cwd }),
    read: (path: string) => readFileSync(join(cwd, path), "utf8"),
    has: (path: string) => existsSync(join(cwd, path)),
  };
}

test("a folder becomes one module with real output types, and plans as no change", async () => {
  const { run, read } = project(PROJECT);
  expect(await run("migrate", "tinybird")).toMatchObject({
    code: 0,
    output: "Migrated 3 resources (1 datasource, 1 pipe, 1 connection) to tinybird.migration.ts.\n",
  });
  const code = read("tinybird.migration.ts");
  expect(code).toContain("// Written by the tracker\nexport const events = defineDatasource(");
  expect(code).toContain("        -- busiest first\n");
  expect(code).toContain(`output: {
    at: t.dateTime().optional(),
    path: t.string(),
    views: t.uint64(),
    amount: t.float64().nullable(),
    mixed: t.unknown(),
    latest: t.dateTime().optional(),
  },`);
  expect(await run("plan", "tinybird", "tinybird.migration.ts")).toMatchObject({
    code: 0,
    output: expect.stringMatching(/no change/i),
  });
});

test("--dry-run writes nothing, and only --force overwrites", async () => {
  const { run, read, has } = project({ "a.datasource": "SCHEMA >\n  id String\n", "mine.ts": "// mine" });
  expect((await run("migrate", ".", "--dry-run")).output).toContain("Would migrate 1 resource");
  expect(has("tinybird.migration.ts")).toBe(false);
  expect(await run("migrate", ".", "--out", "mine.ts")).toMatchObject({
    code: 1,
    output: expect.stringContaining("Use --force"),
  });
  expect(read("mine.ts")).toBe("// mine");
  expect((await run("migrate", ".", "--out", "mine.ts", "--force")).code).toBe(0);
  expect(read("mine.ts")).toContain("export default defineProject(");
});

test("errors come all at once with file and line; --no-strict migrates the rest", async () => {
  const { run, read, has } = project({
    "good.datasource": "SCHEMA >\n  id String\n",
    "type.datasource": "SCHEMA >\n  id String,\n  a CustomType\n",
    "key.datasource": "SCHEMA >\n  id String\nENGINE MergeTree\nENGINE_SORTING_KEY nope\n",
    "open.pipe": "NODE a\nSQL >\n  %\n  SELECT 1\n  {% if %}\n",
  });
  const strict = await run("migrate", ".");
  expect([strict.code, has("tinybird.migration.ts")]).toEqual([1, false]);
  const lenient = await run("migrate", ".", "--no-strict");
  for (const place of ["type.datasource:3:", "key.datasource:4:", "open.pipe:5:"]) {
    expect(strict.output).toContain(place);
    expect(lenient.output).toContain(place);
  }
  expect(lenient.code).toBe(0);
  expect(read("tinybird.migration.ts").match(/export const \w+/g)).toEqual(["export const good"]);
});

test("a missing connection is an error that names its file; a pipe alone still gets its types", async () => {
  const { run, read } = project(PROJECT);
  const { code, output } = await run("migrate", "tinybird/datasources");
  expect(code).toBe(1);
  expect(output).toContain('events.datasource:6: datasource "events": it references the missing connection "kafka"');
  expect(output).toContain("tinybird/connections/kafka.connection");
  expect((await run("migrate", "tinybird/endpoints/top.pipe")).code).toBe(0);
  expect(read("tinybird.migration.ts")).toContain("views: t.uint64(),");
});

test("stages import from those before them, and a folder gets a file for each resource", async () => {
  const combined = ["connections", "datasources", "pipes"].map((stage) => `export * from "./${stage}";\n`).join("");
  const { run, read, cwd } = project({ ...PROJECT, "all.ts": combined });
  for (const kind of ["connection", "datasource", "pipe"]) {
    expect(await run("migrate", `tinybird/**/*.${kind}`, "--out", `${kind}s.ts`)).toMatchObject({ code: 0 });
  }
  expect(read("datasources.ts")).toContain('import { kafka } from "./connections";');
  expect(read("pipes.ts")).toContain('import { app } from "./datasources";');

  expect((await run("migrate", "tinybird", "--out", "src/tb")).code).toBe(0);
  const written = readdirSync(join(cwd, "src/tb"), { recursive: true, encoding: "utf8" }).filter((path) =>
    path.endsWith(".ts"),
  );
  expect(written.sort()).toEqual([
    "connections/kafka.ts",
    "datasources/events.ts",
    "index.ts",
    "pipes/top.ts",
    "tokens.ts",
  ]);
  const modules = ["all.ts", "datasources.ts", "pipes.ts", ...written.map((path) => `src/tb/${path}`)];
  expect(compileErrors(modules.map((path) => join(cwd, path)))).toEqual([]);
  expect((await run("plan", "all.ts", "src/tb/index.ts")).output).toMatch(/no change/i);
});

test("a Classic project lists its conversions, and its credentials stay out of code and output", async () => {
  const { run, read } = project({
    "clicks.datasource": `VERSION 2
SCHEMA >
    id String \`json:$.id\`
ENGINE_SORTING_KEY id
KAFKA_CONNECTION_NAME broker
KAFKA_BOOTSTRAP_SERVERS broker.example.com:9092
KAFKA_KEY user
KAFKA_SECRET hunter2
# KAFKA_SECRET hunter1
KAFKA_TOPIC clicks
KAFKA_GROUP_ID g
`,
    "files.datasource":
      "SCHEMA >\n  id String\nIMPORT_SERVICE s3\nIMPORT_CONNECTION_NAME lake\nIMPORT_BUCKET_URI s3://a/*.csv\nIMPORT_SCHEDULE @auto\n",
    "remote.pipe":
      "NODE a\nSQL >\n  SELECT id, x + 1 AS later FROM postgresql('db.example.com:5432', 'a', 'b', 'c', '')\n",
  });
  const { code, output } = await run("migrate", ".");
  const written = read("tinybird.migration.ts");
  expect(code).toBe(0);
  expect(output).toMatch(/converted: clicks\.datasource:1: .*VERSION/);
  expect(output).toContain("its output types are unknown: it reads postgresql()");
  expect(written).toContain('connection: "lake"');
  expect(written).toContain('secret: secret("BROKER_SECRET")');
  expect(written).toContain("output: {\n    id: t.unknown(),\n    later: t.unknown(),\n  },");
  expect(written + output).not.toMatch(/hunter\d/);
});
