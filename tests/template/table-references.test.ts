import type { PipeModel } from "../../sdk/schema/model";
import {
  fullName,
  leftmostReference,
  leftmostTable,
  pipeDependencies,
  tableFunctions,
  tableReferences,
} from "../../sdk/schema/sql/table-references";
import { pipe } from "./models";

const names = (sql: string) => tableReferences(sql, { template: true }).map(fullName);

test.each([
  ["SELECT * FROM a", ["a"]],
  [
    "select * from a x, `b c` AS y, db.c join d using (k, j) left join e on f(x, y) = 1, g",
    ["a", "b c", "db.c", "d", "e", "g"],
  ],
  ["SELECT * FROM (SELECT 1 FROM a) s, b GROUP BY x, y ORDER BY x, y", ["a", "b"]],
  ["SELECT 'FROM a', /* FROM b */ 1 -- FROM c\nFROM d", ["d"]],
  ["SELECT extract(DAY FROM t), trim(BOTH 'x' FROM s), substring((s) FROM n), substring('a' FROM n) FROM a", ["a"]],
  ["SELECT x IS DISTINCT FROM y, t.from FROM a ORDER BY d WITH FILL FROM lo TO hi", ["a"]],
  ["SELECT * FROM a ARRAY JOIN xs AS x, ys LEFT ARRAY JOIN zs JOIN b ON 1", ["a", "b"]],
  ["WITH c AS (SELECT * FROM a), d AS (SELECT * FROM c) SELECT * FROM d, b", ["a", "b"]],
  ["WITH a AS (SELECT * FROM a) SELECT * FROM a", ["a"]],
  ["WITH RECURSIVE r AS (SELECT 1 UNION ALL SELECT n + 1 FROM r) SELECT * FROM r", []],
  ["SELECT * FROM (WITH c AS (SELECT 1) SELECT * FROM c), c", ["c"]],
  ["WITH c(x) AS (SELECT 1) SELECT * FROM c UNION ALL SELECT * FROM c", []],
  ["WITH [1] AS xs SELECT 1 FROM a WHERE x IN xs AND y NOT IN b AND z IN f(1) AND w IN (p, q)", ["a", "b"]],
  ["SELECT joinGet('j', 'v', k), position(x IN y) FROM a", ["j", "a"]],
  ["SELECT * FROM settings JOIN format ON format('{}', 1) = x, final", ["settings", "format", "final"]],
  ["FROM a SELECT x, y", ["a"]],
  ["DESCRIBE TABLE a", ["a"]],
  ["DESCRIBE (SELECT * FROM a)", ["a"]],
  ["SELECT * FROM {% if x %}a{% elif y %}b{% else %}(SELECT 1 FROM c){% end %} t WHERE 1", ["a", "b", "c"]],
  ["SELECT 1 {% if x %} FROM a WHERE (1 {% else %} FROM b WHERE (2 {% end %}) AND y IN c", ["a", "b", "c"]],
  ["SELECT 1 FROM {% if x %}a{% end %} {% if not x %}b{% end %}", ["a", "b"]],
  ["SELECT 1 FROM {{table('a')}} JOIN {{symbol(t)}} x ON 1", ["a"]],
])("%s", (sql, expected) => {
  expect(names(sql)).toEqual(expected);
});

test("a reference has its span, alias and modifiers", () => {
  const sql = "SELECT 1 FROM db.a AS x FINAL SAMPLE 1/10 WHERE 1";
  const [reference] = tableReferences(sql);
  expect(reference).toEqual({
    name: "a",
    database: "db",
    position: "from",
    alias: "x",
    start: 14,
    end: 18,
    modifiers: { start: 24, end: 41 },
  });
});

test("table functions are apart", () => {
  const sql = "SELECT 1 FROM numbers(3) n, a JOIN (SELECT * FROM url('x', CSV)) ON 1";
  expect(tableFunctions(sql).map(({ name }) => name)).toEqual(["numbers", "url"]);
  expect(names(sql)).toEqual(["a"]);
});

test.each([
  ["SELECT (SELECT max(x) FROM b) FROM a JOIN c ON 1", "a"],
  ["WITH x AS (SELECT 1 FROM b), y AS (SELECT 1 FROM (SELECT 1 FROM a)) SELECT 1 FROM y, x", "a"],
  ["(SELECT 1 FROM a) UNION ALL (SELECT 1 FROM b)", "a"],
  ["SELECT 1 FROM numbers(1), a", undefined],
])("left-most table of %s", (sql, expected) => {
  expect(leftmostReference(sql)?.name).toBe(expected);
});

test("a pipe's dependencies leave out its nodes", () => {
  const model = pipe("p", { events: "SELECT * FROM events WHERE x IN tags", last: "SELECT * FROM events, other" });
  expect(pipeDependencies(model)).toEqual(["events", "tags", "other"]);
  expect(pipeDependencies(model, (name) => name !== "tags")).toEqual(["events", "other"]);
});

test("the left-most table is followed through nodes and pipes", () => {
  const pipes: PipeModel[] = [pipe("base", { n: "SELECT * FROM events" })];
  const view = pipe("view", {
    side: "SELECT * FROM users",
    main: "SELECT * FROM base",
    out: "SELECT * FROM main, side",
  });
  expect(leftmostTable(view, pipes)).toBe("events");
  expect(leftmostTable(view)).toBe("base");
});
