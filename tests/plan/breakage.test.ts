import { formatPlan, planProject } from "../../provider/plan";
import { Lineage } from "../../provider/plan/lineage";
import { outputColumns } from "../../provider/plan/pipes/output-columns";
import { wordsOf } from "../../provider/plan/tables/downstream";
import { loadDatafiles } from "../../sdk/datafile";
import { tableColumns } from "../../sdk/schema/kafka-columns";
import type { PipeModel, ResourceModel } from "../../sdk/schema/model";
import { projectOf } from "../../sdk/schema/project-model";
import { describeCorpus } from "../support/corpus";
import { codesIn, endpoint, findingsIn, hinted, pipe, plan, said, table, verdict, view } from "./models";

const events = table("events", "ts DateTime, user String, n Int64");
const top = (sql: string, ...lines: string[]) => endpoint("top", sql, ...lines);

test.each<[string, string[] | undefined]>([
  ["SELECT a, t.b, c AS d, f(x, y) e, `g h` FROM t", ["a", "b", "d", "e", "g h"]],
  [
    "SELECT DISTINCT count(), ts + INTERVAL 1 DAY AS next, CASE WHEN 1 THEN 2 END kind FROM events",
    ["count()", "next", "kind"],
  ],
  ["SELECT * EXCEPT (n), 1 AS one FROM events FINAL WHERE 1", ["ts", "user", "one"]],
  ["WITH 2 AS k, recent AS (SELECT user, n * k AS twice FROM events) SELECT r.* FROM recent r", ["user", "twice"]],
  ["SELECT * FROM (SELECT extract(year FROM ts) AS y FROM events) UNION ALL SELECT 1 AS other", ["y"]],
  ["SELECT user, -- who, and\n 1 AS limit FROM events", ["user", "limit"]],
  ["SELECT * FROM events JOIN other USING user", undefined],
  ["SELECT COLUMNS('^u') FROM events", undefined],
  ["SELECT * FROM tinybird.pipe_stats_rt", undefined],
])("the columns of %s", (sql, names) => {
  expect(outputColumns(new Lineage(projectOf([events])), top(sql))).toEqual(names);
});

describe("a view and its target", () => {
  const totals = (columns: string) => table("totals", columns);
  const sums = view("totals_mv", "totals", "SELECT user, sum(n) AS total FROM events GROUP BY user");
  const live = [events, totals("user String, total Int64"), sums];

  test("the missing and the extra column are named", () => {
    const result = plan([events], [events, totals("user String, amount Int64"), sums]);
    expect(said(result, "TB401")).toContain(
      "totals_mv does not yield amount, which totals has, and yields total, which totals does not have",
    );
    expect(result.blocked).toBe(true);
  });

  test("a column added to the target alone is missing, unless it has a default", () => {
    const adding = (column: string) =>
      codesIn(plan(live, [events, totals(`user String, total Int64, ${column}`), sums]));
    expect([adding("hits UInt64"), adding("hits UInt64 DEFAULT 1")]).toEqual([["error TB401"], ["warning TB401"]]);
  });

  test("a column added upstream of SELECT * is extra", () => {
    const mirror = [{ ...events, name: "mirror" }, view("mirror_mv", "mirror", "SELECT * FROM events")];
    const wider = table("events", "ts DateTime, user String, n Int64, country String");
    expect(said(plan([events, ...mirror], [wider, ...mirror]), "TB401")).toContain("yields country");
  });

  test("a mismatch that is live already stops nothing", () => {
    const wider = totals("user String, total Int64, hits UInt64");
    expect(codesIn(plan([events, wider, sums], [events, { ...wider, description: "new" }, sums]))).toEqual([]);
  });
});

