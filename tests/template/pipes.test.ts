import type { PipeModel } from "../../sdk/schema/model";
import { projectOf } from "../../sdk/schema/project-model";
import { compilePipe, describeSql, lintPipe, pipeParams, templateParams } from "../../sdk/template";
import { datasource, pipe } from "./models";

const events = datasource("events", { id: "Int32", tags: "Array(String)" });
const oneLine = (sql: string) => sql.replace(/\s+/g, " ").replaceAll("( ", "(").replaceAll(" )", ")");

describe("parameters", () => {
  test.each([
    ["{{Int32(x, 10, description='Rows')}}", { type: "Int32", required: false, default: 10, description: "Rows" }],
    ["{{String(x, 'a', required=True)}}", { type: "String", required: false, default: "a" }],
    ["{{String(x, required=False)}}", { type: "String", required: true }],
    ["{{x}}", { type: "String", required: true }],
    ["{% if x == 'a' %}1{% end %}", { type: "String", required: false }],
    ["{% if defined(x) %}{{Date(x, required=True)}}{% end %}", { type: "Date", required: false }],
    ["{% if defined(x) and Int8(x) > 1 %}1{% end %}", { type: "Int8", required: false }],
    ["{% if not defined(x) %}{{error('no')}}{% end %}", { type: "String", required: true }],
    ["{% if 1 %}{{Int8(x)}}{% else %}{{Int8(x)}}{% end %}", { type: "Int8", required: true }],
    ["{{Array(x, 'UInt8', '1,2')}}", { type: "Array", elementType: "UInt8", required: false, default: "1,2" }],
    ["{{Array(x, String, defined=False)}}", { type: "Array", elementType: "String", required: false }],
    ["{{String(x)}} {{Int8(x)}}", { type: "Int8", required: true }],
    ["{{day_diff('2030-01-01', x)}}", { type: "Date", required: true }],
    ["{{column(x, 'id')}}", { type: "column", required: false, default: "id" }],
    ["{{Boolean(x, false)}}", { type: "Boolean", required: false, default: false }],
    ["{{Int64(x, -9007199254740993)}}", { type: "Int64", required: false, default: "-9007199254740993" }],
    ["{% set d = 5 %}{{Int8(x, d)}}", { type: "Int8", required: false }],
    ["{{Int8(x, 1)}}{% if defined(x) %}{{Int8(x)}}{% end %}", { type: "Int8", required: false }],
    [
      "{% for i in JSON(x, '[]') %}{{i}}{{loop.first}}{{[c for c in i]}}{% end %}",
      { type: "JSON", required: false, default: "[]" },
    ],
  ])("of %s", (source, param) => {
    expect(templateParams(source)).toEqual([{ name: "x", ...param }]);
  });

  test("cascade from the pipes that a pipe reads, and are required only where it always reads them", () => {
    const top = pipe("top", { out: "%SELECT {{Int8(a, 1)}} FROM base {% if a %}, extra{% end %}" });
    const project = projectOf([
      top,
      pipe("base", { n: "%SELECT {{String(site)}}" }),
      pipe("extra", { n: "%SELECT {{String(b)}} FROM top" }),
    ]);
    expect(pipeParams(project, top).map(({ name, required }) => [name, required])).toEqual([
      ["a", false],
      ["site", true],
      ["b", false],
    ]);
  });
});

describe("compilePipe", () => {
  const compile = (model: PipeModel, others: PipeModel[] = [], params = {}) =>
    compilePipe(projectOf([events, model, ...others]), model, { params, table: ({ name }) => `db.${name}_1` });

  test("inlines nodes and pipes under their names, with one set of parameters", () => {
    const base = pipe("base", { events: "%SELECT * FROM events FINAL WHERE id = {{Int(n)}};" });
    const top = pipe("top", {
      unused: "%{{error('never')}}",
      a: "SELECT id FROM base b FINAL",
      out: "%SELECT a.id FROM a WHERE id IN a AND 'x' IN tags LIMIT {{Int(n)}}",
    });
    const a = "(SELECT id FROM (SELECT * FROM db.events_1 AS `events` FINAL WHERE id = 3) b)";
    expect(oneLine(compile(top, [base], { n: "3" }))).toBe(
      `SELECT a.id FROM ${a} AS \`a\` WHERE id IN (SELECT * FROM ${a}) AND 'x' IN tags LIMIT 3`,
    );
  });

  test("a node may end in a comment", () => {
    expect(compile(pipe("p", { a: "SELECT 1 -- one", b: "SELECT * FROM a" }))).toBe(
      "SELECT * FROM (\nSELECT 1 -- one\n) AS `a`",
    );
  });

  test("an error names the pipe, the node and the line where it is", () => {
    const base = pipe("base", { n: "%SELECT\n{{Int8(x)}}" });
    expect(() => compile(pipe("top", { out: "SELECT * FROM base" }), [base], { x: "a" })).toThrow(
      `pipe "base": node "n", line 2: Error validating 'a' to type Int8`,
    );
  });

  test("refuses a cycle, and nodes that double at every step", () => {
    expect(() => compile(pipe("a", { n: "SELECT * FROM b" }), [pipe("b", { m: "SELECT * FROM a" })])).toThrow(
      "a.n -> b.m -> a.n",
    );
    const nodes = Array.from({ length: 40 }, (_, at) => [
      `n${at}`,
      at ? `SELECT * FROM n${at - 1}, n${at - 1} x` : "SELECT 1",
    ]);
    expect(() => compile(pipe("p", Object.fromEntries(nodes)))).toThrow("the SQL is longer than");
  });
});

