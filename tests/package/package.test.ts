import { cpSync, existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { startServer, type TestServer, type Workspace } from "../support/local-server";
import { bareEnvironment, mustSucceed, root, start } from "../support/process";
import { pulumiEnvironment, Stack } from "../support/pulumi";
import { removeFolder, scratchFolder, writeFiles } from "../support/scratch";
import { gitRepository, install, type InstallOptions, run, tarball } from "./installed";

jest.setTimeout(900_000);

const manifest = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
const PULUMI = `@pulumi/pulumi@${manifest.devDependencies["@pulumi/pulumi"]}`;
const EVENT = { timestamp: "2026-01-02 03:04:05", session_id: "s1", pathname: "/pricing" };

let server: TestServer;
let packed: string;

beforeAll(async () => {
  packed = await tarball();
  server = await startServer();
});
afterAll(() => server?.stop());

function cli(folder: string, ...args: string[]) {
  const bin = join(folder, "node_modules", ".bin", "pulumi-tinybird");
  return start(bin, args, { cwd: folder, env: bareEnvironment(folder) });
}

function stackIn(folder: string, workspace: { url: string; token: string }, home = scratchFolder()) {
  return new Stack(folder, {
    ...pulumiEnvironment(home),
    TINYBIRD_URL: workspace.url,
    TINYBIRD_TOKEN: workspace.token,
  });
}

async function initAndUp(folder: string, workspace: { url: string; token: string }) {
  mustSucceed(await cli(folder, "init").done);
  const stack = stackIn(folder, workspace);
  await stack.select("prod");
  mustSucceed(await stack.run(["up", "--yes"]));
  return stack;
}

async function expectToServe(stack: Stack, workspace: Workspace) {
  await workspace.ingest("events", [EVENT]);
  const { url, token } = await stack.outputs<{ url: string; token: string }>();
  const reply = await fetch(url, { headers: { authorization: `Bearer ${token}` } });
  expect(await reply.json()).toMatchObject({ data: [{ pathname: "/pricing", views: 1 }] });
}

describe("init, then pulumi up", () => {
  test.each<InstallOptions & { program: string; tools: string[] }>([
    { manager: "npm", type: "module", program: "index.ts", tools: ["typescript@5", "ts-node@10"] },
    { manager: "npm", type: "commonjs", program: "index.js", tools: [] },
    { manager: "pnpm", type: "commonjs", program: "index.ts", tools: ["typescript@5"] },
    { manager: "pnpm", type: "module", program: "index.js", tools: [] },
  ])("from the tarball, with $manager, $type and $program", async ({ program, tools, ...options }) => {
    const folder = await install([packed, PULUMI, ...tools], options);
    const workspace = await server.newWorkspace();
    const stack = await initAndUp(folder, workspace);
    expect(existsSync(join(folder, program))).toBe(true);
    await expectToServe(stack, workspace);
    await stack.remove();
  });

  test("from a Git URL, in TypeScript, on the installed package's own local server", async () => {
    const folder = await install([await gitRepository(), PULUMI, "typescript@5", "chdb"]);
    const local = cli(folder, "local", "--port", "0");
    try {
      await local.waitFor(/http:\/\/127\.0\.0\.1:\d+\s/);
      const url = String(/http:\/\/127\.0\.0\.1:\d+/.exec(local.output()));
      const { workspace_admin_token: token } = await (await fetch(`${url}/tokens`)).json();
      const stack = await initAndUp(folder, { url, token });
      expect(existsSync(join(folder, "index.ts"))).toBe(true);
      expect(await stack.outputs()).toMatchObject({ url: `${url}/v0/pipes/top_pages.json` });
      expect(mustSucceed(await cli(folder, "dev", "--once", "--local-url", url).done)).toBe("No changes\n");
    } finally {
      local.signal("SIGTERM");
      await local.done;
      removeFolder(folder);
    }
  });

  test("around datafiles that are already there", async () => {
    const files = {
      "tinybird/datasources/hits.datasource": "SCHEMA >\n    `path` String `json:$.path`\n\nENGINE MergeTree\n",
      "tinybird/endpoints/total.pipe": "NODE counted\nSQL >\n    SELECT count() AS n FROM hits\n\nTYPE endpoint\n",
    };
    const workspace = await server.newWorkspace();
    const stack = await initAndUp(await install([packed, PULUMI, "typescript@5"], { files }), workspace);
    await workspace.ingest("hits", [{ path: "/" }]);
    expect(await workspace.sql("SELECT n FROM total")).toEqual([{ n: 1 }]);
    await stack.remove();
  });
});

test("a state made in one folder works from another, with another package manager, once the first is gone", async () => {
  const workspace = await server.newWorkspace();
  const first = await initAndUp(await install([packed, PULUMI]), workspace);
  const state = JSON.stringify(await first.exportState());
  expect(state).not.toContain(first.dir);

  const folder = await install([packed, PULUMI], { manager: "pnpm" });
  for (const file of ["Pulumi.yaml", "Pulumi.prod.yaml", "index.js", "analytics.js"]) {
    cpSync(join(first.dir, file), join(folder, file));
  }
  await first.remove();
  const second = stackIn(folder, workspace);
  writeFiles(folder, { "state.json": state });
  await second.select("prod");
  mustSucceed(await second.run(["stack", "import", "--file", "state.json"]));

  mustSucceed(await second.refresh("--expect-no-changes"));
  mustSucceed(await second.preview("--expect-no-changes"));
  await expectToServe(second, workspace);
  await second.setConfig("tinybird:allowDataLoss", ["events"]);
  mustSucceed(await second.destroy());
  await expect(workspace.sql("SELECT count() FROM events")).rejects.toThrow(/events/);
  await second.remove();
});

describe.each(["npm", "pnpm"] as const)("an application that only uses the client, with %s", (manager) => {
  const NAMES = "{ createClient, defineDatasource, engine, t }";
  const USE = `
    const events = defineDatasource("hits", { schema: { path: t.string() }, engine: engine.mergeTree({ sortingKey: ["path"] }) });
    const client = createClient({ datasources: { events } });`;
  let folder: string;
  beforeAll(async () => {
    folder = await install([packed], { manager });
  });

  test("gets neither Pulumi nor chDB nor a Kafka client", () => {
    const lock = readFileSync(join(folder, manager === "npm" ? "package-lock.json" : "pnpm-lock.yaml"), "utf8");
    const entries = manager === "npm" ? /"node_modules\/([^"]+)": \{/g : /^ {2}'?(\S+?)@[^\n]*:$/gm;
    const installed = [...lock.matchAll(entries)].map(([, name]) => String(name));
    expect(installed).toContain("zod");
    expect(installed.filter((name) => /@pulumi|chdb|(?:^|\/)kafkajs$/.test(name))).toEqual([]);
  });

  test.each([
    ["app.cjs", `const ${NAMES} = require("pulumi-tinybird/sdk");`],
    ["app.mjs", `import ${NAMES} from "pulumi-tinybird/sdk";`],
  ])("ingests from %s", async (file, importLine) => {
    const workspace = await server.newWorkspace();
    await workspace.deploy({ "hits.datasource": "SCHEMA >\n    `path` String `json:$.path`\n" });
    writeFiles(folder, { [file]: `${importLine}${USE}\nclient.events.ingest({ path: "/a" });` });
    const env = { ...bareEnvironment(folder), TINYBIRD_URL: workspace.url, TINYBIRD_TOKEN: workspace.token };
    mustSucceed(await start(process.execPath, [file], { cwd: folder, env }).done);
    expect(await workspace.sql("SELECT path FROM hits")).toEqual([{ path: "/a" }]);
  });

  test("bundles for a browser from the SDK's ES modules", () => {
    writeFiles(folder, { "page.mjs": `import ${NAMES} from "pulumi-tinybird/sdk";${USE}\nconsole.log(client);` });
    const options = { absWorkingDir: folder, bundle: true, metafile: true, write: false } as const;
    const { metafile } = buildSync({ ...options, entryPoints: ["page.mjs"], platform: "browser" });
    const bundled = Object.values(metafile.outputs).flatMap(({ inputs }) => Object.keys(inputs));
    expect(bundled.filter((file) => !file.includes("pulumi-tinybird/dist/esm/"))).toEqual(["page.mjs"]);
  });

  test("is told how to add what a command needs", async () => {
    const { code, output } = await cli(folder, "local", "--port", "0").done;
    expect(code).toBe(1);
    expect(output).toMatch(/npm install .*chdb/);
    expect(output).not.toMatch(/^\s+at /m);
  });

  test("is told how to add Pulumi when it imports the provider", async () => {
    await expect(run(folder, process.execPath, "-e", 'require("pulumi-tinybird")')).rejects.toThrow(
      /npm install .*@pulumi\/pulumi/,
    );
  });
});

