import { withDeclaredParams } from "../../sdk/datafile";
import type { ParamModel } from "../../sdk/schema/model";
import { pipe, pipeWith, render } from "./models";

function declare(sql: string, param: Partial<ParamModel>) {
  const params = [{ name: "p", type: "String", required: false, ...param }];
  return { ...pipeWith(sql, true), contract: { params } };
}

test.each<[string, Partial<ParamModel>, string]>([
  ["{{Int32(p)}}", { default: 10 }, "{{Int32(p, 10)}}"],
  ["{{ Int32(p) * Int32(q) + Int32(p) }}", { default: 0 }, "{{ Int32(p, 0) * Int32(q) + Int32(p, 0) }}"],
  ["{{ String(\n  p,\n) }}", { default: "it's }}" }, "{{ String(\n  p, 'it\\'s }\\x7d',\n) }}"],
  ['{{ String(p, description="(a, b)") }}', { default: "x" }, `{{ String(p, description="(a, b)", default='x') }}`],
  ["{% if Int8(p) == 1 %}", { default: 1 }, "{% if Int8(p, 1) == 1 %}"],
  ["{{ Array(p, 'Int8') }}", { type: "Array", default: [1, 2] }, "{{ Array(p, 'Int8', '1,2') }}"],
  ["{{ Array(p) }}", { type: "Array", default: ["a"] }, "{{ Array(p, default='a') }}"],
  ["{% set j = JSON(p) %}", { type: "JSON", default: { a: 1 } }, `{% set j = JSON(p, '{"a":1}') %}`],
  ["{{ Boolean(p) }}", { default: false, description: "On?" }, "{{ Boolean(p, False) }}"],
  ["{{ column(p) }}", { type: "column", default: "a", description: "Sort" }, "{{ column(p, 'a') }}"],
  ["{{ column('x.' + String(p)) }}", { default: "a" }, "{{ column('x.' + String(p, 'a')) }}"],
  [
    "{{ String(p) }}",
    { markedRequired: true, description: 'A "b"' },
    '{{ String(p, required=True, description="A \\"b\\"") }}',
  ],
])("%j with %j", (sql, param, expected) => {
  const once = withDeclaredParams(declare(sql, param));
  expect(once.nodes[0]?.sql).toBe(expected);
  expect(withDeclaredParams(once)).toEqual(once);
});

test.each([
  "{{String(p, 'x', description='Said')}}",
  "{{ String(p, default='other', description=\"Said\") }}",
  "{{ String(p, 'x', description='Said') }} {% if defined(p) %}{{ String(p) }}{% end %}",
  "String(p) {# {{ String(p) }} #} {{! String(p) }} {{ String(q, 'String(p)') }}",
])("leaves %j alone", (sql) => {
  expect(withDeclaredParams(declare(sql, { default: "x", description: "Said" })).nodes[0]?.sql).toBe(sql);
});

test("every node of the rendered pipe has the default", () => {
  const nodes = ["{{ Int8(p, 1) }}", "{{ Int8(p) }}"].map((tag, index) => ({
    name: `n${index}`,
    sql: `SELECT ${tag}`,
    template: true,
  }));
  const text = render(pipe({ nodes, contract: declare("", { default: 1 }).contract }));
  expect(text.match(/Int8\(p, 1\)/g)).toHaveLength(2);
});
