import { existsSync, readFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { parseEnv } from "node:util";
import { globSync } from "tinyglobby";
import { runTests, type Reporter, type TestResult } from "../../local/testing/run-tests";
import { readTestFiles, type TestFile } from "../../local/testing/test-file";
import { decode } from "../../sdk/datafile/load/decode";
import { entryAt } from "../../sdk/datafile/load/find-files";
import { shownPath } from "../../sdk/datafile/load/read-text";
import { formatProblem, UserError } from "../../sdk/schema/user-error";
import { readProject } from "../load-project";
import { note, print, style, warn } from "../output";
import { formatDiff } from "./diff";

export interface TestOptions {
  readonly only?: readonly string[];
  readonly root?: string;
  readonly update?: boolean;
  readonly ignoreTtl?: boolean;
}

const testPathsIn = (folder: string): string[] =>
  globSync("tests/**/*.{yaml,yml}", { cwd: folder, absolute: true }).sort();
const stemOf = (path: string): string => basename(path).replace(/\.(?:ya?ml|pipe)$/, "");

function findRoot(sources: readonly string[], given: string | undefined): string {
  const beside = sources.map((source) => (entryAt(resolve(source)) === "folder" ? source : dirname(source)));
  const near = beside.flatMap((folder) => [folder, join(folder, "tinybird")]);
  const isOnlyFolders = sources.every((source, at) => source === beside[at]);
  const candidates = given === undefined ? [...near, ...(isOnlyFolders ? [] : ["."])] : [given];
  const root = candidates.find((folder) => testPathsIn(resolve(folder)).length > 0);
  if (root !== undefined) return resolve(root);
  throw new UserError(
    `There are no tests in ${join(candidates[0] ?? ".", "tests")}. Add a <pipe>.yaml there, or name the folder that holds tests/ with --root.`,
  );
}

function select(paths: readonly string[], only: readonly string[] | undefined): readonly string[] {
  const wanted = only?.map(stemOf);
  const missing = wanted?.filter((name) => !paths.some((path) => stemOf(path) === name)) ?? [];
  if (missing.length > 0) throw new UserError(missing.map((name) => ({ message: `There is no tests/${name}.yaml.` })));
  return paths.filter((path) => wanted?.includes(stemOf(path)) ?? true);
}

/** As in `tb`, `.env.local` overrides `.env`. */
function secretsIn(folder: string): Record<string, string> {
  const files = [".env", ".env.local"].map((name) => join(folder, name)).filter(existsSync);
  return Object.assign({}, ...files.map((file) => parseEnv(decode(readFileSync(file)).text)));
}

const countFailed = (results: readonly TestResult[]): number =>
  results.filter(({ verdict }) => verdict.kind === "failed").length;

function printFile(file: TestFile, results: readonly TestResult[]): void {
  const failures = countFailed(results);
  print(
    `${failures > 0 ? style.red("✗") : style.green("✓")} ${file.pipe} ${style.dim(`${results.length - failures}/${results.length}`)}`,
  );
  for (const { test, verdict } of results) {
    if (verdict.kind === "passed") {
      if (verdict.remark) print(style.dim(`  ${test.name}: ${verdict.remark}`));
      continue;
    }
    const parameters = test.parameters ? [`parameters: ${test.parameters}`] : [];
    const diff = verdict.rows ? formatDiff(verdict.rows.expected, verdict.rows.actual) : [];
    print(`  ${style.red(`✗ ${test.name}`)} ${style.dim(`${file.shown}:${test.line}`)}`);
    for (const line of [...parameters, verdict.reason, ...diff]) print(`    ${line}`);
  }
}

/** `pulumi-tinybird test` */
export async function runTest(sources: readonly string[], options: TestOptions): Promise<void> {
  const { project, datafiles } = await readProject(sources);
  const folder = findRoot(sources, options.root);
  const paths = select(testPathsIn(folder), options.only);
  const hasPipe = (path: string): boolean => project.pipes.some(({ name }) => name === stemOf(path));
  const files = readTestFiles(paths.filter(hasPipe));
  for (const warning of datafiles.warnings) warn(formatProblem(warning));
  const reporter: Reporter = {
    warn: (message) => print(`${style.yellow("warning:")} ${message}`),
    ready: (rows) => note(style.dim(`Built the project and loaded ${rows} fixture ${rows === 1 ? "row" : "rows"}.`)),
    finished: printFile,
  };
  for (const path of paths.filter((candidate) => !hasPipe(candidate))) {
    reporter.warn(`${shownPath(path, process.cwd())} is skipped: the project has no pipe "${stemOf(path)}".`);
  }
  const results = await runTests(
    { ...options, project, vendored: datafiles.vendored, folder, files, secrets: secretsIn(folder) },
    reporter,
  );
  const failures = countFailed(results);
  print(`\n${results.length - failures} passed, ${failures} failed`);
  if (failures > 0 || results.length === 0) process.exitCode = 1;
}
