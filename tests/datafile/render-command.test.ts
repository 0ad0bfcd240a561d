import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { readProject } from "../../cli/load-project";
import { runCli } from "../support/cli";
import { type Files, linkPackages, scratchFolder, writeFiles } from "../support/scratch";
import { QUERY, TABLE } from "./loading";
import { lines } from "./models";

const definitions = (from: string) => `
  import { defineDatasource, defineEndpoint, engine, node, p, t } from "${from}";
  export const events = defineDatasource("events", { schema: { id: t.string() }, engine: engine.mergeTree({ sortingKey: ["id"] }) });
  export const top = defineEndpoint("top", {
    params: { n: p.int32().optional(10) },
    nodes: [node({ name: "result", sql: "SELECT id FROM events LIMIT {{ Int32(n) }}" })],
    output: { id: t.string() },
  });`;

async function render(files: Files, ...args: string[]) {
  const cwd = scratchFolder(files);
  const result = await runCli(["render", ...args], { cwd });
  const read = (path: string) => readFileSync(join(cwd, path), "utf8");
  return { ...result, cwd, read };
}

describe("readProject", () => {
  const namesIn = async (cwd: string, ...sources: string[]) => {
    const { datasources, pipes } = (await readProject(sources, { cwd })).project;
    return [...datasources, ...pipes].map(({ name }) => name);
  };

  test.each(["pulumi-tinybird/sdk", "pulumi-tinybird", "@tinybirdco/sdk"])(
    "imports %s with no node_modules",
    async (from) => {
      expect(await namesIn(scratchFolder({ "a.ts": definitions(from) }), "a.ts")).toEqual(["events", "top"]);
    },
  );

  test.each([
    [{ "Pulumi.yaml": "name: shop\nruntime: nodejs\n" }, "pulumi_shop_prod_clicks"],
    [{}, "pulumi_prod_clicks"],
  ])("with %j, the default Kafka group is %s", async (files, groupId) => {
    const module = `import { defineDatasource, t } from "pulumi-tinybird/sdk";
      export const clicks = defineDatasource("clicks", { schema: { id: t.string() }, kafka: { connection: "k", topic: "t" } });`;
    const { project } = await readProject(["src/a.ts"], { cwd: scratchFolder({ ...files, "src/a.ts": module }) });
    expect(project.datasources[0]?.source).toMatchObject({ groupId });
  });

  test("takes the default project over named exports, and sees each edit", async () => {
    const main = (
      pipes: string,
    ) => `import { defineProject } from "pulumi-tinybird/sdk"; import { events, top } from "./a.js";
      export { top }; export default defineProject({ datasources: { events }, pipes: { ${pipes} } });`;
    const cwd = scratchFolder({ "a.ts": definitions("pulumi-tinybird/sdk"), "main.ts": main("") });
    expect(await namesIn(cwd, "main.ts")).toEqual(["events"]);
    writeFiles(cwd, { "main.ts": main("top") });
    expect(await namesIn(cwd, "*.ts")).toEqual(["events", "top"]);
    expect([...(await readProject(["main.ts"], { cwd })).files].sort()).toEqual([
      join(cwd, "a.ts"),
      join(cwd, "main.ts"),
    ]);
  });

  test("a CommonJS module reads the files beside it, and mixes with datafiles", async () => {
    const module = `const { definePipe, node } = require("pulumi-tinybird/sdk");
      const sql = require("node:fs").readFileSync(__dirname + "/q.sql", "utf8");
      exports.q = definePipe("q", { nodes: [node({ name: "n", sql })] });`;
    const cwd = scratchFolder({ "src/q.js": module, "src/q.sql": "SELECT 1", "tb/events.datasource": TABLE });
    expect(await namesIn(cwd, "src/q.js", "tb")).toEqual(["events", "q"]);
  });

  test.each<[Files, RegExp]>([
    [{}, /There is no file a.ts/],
    [{ "a.ts": "\nexport const = 1" }, /^a.ts:2: /],
    [{ "a.ts": 'const a: number = 1;\n\nthrow new Error("no " + a);' }, /^a.ts:3: no 1$/],
    [{ "a.ts": "export const a = 1" }, /a.ts exports no definitions/],
    [{ "a.ts": 'import * as tb from "pulumi-tinybird"; new tb.Project("a", {});' }, /is a Pulumi program/],
    [
      { "a.ts": definitions("pulumi-tinybird/sdk"), "tb/events.datasource": TABLE },
      /defines the datasource "events" too/,
    ],
  ])("says what is wrong with %j", async (files, message) => {
    const cwd = scratchFolder({ "tb/other.datasource": TABLE, ...files });
    await expect(readProject(["a.ts", "tb"], { cwd })).rejects.toMatchObject({
      name: "UserError",
      message: expect.stringMatching(message),
    });
  });
});