test("describeSql needs no table", () => {
  const model = pipe("p", {
    n: "%SELECT id {% if defined(x) %}, tags{% end %} FROM events FINAL PREWHERE id > 1 WHERE id < 5",
  });
  expect(oneLine(describeSql(projectOf([events, model]), model, { allParams: true }))).toBe(
    "DESCRIBE (SELECT id , tags FROM null('`id` Int32, `tags` Array(String)') AS `events` WHERE id > 1 AND id < 5)",
  );
});

describe("lintPipe", () => {
  const view = { role: { kind: "materialized", datasource: "events" } } as const;
  const hourly = { role: { kind: "copy", datasource: "events", schedule: "0 * * * *" } } as const;
  const base = pipe("base", { n: "%SELECT {{Int8(x, 1)}}" });
  const strict = pipe("strict", { n: "%SELECT {{Int8(x)}}" });
  const lint = (sql: string, rest: Partial<PipeModel>) => {
    const model = pipe("p", { n: sql }, rest);
    return lintPipe(projectOf([events, base, strict, model]), model).map(
      ({ severity, kind, message }) => `${severity} ${kind} ${message}`,
    );
  };

  test.each<[string, Partial<PipeModel>, string]>([
    ["%SELECT 1\n{% if x %}", {}, 'error syntax node "n", line 2: {% if %} has no {% end %}'],
    [
      "%SELECT 1 {% if defined(x) %}\n{{string(x)}}{% end %}",
      {},
      "line 2: 'string' is not a valid function: write String",
    ],
    ["%SELECT {{Int8(x, 300)}}", {}, "Error validating '300' to type Int8"],
    ["%SELECT {{String(q)}}", {}, '"q" can not be used'],
    ["%{% if defined(x) %}SELECT 1{% end %}", {}, "gives no SQL"],
    ["SELECT {{Int8(x)}}", {}, "put a % on its first line"],
    ["%SELECT 1, {{tb_secret('k')}} AS k", {}, "error selected-secret"],
    [
      "%SELECT\n{{Int8(x)}}, {{Int8(x)}}",
      { contract: { params: [] } },
      'error undeclared-param node "n", line 2: the parameter "x"',
    ],
    ["%SELECT {{Int8(x, 1)}}", view, "error param-in-view"],
    ["SELECT * FROM strict", view, 'error param-in-view node "strict.n"'],
    ["%SELECT {{Int8(x)}}", hourly, "error param-in-schedule"],
    ["%SELECT {{Int8(x) // 2}}", {}, 'warning unportable node "n", line 1: Tinybird refuses the operator //'],
    ["%SELECT {{Boolean(x, true)}}", {}, "write True"],
    ["%SELECT {{Int8(max, 1)}}", {}, 'the name "max" belongs to a template function'],
  ])("finds the mistake in %j", (sql, rest, message) => {
    expect(lint(sql, rest)).toEqual([expect.stringContaining(message)]);
  });

  test.each<[string, Partial<PipeModel>]>([
    ["SELECT '{{not a tag}}'", {}],
    ["%{% set n = 1 %}SELECT {{n}}, f({{tb_secret('k')}})", view],
    ["%SELECT {{DateTime(job_timestamp)}}, {{Int8(x, 1)}}", hourly],
    ["SELECT * FROM base", view],
    ["SELECT * FROM base", { contract: { params: [] } }],
  ])("accepts %j", (sql, rest) => {
    expect(lint(sql, rest)).toEqual([]);
  });
});
