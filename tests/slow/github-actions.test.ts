import { chmodSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "yaml";
import { startServer, type TestServer } from "../support/local-server";
import { mustSucceed, root, start } from "../support/process";
import { createStack } from "../support/pulumi";
import { scratchFolder } from "../support/scratch";

const workflow: { jobs: Record<string, { steps: { name?: string; run?: string }[] }> } = parse(
  readFileSync(join(root, "examples/github-actions/.github/workflows/tinybird.yml"), "utf8"),
);

/** Stands in for GitHub's CLI, and keeps the comment that it is given last on its command line. */
const GH = '#!/bin/bash\ncp "${@: -1}" "$RUNNER_TEMP/posted-on-$3.md"\n';

const programWith = (...columns: string[]) => `
  const { defineDatasource, engine, Project, t } = require("pulumi-tinybird");
  const events = defineDatasource("events", {
    schema: { ${columns.map((name) => `${name}: t.string()`).join(", ")} },
    engine: engine.mergeTree({ sortingKey: ["id"] }),
  });
  new Project("analytics", { datasources: { events } });`;

let server: TestServer;
beforeAll(async () => {
  server = await startServer();
});
afterAll(() => server.stop());

test("the example workflow comments, deploys a branch, blocks a loss of data and cleans up", async () => {
  const { workspace } = server;
  const stack = await createStack({ program: programWith("id", "path"), workspace });
  const temp = scratchFolder({ gh: GH });
  chmodSync(join(temp, "gh"), 0o755);
  const comment = (number: number) => readFileSync(join(temp, `posted-on-${number}.md`), "utf8");
  const branches = async () => (await workspace.call("GET", "/v1/environments")).environments;

  /** The named steps are the job's own work; the others install what this test already has. */
  function runJob(job: string, number?: number) {
    const script = workflow.jobs[job]?.steps.flatMap(({ name, run }) => (name ? [`(\n${run}\n)`] : [])).join("\n");
    const env = { ...stack.env, PATH: `${temp}:${stack.env.PATH}`, RUNNER_TEMP: temp, PULL_REQUEST: `${number ?? ""}` };
    return start("bash", ["-eo", "pipefail", "-c", script ?? "false"], { cwd: stack.dir, env }).done;
  }

  mustSucceed(await runJob("production"));
  await workspace.ingest("events", [{ id: "1", path: "/" }]);

  stack.setProgram(programWith("id", "path", "country"));
  mustSucceed(await runJob("review", 1));
  expect(comment(1)).toMatch(/^### Merging does this to production\n\n {4}[^]*country/);
  expect(comment(1)).not.toContain(workspace.token);
  const branch = await workspace.branch((await branches())[0].name);
  expect(await branch.sql("SELECT count(country) AS n FROM events")).toEqual([{ n: 0 }]);

  stack.setProgram(programWith("id"));
  expect((await runJob("review", 2)).code).not.toBe(0);
  expect(comment(2)).toMatch(/^### This cannot be deployed[^]*allowDataLoss[^]*events\.path/);

  mustSucceed(await runJob("close", 1));
  mustSucceed(await runJob("close", 2));
  expect(await branches()).toEqual([]);
  expect(JSON.parse(mustSucceed(await stack.run(["stack", "ls", "--json"])))).toMatchObject([{ name: "prod" }]);
  expect(await workspace.sql("SELECT * FROM events")).toEqual([{ id: "1", path: "/" }]);
  await stack.remove();
});