describe("an endpoint's callers", () => {
  const inner = (sql: string) => pipe("inner_pipe", sql);

  test.each<[string, PipeModel[], PipeModel[], string[]]>([
    ["removed", [top("SELECT 1 AS a")], [], ["warning TB402"]],
    ["no longer published", [top("SELECT 1 AS a")], [pipe("top", "SELECT 1 AS a")], ["warning TB402"]],
    ["a plain pipe removed", [inner("SELECT 1 AS a")], [], []],
    ["a column lost", [top("SELECT user, n FROM events")], [top("SELECT user FROM events")], ["warning TB403"]],
    ["a column gained", [top("SELECT user FROM events")], [top("SELECT user, n FROM events")], []],
    [
      "an optional column lost",
      [top("SELECT user {% if defined(x) %}, n {% end %} FROM events")],
      [top("SELECT user FROM events")],
      ["warning TB403"],
    ],
    [
      "a column lost upstream",
      [inner("SELECT 1 AS a, 2 AS b"), top("SELECT * FROM inner_pipe")],
      [inner("SELECT 1 AS a"), top("SELECT * FROM inner_pipe")],
      ["warning TB403"],
    ],
    ["a required parameter", [top("SELECT 1 AS a")], [top("SELECT {{ Int32(x) }} AS a")], ["warning TB404"]],
    [
      "a default taken away",
      [top("SELECT {{ Int32(x, 1) }} AS a")],
      [top("SELECT {{ Int32(x) }} AS a")],
      ["warning TB404"],
    ],
    ["an optional parameter", [top("SELECT 1 AS a")], [top("SELECT {{ Int32(x, 1) }} AS a")], []],
    [
      "a parameter required upstream",
      [inner("SELECT 1 AS a"), top("SELECT a FROM inner_pipe")],
      [inner("SELECT {{ Int32(x) }} AS a"), top("SELECT a FROM inner_pipe")],
      ["warning TB404"],
    ],
  ])("%s", (_, before, after, codes) => {
    const result = plan([events, ...before], [events, ...after]);
    expect(codesIn(result)).toEqual(codes);
    for (const { message } of findingsIn(result)) expect(message).toMatch(/^Breaking for its callers/);
  });
});

describe("what a change takes from under a pipe", () => {
  const renamed = hinted(table("events", "ts DateTime, user_id String, n Int64"), { user_id: { renamedFrom: "user" } });
  const people = table("people", "user String");

  test.each([
    ["SELECT user FROM events", true],
    ["SELECT count() AS c FROM events e WHERE e.user = {{ String(x, '') }}", true],
    ["SELECT lower(user) AS user FROM events", true],
    ["SELECT lower(user) AS user FROM (SELECT user_id AS user FROM events)", false],
    ["SELECT user_id AS user FROM events ORDER BY user", false],
    ["SELECT 'user' AS a, {{ String(user, '') }} AS b, user() AS c FROM events", false],
    ["SELECT arrayMap(user -> user + 1, [n]) AS a FROM events", false],
    ["SELECT user FROM events JOIN people ON user_id = user", false],
  ])("%s breaks: %s", (sql, breaks) => {
    const result = plan([events, people, top(sql)], [renamed, people, top(sql)]);
    expect(said(result, "TB406").includes("top reads events.user")).toBe(breaks);
    expect(result.blocked).toBe(breaks);
  });

  test("someone else's pipe blocks the plan even when the server's check passes", () => {
    const theirs = top("SELECT n FROM events {% if defined(x) %} WHERE user = '' {% end %}");
    const server = verdict({ datasources: { changed: ["events"] } });
    expect(codesIn(plan([events, theirs], [renamed, theirs], { server, foreign: new Set(["top.pipe"]) }))).toContain(
      "error TB406",
    );
  });

  test.each<[string, ResourceModel]>([
    ["reads", top("SELECT n FROM events")],
    ["writes to", view("top", "events", "SELECT now() AS ts, user, 1 AS n FROM people")],
  ])("a datasource that a pipe %s cannot go", (_, user) => {
    const result = plan([events, people, user], [people, user], { allowDataLoss: ["events"] });
    expect(said(result, "TB405")).toContain("top still uses events.datasource");
    expect(result.blocked).toBe(true);
  });

  test("producers hear of a new required field", () => {
    const withPath = (column: string) => table("events", `ts DateTime \`json:$.ts\`${column}`);
    const adding = (column: string) => said(plan([withPath("")], [withPath(column)]), "TB414");
    expect(adding(", n Int8 `json:$.n`")).toContain("Events without $.n will go to quarantine");
    expect(adding(", n Int8 `json:$.n` DEFAULT 0") + adding(", n Nullable(Int8) `json:$.n`")).toBe("");
  });
});