describe("render", () => {
  test("writes the same files from this SDK and from Tinybird's", async () => {
    const ours = await render({ "a.ts": definitions("pulumi-tinybird/sdk") }, "a.ts", "--out", "out");
    expect(ours.output).toContain("Wrote 2 datafiles to out");
    expect(ours.read("out/endpoints/top.pipe")).toContain("LIMIT {{ Int32(n, 10) }}");

    const cwd = scratchFolder({ "a.ts": definitions("@tinybirdco/sdk") });
    linkPackages(cwd);
    await runCli(["render", "a.ts", "--out", "out"], { cwd });
    for (const path of ["out/endpoints/top.pipe", "out/datasources/events.datasource"]) {
      expect(readFileSync(join(cwd, path), "utf8")).toBe(ours.read(path));
    }
  });

  test("turns a Classic project into a Forward one", async () => {
    const view = (from: string, target: string) =>
      lines(
        "NODE n",
        "SQL >",
        `    SELECT id, countState() AS hits FROM ${from} GROUP BY id`,
        "TYPE materialized",
        `DATASOURCE ${target}`,
        "ENGINE AggregatingMergeTree",
        "ENGINE_SORTING_KEY id",
      );
    const kafka = lines("KAFKA_CONNECTION_NAME main", "KAFKA_SECRET hunter2", "KAFKA_TOPIC t", "KAFKA_GROUP_ID g");
    const files = {
      "in/events.datasource": `# Raw {{ rows\n${TABLE}${kafka}`,
      "in/a.pipe": view("totals", "again"),
      "in/b.pipe": view("events", "totals"),
      "in/top.pipe": QUERY,
    };
    const { code, output, cwd, read } = await render(files, "in", "--out", "out");
    expect([code, output]).toEqual([
      0,
      expect.stringContaining("needs these secrets (tb secret set NAME): MAIN_SECRET"),
    ]);
    expect(readdirSync(join(cwd, "out")).sort()).toEqual([
      "connections",
      "datasources",
      "endpoints",
      "materializations",
    ]);
    expect(read("out/datasources/again.datasource")).toContain("`hits` AggregateFunction(count)");
    expect(read("out/datasources/events.datasource")).toMatch(/^# Raw \{\{! rows\n/);
    expect(output + read("out/connections/main.connection")).not.toContain("hunter2");
    expect((await runCli(["render", "out"], { cwd })).output).not.toContain("converted:");
  });

  test("writes nothing when one file is wrong", async () => {
    const { code, output, cwd } = await render({ "a.datasource": TABLE, "b.pipe": "NODE n" }, ".", "--out", "out");
    expect([code, output, existsSync(join(cwd, "out"))]).toEqual([1, expect.stringContaining("b.pipe:1"), false]);
  });

  test("does not write over what it read, unless forced", async () => {
    const { code, output, cwd, read } = await render({ "datasources/a.datasource": TABLE }, ".", "--out", ".");
    expect([code, output, read("datasources/a.datasource")]).toEqual([1, expect.stringContaining("--force"), TABLE]);
    expect((await runCli(["render", ".", "--out", ".", "--force"], { cwd })).code).toBe(0);
    expect(read("datasources/a.datasource")).toContain('ENGINE "MergeTree"');
  });
});
