import { readFileSync } from "node:fs";
import { join } from "node:path";
import { globSync } from "tinyglobby";
import { parse } from "yaml";
import { runCli } from "../support/cli";
import { mustSucceed } from "../support/process";
import { type Files, scratchFolder } from "../support/scratch";

const installed = (name: string, version: string) => ({
  [`node_modules/${name}/package.json`]: JSON.stringify({ version }),
});
const WITH_TYPESCRIPT = { "package.json": "{}", ...installed("typescript", "5.9.3") };

function contentsOf(cwd: string): Record<string, string> {
  const files = globSync("**", { cwd, dot: true });
  return Object.fromEntries(files.map((file) => [file, readFileSync(join(cwd, file), "utf8")]));
}

/** Runs `init`, checks that it changed no existing file, and gives the new ones. */
async function init(files: Files, ...args: string[]) {
  const cwd = scratchFolder(files);
  const before = contentsOf(cwd);
  const output = mustSucceed(await runCli(["init", ...args], { cwd }));
  const after = contentsOf(cwd);
  expect(after).toMatchObject(before);
  const written = Object.fromEntries(Object.entries(after).filter(([file]) => !(file in before)));
  return { cwd, output, written, names: Object.keys(written).sort() };
}

test("an empty folder gets a whole TypeScript project, and a second run writes nothing", async () => {
  const { cwd, names, written, output } = await init({}, "--name", "shop");
  expect(names).toEqual([".gitignore", "Pulumi.yaml", "analytics.ts", "index.ts", "package.json", "tsconfig.json"]);
  expect(parse(String(written["Pulumi.yaml"]))).toMatchObject({ name: "shop", runtime: "nodejs", main: "index.ts" });
  expect(output).toMatch(/npm install\n[^]*pulumi up/);

  expect(mustSucceed(await runCli(["init"], { cwd }))).toContain("nothing was written");
  expect(contentsOf(cwd)).toEqual(written);
});

test("an application's own files keep their names, and the project uses others", async () => {
  const own = { "index.js": "1", "infra.ts": "2", "analytics.tsx": "3", "tsconfig.json": "{}", ".gitignore": "x" };
  const { names, written } = await init({ ...WITH_TYPESCRIPT, ...own });
  expect(names).toEqual(["Pulumi.yaml", "infra-2.ts", "tinybird-analytics.ts", "tsconfig.pulumi.json"]);
  expect(written["infra-2.ts"]).toContain('from "./tinybird-analytics"');
  expect(parse(String(written["Pulumi.yaml"]))).toMatchObject({
    main: "infra-2.ts",
    runtime: { options: { tsconfig: "tsconfig.pulumi.json" } },
  });
});

test.each([
  ["no TypeScript", { "package.json": "{}" }, "index.js", "typescript@5"],
  ["TypeScript 7", { "package.json": "{}", ...installed("typescript", "7.0.2") }, "index.js", "typescript@5"],
  ["ES modules and no ts-node", { ...WITH_TYPESCRIPT, "package.json": '{"type":"module"}' }, "index.js", "ts-node@10"],
  ["TypeScript 5", WITH_TYPESCRIPT, "index.ts", "npm install --save-dev @pulumi/pulumi chdb\n"],
  ["pnpm", { ...WITH_TYPESCRIPT, "pnpm-lock.yaml": "" }, "index.ts", "pnpm add --save-dev @pulumi/pulumi chdb\n"],
])("with %s the program is one that Pulumi can run", async (_name, files, program, advice) => {
  const { names, output } = await init(files);
  expect(names).toContain(program);
  expect(output).toContain(advice);
});

test("--language ts says what TypeScript still needs", async () => {
  const { written, output } = await init({ "package.json": '\uFEFF{"type":"module"}' }, "--language", "ts");
  expect(written["index.ts"]).toContain('from "./analytics.js"');
  expect(output).toContain("@pulumi/pulumi chdb typescript@5 ts-node@10");
});

describe("existing datafiles", () => {
  const files = {
    "loose.pipe": "",
    'my "data"/datasources/a.datasource': "",
    "node_modules/other/b.datasource": "",
    ".tinybird/c.datasource": "",
  };

  test("are included in place of the sample", async () => {
    const { written, names } = await init(files);
    expect(names).not.toContain("analytics.ts");
    expect(written["index.ts"]).toContain('include: ["*.{datasource,pipe,connection}", "my \\"data\\""]');
  });

  test("are found from a project in a subfolder, whose name is made legal", async () => {
    const { written, output } = await init({ "tinybird/a.pipe": "" }, "ops/my infra");
    expect(written["ops/my infra/index.ts"]).toContain('include: ["../../tinybird"]');
    expect(parse(String(written["ops/my infra/Pulumi.yaml"])).name).toBe("my-infra");
    expect(output).toContain('cd "ops/my infra"');
  });
});

test.each([
  [{}, ["--name", "a: b"], "cannot name a Pulumi project"],
  [{ "package.json": "{" }, [], "package.json is not valid JSON"],
  [{ infra: "a file" }, ["infra"], "infra"],
])("bad input writes nothing: %j %j", async (files, args, message) => {
  const cwd = scratchFolder(files);
  const { code, stderr } = await runCli(["init", ...args], { cwd });
  expect(code).toBe(1);
  expect(stderr).toContain(message);
  expect(stderr).not.toMatch(/^\s+at /m);
  expect(contentsOf(cwd)).toEqual(files);
});