describe("templates", () => {
  test.each<[PipeModel, string, RegExp]>([
    [top("SELECT 1\n{% if defined(x) %}\nWHERE 1"), "TB407", /^node "result", line 2/],
    [{ ...top("SELECT {{ Int32(x, 1) }} AS a"), contract: { params: [] } }, "TB408", /"x" is used but not declared/],
    [
      view("top", "events", "SELECT * FROM events WHERE n = {{ Int32(x) }}"),
      "TB409",
      /materialized view cannot have the parameter "x"/,
    ],
  ])("case %#: an error in ours, and nothing in someone else's", (model, code, message) => {
    const result = plan([events], [events, model]);
    expect(said(result, code)).toMatch(message);
    expect(result.blocked).toBe(true);
    expect(said(plan([events], [events, model], { foreign: new Set(["top.pipe"]) }), code)).toBe("");
  });
});

describe("declared outputs", () => {
  const declared = { ...top("SELECT n FROM events"), contract: { output: [{ name: "n", type: "Int64" }] } };

  test("are probed when the declaration may be new, and not when nothing near them changed", () => {
    expect(plan([events, top("SELECT n FROM events")], [events, declared]).probes.map(({ key }) => key)).toEqual([
      "top.pipe",
    ]);
    expect(plan([events, declared], [events, declared, table("other", "n Int8")]).probes).toEqual([]);
  });

  test("are not checked when the probe fails", () => {
    const result = plan([events], [events, declared], {
      probes: { "top.pipe": { kind: "failed", reason: "no DESCRIBE here" } },
    });
    expect([said(result, "TB411"), result.blocked]).toEqual([
      "Its declared output was not checked: no DESCRIBE here",
      false,
    ]);
  });

  test("an undeclared column is only a warning", () => {
    const rows = [
      { name: "n", type: "Int32" },
      { name: "more", type: "String" },
    ];
    expect(codesIn(plan([events], [events, declared], { probes: { "top.pipe": { kind: "rows", rows } } }))).toEqual([
      "warning TB412",
    ]);
  });
});

test("tokens show the access that they gain and lose", () => {
  const sql = "SELECT 1 AS a";
  const result = plan(
    [top(sql, "TOKEN app READ", "TOKEN old READ"), endpoint("next", sql)],
    [top(sql), endpoint("next", sql, "TOKEN app READ", "TOKEN fresh READ")],
  );
  expect(result.tokens.map(({ name, action }) => `${name} ${action}`)).toEqual([
    "app update",
    "fresh create",
    "old delete",
  ]);
  expect(formatPlan(result)).toContain("token app: UPDATE\n  + READ next  access gained\n  - READ top   access lost");
  expect(said(result, "TB413")).toContain("The token old has no access left");
});

describeCorpus("real projects", (folder) => {
  test.each(["ghost", "polar", "autumn", "web-analytics-starter-kit", "org-metrics-exporter", "flagix"])(
    "%s",
    (name) => {
      const load = () => projectOf(loadDatafiles([name], { cwd: folder }).resources.map(({ model }) => model));
      const [live, desired] = [load(), load()];
      const errors = (result: ReturnType<typeof plan>) =>
        findingsIn(result).filter(({ severity }) => severity === "error");
      expect(errors(planProject({ live: projectOf([]), desired }))).toEqual([]);
      expect(formatPlan(planProject({ live, desired }))).toBe("No changes.");

      // A column that never was cannot be missed, whatever word of the project's SQL it is named after.
      const words = [...new Set(desired.pipes.flatMap((model) => [...wordsOf(model)]))];
      const withWords = live.datasources.map((model) => {
        const unused = words.filter((word) => !tableColumns(model).some((column) => column.name === word));
        return { ...model, columns: [...model.columns, ...unused.map((word) => ({ name: word, type: "Int8" }))] };
      });
      expect(said(planProject({ live: { ...live, datasources: withWords }, desired }), "TB406")).toBe("");

      const described = {
        ...desired,
        datasources: desired.datasources.map((model) => ({ ...model, description: "new" })),
      };
      const result = planProject({ live, desired: described });
      expect(errors(result)).toEqual([]);
      expect(result.datasources.filter(({ method }) => method !== "none")).toEqual([]);
    },
  );
});
