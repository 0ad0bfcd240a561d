import { writeFileSync } from "node:fs";
import { join } from "node:path";
import type { PipeModel, ProjectModel } from "../../sdk/schema/model";
import { projectOf } from "../../sdk/schema/project-model";
import { startLocal } from "../index";
import { buildProject, buildVendor, type Build } from "./build-project";
import { Client, errorIn, type Answer } from "./client";
import { expireRows } from "./expiry";
import { judge, type Verdict } from "./judge";
import { loadFixtures } from "./load-fixtures";
import type { TestCase, TestFile } from "./test-file";

export interface TestRun extends Build {
  /** The folder that holds `fixtures/` and `vendor/`. */
  readonly folder: string;
  /** Each is named after a pipe of the project. */
  readonly files: readonly TestFile[];
  readonly ignoreTtl?: boolean;
  /** Write each answer that differs into its test, which then passes. */
  readonly update?: boolean;
}

export interface TestResult {
  readonly test: TestCase;
  readonly verdict: Verdict;
}

export interface Reporter {
  warn(message: string): void;
  ready(fixtureRows: number): void;
  finished(file: TestFile, results: readonly TestResult[]): void;
}

const FORM = { "content-type": "application/x-www-form-urlencoded" };

/** Like `tb`, it asks an endpoint for NDJSON, and runs any other pipe through `/v0/sql`. */
function ask(client: Client, pipe: PipeModel, { parameters, expectedResult }: TestCase): Promise<Answer> {
  if (pipe.role.kind === "endpoint") return client.send(`/v0/pipes/${pipe.name}.ndjson`, parameters, FORM);
  const format = expectedResult?.startsWith("{") ? "JSONEachRow" : "TSV";
  return client.send(
    `/v0/sql?${new URLSearchParams({ q: `SELECT * FROM _ FORMAT ${format}`, pipeline: pipe.name })}`,
    parameters,
    FORM,
  );
}

function record({ entry }: TestCase, answer: Answer): Verdict {
  const isError = answer.status >= 400;
  if (isError) entry.set("expected_http_status", String(answer.status));
  else entry.delete("expected_http_status");
  entry.delete("expected_result");
  entry.set("expected_result", isError ? errorIn(answer) : answer.text);
  return { kind: "passed", remark: "Updated." };
}

async function runFile(client: Client, pipe: PipeModel, file: TestFile, update: boolean): Promise<TestResult[]> {
  const results: TestResult[] = [];
  let isChanged = false;
  for (const test of file.cases) {
    const answer = await ask(client, pipe, test);
    const verdict = judge(test, answer);
    const isStale = update && verdict.kind === "failed";
    results.push({ test, verdict: isStale ? record(test, answer) : verdict });
    isChanged ||= isStale;
  }
  if (isChanged) writeFileSync(file.path, file.document.toString({ lineWidth: 0 }));
  return results;
}

async function prepare(client: Client, run: TestRun, warn: Reporter["warn"]): Promise<number> {
  const fill = async (owner: Client, project: ProjectModel, folder: string): Promise<number> => {
    const rows = await loadFixtures(owner, project, join(folder, "fixtures"), warn);
    if (rows > 0 && !run.ignoreTtl) await expireRows(owner, project.datasources, warn);
    return rows;
  };
  let rows = 0;
  for (const name of new Set(run.vendored.map(({ workspace }) => workspace))) {
    const shared = run.vendored.filter(({ workspace }) => workspace === name);
    const project = projectOf(shared.map(({ model }) => ({ ...model, source: undefined })));
    rows += await fill(await buildVendor(client, name, project, warn), project, join(run.folder, "vendor", name));
  }
  await buildProject(client, run, warn);
  return rows + (await fill(client, run.project, run.folder));
}

/** Builds the project on a server of its own, loads its fixtures, and runs the tests. */
export async function runTests(run: TestRun, reporter: Reporter): Promise<TestResult[]> {
  const server = await startLocal();
  try {
    const client = new Client(server.url, server.token);
    reporter.ready(await prepare(client, run, reporter.warn));
    const all: TestResult[] = [];
    for (const file of run.files) {
      const pipe = run.project.pipes.find(({ name }) => name === file.pipe);
      if (!pipe) continue;
      const results = await runFile(client, pipe, file, run.update ?? false);
      reporter.finished(file, results);
      all.push(...results);
    }
    return all;
  } finally {
    await server.close();
  }
}
