import { readFileSync } from "node:fs";
import { join } from "node:path";
import { formatPart, formatPlan, planToJson, planToMarkdown } from "../../provider/plan";
import { CODES } from "../../provider/plan/codes";
import { sizeText } from "../../provider/plan/words";
import { datasourceIn, endpoint, hinted, key, plan, table, view } from "./models";

const readers = (user: string) => [
  table("sessions", "hits UInt64"),
  view("sessions_mv", "sessions", "SELECT count() AS hits FROM events"),
  endpoint("top_users", `SELECT uniq(session_id) AS sessions, any(${user}) AS who FROM events`),
  endpoint("totals", "SELECT sum(hits) AS hits FROM sessions"),
  endpoint("unrelated", "SELECT 1 AS one"),
];
const example = plan(
  [table("events", "timestamp DateTime, session_id String, user String", key("timestamp")), ...readers("user")],
  [
    hinted(
      table(
        "events",
        "timestamp DateTime, session_id UUID, user_id String, country String DEFAULT ''",
        key("timestamp"),
      ),
      {
        user_id: { renamedFrom: "user" },
      },
    ),
    ...readers("user_id"),
  ],
  {
    sizes: { events: { rows: 1_204_311, bytes: 84_120_000 } },
    probes: { "events.datasource": { kind: "rows", rows: [{ tb_rows_fails_1: 37, tb_sample_fails_1: "abc" }] } },
  },
);
const page = (name: string) => readFileSync(join(__dirname, "../../docs", name), "utf8");

test("a datasource's part reads as the manual shows it", () => {
  const text = formatPart(datasourceIn(example, "events"));
  expect(text?.split("\n")).toEqual([
    "events: REWRITE and backfill, 1.2M rows (84 MB)",
    "  ~ session_id  String -> UUID     needs a rewrite",
    "  ~ user -> user_id                renamed",
    "  + country     String DEFAULT ''",
    "  forward query (generated): SELECT timestamp, CAST(session_id, 'UUID') AS session_id, user AS user_id, CAST('', 'String') AS country",
    "  data lost: none",
    `  error TB201: 37 rows cannot become UUID (such as 'abc') in session_id. Add .castOrDefault() or .migrate("<expression>").`,
    "  downstream: sessions is rebuilt from its view; top_users reads session_id and user_id",
  ]);
  expect(page("evolution.md")).toContain(text);
});

test("what does not change says nothing", () => {
  expect(example.pipes.filter((part) => formatPart(part) !== undefined).map(({ name }) => name)).toEqual(["top_users"]);
  expect(formatPlan(example)).toMatch(/\n\n2 to update\. Blocked by 1 error\.$/);
});

test.each([
  [{ rows: 1 }, "1 row"],
  [{ rows: 9999, bytes: 999 }, "9,999 rows (999 B)"],
  [{ rows: 999_999, bytes: 999_999_999 }, "1M rows (1 GB)"],
  [{ rows: 0, bytes: 0 }, "0 rows"],
  [{}, undefined],
])("the size %j reads %s", (size, text) => {
  expect(sizeText(size)).toBe(text);
});

test("JSON holds no model", () => {
  expect(JSON.stringify(planToJson(example))).not.toContain('"deploy"');
  expect(planToJson(example)).toMatchObject({
    blocked: true,
    datasources: [{ copies: { rows: 1_204_311 } }, { method: "rebuild" }],
  });
});

describe("Markdown", () => {
  test("draws the affected lineage, and only that", () => {
    const graph = /```mermaid\n([^]*?)```/.exec(planToMarkdown(example))?.[1] ?? "";
    const labels = new Map([...graph.matchAll(/(n\d+)\W+"(.*)"/g)].map(([, id, label]) => [id, label]));
    expect(
      [...graph.matchAll(/(n\d+) --> (n\d+)/g)].map(([, from, to]) => `${labels.get(from)} > ${labels.get(to)}`),
    ).toEqual([
      "events: rewrite > sessions_mv",
      "events: rewrite > top_users: update",
      "sessions_mv > sessions: rebuild",
      "sessions: rebuild > totals",
    ]);
  });

  test("keeps row values and SQL as text", () => {
    const sample = "<img src=x> @here **a|b** [x](y)";
    const result = plan([table("events", "id String")], [table("events", "id UUID, note String DEFAULT '```'")], {
      probes: { "events.datasource": { kind: "rows", rows: [{ tb_rows_fails_0: 1, tb_sample_fails_0: sample }] } },
    });
    const markdown = planToMarkdown(result);
    expect(markdown).toContain("&#60;img src=x> &#64;&#8203;here \\*\\*a\\|b\\*\\* \\[x\\](y)");
    expect(markdown).toContain("````sql\n");
  });

  test("fits a pull-request comment however large the plan, errors first", () => {
    const many = (type: string) => Array.from({ length: 1000 }, (_, at) => table(`events_${at}`, `n ${type}`));
    const markdown = planToMarkdown(plan([...many("Int8"), table("last", "n Int8")], many("Int16")));
    expect(markdown.length).toBeLessThan(65_536);
    expect(markdown).toContain('allowDataLoss: ["last"]');
    expect(markdown).toMatch(/#### last: DROP[^]*And \d+ more resources/);
  });
});

test("the page of findings has a section for each code, and for no other", () => {
  expect([...page("findings.md").matchAll(/^### (TB\d+)/gm)].map(([, code]) => code)).toEqual(Object.values(CODES));
});
