import { mustSucceed, root, start } from "../support/process";

const CASES: [file: string, code: string, allowed: boolean][] = [
  ["cli/a.ts", 'import "../local/index";', true],
  ["cli/a.ts", 'import "@pulumi/pulumi/automation";', false],
  ["provider/resources/hooks/a.ts", 'import "@pulumi/pulumi"; import "../../api";', true],
  ["provider/resources/a.ts", 'void import("../../local/index.js");', false],
  ["provider/plan/a.ts", 'export * from "../api";', false],
  ["local/a.ts", 'require("../provider/api/index");', false],
  ["local/a.ts", 'import "../provider/plan";', true],
  ["sdk/datafile/a.ts", 'import "../template";', true],
  ["sdk/client/a.ts", 'import "node:zlib";', false],
  ["sdk/schema/a.ts", 'import "zod";', true],
  ["sdk/schema/a.ts", 'export type A = import("../client").A;', false],
];

// ESLint loads its config as an ES module, which jest's sandbox cannot.
const LINT = `
  const eslint = new (require("eslint").ESLint)();
  const isAllowed = async ([filePath, code]) =>
    (await eslint.lintText(code, { filePath }))[0].messages.every((each) => each.ruleId !== "project/layers");
  Promise.all(JSON.parse(process.argv[1]).map(isAllowed)).then((all) => console.log(JSON.stringify(all)));`;

test("the lint rule lets imports point downwards only", async () => {
  const run = start(process.execPath, ["-e", LINT, JSON.stringify(CASES)], { cwd: root, env: {} });
  const verdicts: boolean[] = JSON.parse(mustSucceed(await run.done));
  expect(CASES.map(([file, code], index) => [file, code, verdicts[index]])).toEqual(CASES);
});
