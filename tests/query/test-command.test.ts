import { readFileSync } from "node:fs";
import { join } from "node:path";
import { formatDiff } from "../../cli/test/diff";
import { endpoint, landing, table, view } from "../local/datafiles";
import { runCli } from "../support/cli";
import { describeCorpus } from "../support/corpus";
import { linkPackages, scratchFolder } from "../support/scratch";

const lastLine = (stdout: string) => stdout.trimEnd().split("\n").at(-1);

const PROJECT = {
  "datasources/events.datasource": landing(["id UInt32", "at DateTime"], 'ENGINE_TTL "at + toIntervalDay(30)"'),
  "datasources/names.datasource": table(["id UInt32", "name String"]),
  "datasources/named.datasource": table(["name String"]),
  "pipes/naming.pipe": view("SELECT name FROM events JOIN names USING id", "named"),
  "endpoints/ids.pipe": endpoint(
    "%\nSELECT id, length({{tb_secret('KEY')}}) AS n FROM events WHERE id >= {{Int8(low, 0)}} ORDER BY id",
  ),
  "endpoints/lent.pipe": endpoint("SELECT sum(n) AS n FROM partner.counts"),
  "vendor/partner/datasources/counts.datasource": landing(["n UInt64"]),
  "vendor/partner/fixtures/counts.sql": "SELECT number AS n FROM numbers(4);",
  ".env": "KEY=a",
  ".env.local": "KEY='abc'",
  "fixtures/events.ndjson": [
    '{"id":1,"at":"2100-01-01 00:00:00"}',
    '{"id":2,"at":"2100-01-01 00:00:00"}',
    '{"id":3,"at":"2001-01-01 00:00:00"}',
    '{"id":"x"}',
  ].join("\n"),
  "fixtures/names.csv": "id,name\r\n1,one\r\n",
  "fixtures/event.ndjson": "{}",
  "tests/gone.yaml": "- name: skipped\n  expected_result: ''",
  "tests/lent.yaml": `\ufeff- name: shared\r\n  parameters: ''\r\n  expected_result: '{"n": 6}'\r\n`,
  "tests/naming.yml": "- name: view\n  parameters:\n  expected_result: |\n    one\n",
  "tests/ids.yaml": `# kept
- name: right
  parameters: ?low=2
  expected_result: |
    {"id":2,"n":3}
- name: expected_error
  parameters: low=x
  expected_http_status: 400
  expected_result: "Template Syntax Error: Error validating 'x' to type Int8"
- name: wrong
  parameters: low=1
  expected_result: |
    {"id":1,"n":3}
    {"id":2,"n":4}
- name: surprise
  parameters: low=300
  expected_result: ''
`,
};

test("reports what passed, what differs and what the fixtures lost", async () => {
  const { code, stdout, stderr } = await runCli(["test"], { cwd: scratchFolder(PROJECT) });
  expect(stderr).toBe("Built the project and loaded 8 fixture rows.\n");
  expect(stdout).toMatch(/warning: fixtures\/events.ndjson: .*1 row in quarantine/);
  expect(stdout).toContain("warning: event.ndjson is not loaded");
  expect(stdout).toContain("warning: The TTL of events (at + toIntervalDay(30)) has expired 1 fixture row.");
  expect(stdout).toContain('warning: tests/gone.yaml is skipped: the project has no pipe "gone".');
  expect(stdout.slice(stdout.indexOf("✗ ids"))).toBe(`✗ ids 2/4
  ✗ wrong tests/ids.yaml:10
    parameters: low=1
    The rows differ.
    - expected, + got
      1 equal row
    - {"id":2,"n":4}
    + {"id":2,"n":3}
      n: expected 4, got 3
  ✗ surprise tests/ids.yaml:15
    parameters: low=300
    Expected status 200, got 400: Template Syntax Error: Error validating '300' to type Int8
✓ lent 1/1
✓ naming 1/1

4 passed, 2 failed
`);
  expect(code).toBe(1);
});

test("--update records the results of a TypeScript project, and --ignore-ttl keeps old rows", async () => {
  const cwd = scratchFolder({
    "analytics.ts": `import { defineDatasource, defineEndpoint, engine, node, t } from "pulumi-tinybird/sdk";
      export const days = defineDatasource("days", { schema: { day: t.date() }, engine: engine.mergeTree({ sortingKey: ["day"], ttl: "day + 1" }) });
      export const all = defineEndpoint("all_days", { nodes: [node({ name: "n", sql: "SELECT day FROM days" })], output: { day: t.date() } });`,
    "fixtures/days.ndjson": '{"day":"2001-01-01"}',
    "tests/all_days.yaml": "# kept\n- name: new\n  expected_result: ''\n",
    "tests/other.yaml": "not a list",
  });
  linkPackages(cwd);
  const { code, stdout } = await runCli(["test", "analytics.ts", "--update", "--ignore-ttl", "--only", "all_days"], {
    cwd,
  });
  expect([code, lastLine(stdout)]).toEqual([0, "1 passed, 0 failed"]);
  expect(readFileSync(join(cwd, "tests/all_days.yaml"), "utf8")).toBe(
    '# kept\n- name: new\n  expected_result: |\n    {"day":"2001-01-01"}\n',
  );
});

test("every malformed test is reported with its file and line", async () => {
  const files = {
    "a.pipe": endpoint("SELECT 1"),
    "b.pipe": endpoint("SELECT 1"),
    "tests/a.yaml": "- name: a\n  parameters: [",
    "tests/b.yaml": "- name: a\n- name: b\n  expected_result:\n    - x",
  };
  const { code, output } = await runCli(["test"], { cwd: scratchFolder(files) });
  expect(output).toMatch(
    /tests\/a.yaml:2: This is not valid YAML[^]*tests\/b.yaml:2: The expected_result of "b" must be text/,
  );
  expect(code).toBe(1);
});

test("a diff falls back in step after a missing row and an extra one", () => {
  expect(formatDiff(["a", "b", "c", "d"], ["a", "c", "d", "e"])).toEqual([
    "- expected, + got",
    "  1 equal row",
    "- b",
    "  2 equal rows",
    "+ e",
  ]);
});

describeCorpus("the tests of real projects, whose rows came from Tinybird", (folder) => {
  test.each([
    ["ghost", 318],
    ["polar", 12],
  ])("%s", async (project, cases) => {
    const { code, stdout } = await runCli(["test", join(folder, project)], { cwd: scratchFolder() });
    expect([code, lastLine(stdout)]).toEqual([0, `${cases} passed, 0 failed`]);
  });
});