describe("types", () => {
  const CLIENT = `
    import { createClient, defineDatasource, engine, type InferRow, t } from "pulumi-tinybird/sdk";
    export const events = defineDatasource("hits", { schema: { path: t.string() }, engine: engine.mergeTree({ sortingKey: ["path"] }) });
    export const client = createClient({ datasources: { events } });
    // @ts-expect-error: which shows that the types were found, and are not any
    export const row: InferRow<typeof events> = { path: 1 };`;
  const PROGRAM = `${CLIENT}
    import { Project } from "pulumi-tinybird";
    import { startLocal } from "pulumi-tinybird/local";
    export const name = new Project("a", { datasources: { events } }).datasources.events.name;
    export const url: Promise<string> = startLocal().then((local) => local.url);`;
  const tsc = (folder: string, file: string, flags: string) =>
    run(folder, "npx", "tsc", file, "--strict", "--target", "es2022", "--outDir", "out", ...flags.split(" "));
  let folder: string;
  beforeAll(async () => {
    const files = { "program.ts": PROGRAM, "program.mts": PROGRAM };
    folder = await install([packed, PULUMI, "typescript@5"], { files, manager: "pnpm" });
  });

  // `--declaration` fails when a user's export has a type that cannot be named from outside this package.
  test.each([
    ["program.ts", "--module commonjs --moduleResolution node10"],
    ["program.ts", "--module node16 --moduleResolution node16"],
    ["program.mts", "--module nodenext --moduleResolution nodenext"],
    ["program.ts", "--module esnext --moduleResolution bundler"],
  ])("resolve in %s with %s", async (file, flags) => {
    expect(await tsc(folder, file, `${flags} --skipLibCheck --declaration`)).toBe("");
  });

  test("of the SDK need no other package's types", async () => {
    const alone = await install([packed, "typescript@5"], { files: { "client.ts": CLIENT } });
    expect(await tsc(alone, "client.ts", "--module nodenext")).toBe("");
  });
});

test("the tarball holds the compiled package, its licence and its README, and nothing else", async () => {
  const files = (await run(root, "tar", "-tzf", packed)).trim().split("\n");
  const outsideDist = files.filter((file) => !/^package\/dist\/.*\.(js|d\.ts|json)$/.test(file));
  expect(outsideDist.sort()).toEqual(
    ["LICENSE", "README.md", "bin/pulumi-tinybird.js", "package.json"].map((file) => `package/${file}`),
  );
});
