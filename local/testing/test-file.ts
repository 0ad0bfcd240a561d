import { readFileSync } from "node:fs";
import { basename, extname } from "node:path";
import { isMap, isSeq, LineCounter, parseDocument, type Document, type YAMLMap } from "yaml";
import { decode } from "../../sdk/datafile/load/decode";
import { shownPath } from "../../sdk/datafile/load/read-text";
import { UserError, type Problem } from "../../sdk/schema/user-error";

/** One entry of a `tests/<pipe>.yaml`. */
export interface TestCase {
  readonly name: string;
  readonly line: number;
  /** A query string. */
  readonly parameters: string;
  /** NDJSON, or the message of an expected error. */
  readonly expectedResult?: string;
  readonly expectedStatus?: number;
  /** Where it stands in the document, for updating it. */
  readonly entry: YAMLMap;
}

export interface TestFile {
  readonly path: string;
  /** The path as messages show it. */
  readonly shown: string;
  readonly pipe: string;
  readonly cases: readonly TestCase[];
  readonly document: Document;
}

const SHAPE = "a list of tests, each with name, parameters and expected_result";

/** As `tb` reads them: the query of a URL, or a query string alone. */
function queryOf(parameters: unknown): string | undefined {
  if (typeof parameters === "string") return (parameters.split("?")[1] ?? parameters).trim();
  const entries = Object.entries(parameters ?? {});
  const isFlat = !Array.isArray(parameters) && entries.every(([, value]) => typeof value === "string");
  return isFlat ? String(new URLSearchParams(entries)) : undefined;
}

function caseOf(entry: YAMLMap, fields: Readonly<Record<string, unknown>>, line: number): TestCase | string {
  const { name, expected_result: expectedResult, expected_http_status: status } = fields;
  const parameters = queryOf(fields.parameters);
  if (typeof name !== "string" || !name) return "The test has no name.";
  if (parameters === undefined) return `The parameters of "${name}" must be a query string, such as a=1&b=2.`;
  if (expectedResult !== undefined && typeof expectedResult !== "string") {
    return `The expected_result of "${name}" must be text: write "expected_result: |" and one row on each line below it.`;
  }
  if (status !== undefined && !/^\d{3}$/.test(String(status)))
    return `The expected_http_status of "${name}" must be a number, such as 400.`;
  return {
    name,
    line,
    parameters,
    expectedResult,
    expectedStatus: status === undefined ? undefined : Number(status),
    entry,
  };
}

function readTestFile(path: string, report: (problem: Problem) => void): TestFile {
  const file = shownPath(path, process.cwd());
  const lineCounter = new LineCounter();
  const lineOf = (offset = 0): number => lineCounter.linePos(offset).line;
  // Every scalar stays text, so that `parameters: 010` or `name: no` is what it looks like.
  const options = { lineCounter, schema: "failsafe", merge: true, uniqueKeys: false, prettyErrors: false };
  const { text } = decode(readFileSync(path));
  const document = parseDocument(text, options);
  const hint = /^\t/m.test(text) ? ". Indent with spaces, not tabs." : "";
  const [error] = document.errors;
  const { contents } = document;
  if (error) report({ file, line: lineOf(error.pos[0]), message: `This is not valid YAML: ${error.message}${hint}` });
  else if (contents && !isSeq(contents)) report({ file, line: 1, message: `The file must be ${SHAPE}.` });
  const cases = (!error && isSeq(contents) ? contents.items : []).flatMap((entry) => {
    const line = lineOf(entry.range[0]);
    const result = isMap(entry) ? caseOf(entry, entry.toJS(document), line) : `The file must be ${SHAPE}.`;
    if (typeof result !== "string") return result;
    report({ file, line, message: result });
    return [];
  });
  return { path, shown: file, pipe: basename(path, extname(path)), cases, document };
}

/** Reads test files, and throws the problems of all of them at once. */
export function readTestFiles(paths: readonly string[]): TestFile[] {
  const problems: Problem[] = [];
  const files = paths.flatMap((path) => {
    try {
      return readTestFile(path, (problem) => problems.push(problem));
    } catch (error) {
      const found = error instanceof UserError ? error.problems : [{ message: (error as Error).message }];
      problems.push(...found.map((problem) => ({ ...problem, file: shownPath(path, process.cwd()) })));
      return [];
    }
  });
  if (problems.length > 0) throw new UserError(problems);
  return files;
}
