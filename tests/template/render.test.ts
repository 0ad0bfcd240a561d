import { renderTemplate, TEMPLATE_LIMITS, TemplateError, type RenderOptions } from "../../sdk/template";
import { REFUSED, RENDERED, WITH_STAND_INS } from "./cases";

function failure(source: string, options?: RenderOptions) {
  try {
    return { sql: renderTemplate(source, options) };
  } catch (error) {
    if (error instanceof TemplateError) return error.failure;
    throw error;
  }
}

test.each(RENDERED)("renders %s", (source, params, sql) => {
  expect(renderTemplate(source, { params })).toBe(sql);
});

test.each(REFUSED)("refuses %s", (source, params, reason) => {
  expect(failure(source, { params })).toMatchObject({ reason, line: 1 });
});

test.each(WITH_STAND_INS)("checks %s", (source, sql) => {
  expect(renderTemplate(source, { standIns: true })).toBe(sql);
});

test("with all parameters, each is defined and a flag takes its other value", () => {
  const source = "{% if defined(a) %}{{Int8(a)}}{% end %} {{Boolean(b, True)}} {{String(c, 'x')}} {{Array(d, 'Date')}}";
  expect(renderTemplate(source, { standIns: "all" })).toBe("toInt8('1') 0 'x' ['2019-01-01']");
});

test("a secret is a string that the template cannot look into", () => {
  const secrets = { key: "it's 100%" };
  expect(renderTemplate("{{tb_secret('key', 'x')}}", { secrets })).toBe("'it\\'s 100%'");
  expect(failure("{{error(tb_secret('key')[0])}}", { secrets })).toMatchObject({ reason: "cannot loop over secret" });
  expect(failure("{{error(String(tb_secret('key')))}}", { secrets })).toMatchObject({ reason: "{key: String}" });
});

test("custom_error carries its body and status", () => {
  expect(failure("{{custom_error({'error': 'gone', 'id': 7}, 410)}}")).toMatchObject({
    kind: "raised",
    response: { status: 410, body: { error: "gone", id: 7 } },
  });
});

test("job_timestamp is the time of the run unless it is given", () => {
  const clock = () => new Date("2030-01-02T03:04:05.678Z");
  expect(renderTemplate("{{DateTime(job_timestamp)}}", { clock })).toBe("'2030-01-02 03:04:05'");
  expect(renderTemplate("{{job_timestamp}}", { clock, params: { job_timestamp: "x" } })).toBe("'x'");
});

test.each([
  ["a\n{% if x %}\nb", 2, "{% if %} has no {% end %}"],
  ["{% if x %}\n\n{% endif %}", 3, "every block closes with {% end %}"],
  ["\n{% else %}", 2, "outside any block"],
  ["{% if a %}{% else %}\n{% elif b %}{% end %}", 2, "cannot follow"],
  ["{% if a %}{% else if b %}{% end %}", 1, "use elif"],
  ["{{\nString(x,\n'a')}}\n{{ Int8(x }}", 4, 'expected "," or ")"'],
  ["{{String(x, ‘a’)}}", 1, "use straight quotes"],
  ["{% if a && b %}{% end %}", 1, "write and, or, not"],
  ["{{String(from)}}", 1, '"from" is a reserved word'],
  ["{% import os %}", 1, "forbidden"],
  ["{% break %}", 1, "outside any loop"],
  ["\n{{ x", 2, "has no }}"],
  ["{% if 0 %}\n{% elif x > 1 %}{% end %}", 2, "a parameter with no value"],
  ["{% set x = Int8(x, 1) %}", 1, "read before it is set"],
  ["{% for x in 'a' %}\n{{loop.first}}{% end %}", 2, "enumerate_with_last"],
  ["{{'a'.constructor('b')}}", 1, 'no method "constructor"'],
  ["{{[].__proto__}}", 1, "reserved word"],
  ["{{eval('1')}}", 1, "'eval' is not a valid function"],
  ["\nLIKE '%{{String(x, 'a')}}%'", 2, "brings its own quotes"],
])("locates the mistake in %j", (source, line, reason) => {
  expect(failure(source)).toMatchObject({ line, reason: expect.stringContaining(reason) });
});

test.each([
  ["blocks", "{% if 1 %}".repeat(TEMPLATE_LIMITS.blockNesting + 1)],
  ["brackets", `{{${"(".repeat(50_000)}}}`],
  ["a chain of operators", `{{${"1+".repeat(50_000)}1}}`],
  ["a chain of signs", `{{${"-".repeat(50_000)}1}}`],
  ["a chain of subscripts", `{{x${"[0]".repeat(50_000)}}}`],
  ["an endless loop", "{% while True %}{% try %}{% except %}{% end %}{% end %}"],
  ["nested loops", "{% for a in range(1000) %}{% for b in 'x' * 1000 %}{% end %}{% end %}"],
  ["a huge range", "{{range(10 ** 12)}}"],
  ["a huge string", "{{'x' * 10 ** 12}}"],
  ["a doubling string", "{% set s = 'x' %}{% while 1 %}{% set s += s %}{% end %}"],
  ["a doubling list", "{% set s = [] %}{% while 1 %}{% set s = [s, s] %}{% end %}"],
  ["a list in itself", "{% set s = [] %}{% set s.append(s) %}{{s}}"],
  ["a huge power", "{{9 ** 9 ** 9}}"],
  ["a huge replacement", "{% set s = 'x' * 100000 %}{{s.replace('x', s)}}"],
  ["deep JSON", "{{JSON('[' * 5000 + ']' * 5000)}}"],
  ["too much output", `{% for a in range(9000) %}${"x".repeat(1000)}{% end %}`],
  ["a huge template", "x".repeat(TEMPLATE_LIMITS.characters + 1)],
])("has a limit for %s", (_, source) => {
  expect(failure(source)).toMatchObject({ kind: "limit", line: 1 });
});
