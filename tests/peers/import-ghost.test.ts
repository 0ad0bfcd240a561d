import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { globSync } from "tinyglobby";
import { Client } from "../../local/testing/client";
import { judge } from "../../local/testing/judge";
import { loadFixtures } from "../../local/testing/load-fixtures";
import { readTestFiles } from "../../local/testing/test-file";
import { listTokens, TinybirdApi } from "../../provider/api";
import { loadDatafiles } from "../../sdk/datafile";
import { projectOf } from "../../sdk/schema/project-model";
import { runCli } from "../support/cli";
import { describeCorpus } from "../support/corpus";
import { startServer } from "../support/local-server";
import { pulumiEnvironment, Stack } from "../support/pulumi";
import { linkPackages, scratchFolder } from "../support/scratch";
import { runTb } from "../support/tb";

const UNRELATED = `...project,
  datasources: {
    ...project.datasources,
    audit: tinybird.defineDatasource("audit", { schema: { at: tinybird.t.dateTime() } }),
  },`;

describeCorpus("Ghost, deployed with tb", (corpus) => {
  let server: Awaited<ReturnType<typeof startServer>>;
  beforeAll(async () => void (server = await startServer()));
  afterAll(() => server.stop());

  test("is imported with no deployment, and passes its cases after a change through Pulumi", async () => {
    const { workspace } = server;
    const cwd = scratchFolder();
    const ghost = join(cwd, "ghost");
    cpSync(join(corpus, "ghost"), ghost, { recursive: true });
    expect(await runTb(["--cloud", "deploy"], { cwd: ghost, server })).toMatchObject({ code: 0 });
    const client = new Client(server.url, server.token);
    const project = projectOf(loadDatafiles([ghost]).resources.map(({ model }) => model));
    expect(await loadFixtures(client, project, join(ghost, "fixtures"), () => undefined)).toBeGreaterThan(0);

    const deployments = async () => (await workspace.deployments({ includeDeleted: true })).length;
    const tokens = async () => {
      const all = await listTokens(new TinybirdApi({ host: server.url, token: server.token }));
      return new Map(all.map(({ name, token, scopes }) => [name, [token, new Set(scopes)]]));
    };
    const contents = () =>
      Promise.all([
        tokens(),
        ...project.datasources.map(({ name }) => workspace.sql(`SELECT count() AS n FROM ${name}`)),
      ]);
    const before = { deployments: await deployments(), contents: await contents() };

    const env = { TINYBIRD_URL: server.url, TINYBIRD_TOKEN: server.token };
    const imported = await runCli(["import", "--out", "infra"], { cwd, env });
    expect(imported).toMatchObject({ code: 0, output: expect.not.stringContaining("warning") });
    const dir = join(cwd, "infra");
    linkPackages(dir);
    const stack = new Stack(dir, { ...pulumiEnvironment(join(cwd, "home")), ...env });
    await stack.select("prod");
    expect(await stack.up()).toMatchObject({ code: 0 });
    expect({ deployments: await deployments(), contents: await contents() }).toEqual(before);

    const program = join(dir, "index.ts");
    writeFileSync(program, readFileSync(program, "utf8").replace("...project,", UNRELATED));
    expect(await stack.up()).toMatchObject({ code: 0 });
    expect(await deployments()).toBe(before.deployments + 1);
    expect(await contents()).toEqual(before.contents);

    const verdicts: Record<string, number> = {};
    for (const { pipe, cases } of readTestFiles(globSync("tests/*.yaml", { cwd: ghost, absolute: true }))) {
      for (const item of cases) {
        const { kind } = judge(item, await client.send(`/v0/pipes/${pipe}.ndjson?${item.parameters}`));
        const label = kind === "passed" ? kind : `${pipe}: ${item.name}`;
        verdicts[label] = (verdicts[label] ?? 0) + 1;
      }
    }
    expect(verdicts).toEqual({ passed: 318 });
  }, 900_000);
});
