import fc from "fast-check";
import { unquote } from "../../sdk/schema/sql/quote";
import { projectOf } from "../../sdk/schema/project-model";
import { significantTokens } from "../../sdk/schema/sql/tokenize";
import { lintPipe, renderTemplate, TemplateError, templateParams } from "../../sdk/template";
import { FUNCTIONS } from "../../sdk/template/functions";
import { RENDERED } from "./cases";
import { pipe } from "./models";

const seed = 20_240_607;
const pieces = (list: string[], maxLength: number) =>
  fc.array(fc.constantFrom(...list), { maxLength, size: "max" }).map((parts) => parts.join(""));

/** The SQL, or undefined for an error that has a line of the template. Anything else fails the test. */
function render(source: string, x?: unknown, standIns = false) {
  try {
    return renderTemplate(source, { params: { x }, standIns });
  } catch (error) {
    if (!(error instanceof TemplateError)) throw error;
    expect(error.failure.line).toBeLessThanOrEqual(source.split("\n").length);
    return undefined;
  }
}

describe("a parameter's value never changes the structure of the SQL", () => {
  const value = fc.oneof(
    pieces([..."'\"`\\\n\r\0;()[]{}$#%-1a ", "--", "/*", "*/", "$$", " OR ", "{{x}}", "\\x27", "’"], 8),
    fc.string({ unit: "binary" }).map((text) => text.replace(/[,.]/g, "")),
  );
  const structure = (sql: string) =>
    significantTokens(sql).map(({ kind, text }) => (kind === "symbol" || /^[A-Z]{2,}$/.test(text) ? text : "value"));

  test.each([
    "{{x}}",
    "{{String(x)}}",
    "{{DateTime('2024-01-01 00:00:00' + x)}}",
    "{{Array(x)}}",
    "{{split_to_array(x)}}",
    "{{ {x: (x, [x])} }}",
    "{{f'{x}' + str([x])}}",
    "{{column(x)}}",
    "{{columns(x, fn='sum')}}",
    "{{columns('a', fn='f' + x)}}",
    "{{symbol(x)}} {{symbol(x, '\"')}} {{symbol('a' + x, '')}}",
    "{{table('t' + x)}}",
    "{{sql_and(a=x, b__in=Array(x))}}",
    "{{sql_unescape(x, x)}}",
    "{{Array(x).replace('\\\\', '')}}",
    "/* {{x}} {{backend_hint(x)}} */ -- {{x}}\n",
    "$$ {{x}} $$",
    '"{{x}}"',
    "'{{column(x)}}'",
  ])("in %s", (tag) => {
    const source = `SELECT ${tag} FROM t WHERE a = 'b' /* c */ AND $$d$$`;
    const expected = structure(renderTemplate(source, { params: { x: "a" } }));
    const keepsStructure = (x: string) =>
      void expect(structure(render(source, x) ?? renderTemplate(source, { params: { x: "a" } }))).toEqual(expected);
    fc.assert(fc.property(value, keepsStructure), { seed, numRuns: 300 });
  });

  test("a string arrives as it was sent, but for the backslash before %", () => {
    const arrives = (x: string) =>
      unquote(renderTemplate("{{String(x)}}", { params: { x } })) === x.replaceAll("%", "\\%");
    fc.assert(fc.property(value, arrives), { seed, numRuns: 500 });
  });

  test("a negative number after a minus opens no comment", () => {
    expect(renderTemplate("1-{{Int(x)}} AND y", { params: { x: "-1" } })).toBe("1- -1 AND y");
  });
});

describe("any text gives SQL or an error with a line", () => {
  const survives = (source: string) => {
    render(source, "a,b");
    render(source, undefined, true);
    const model = pipe("p", { n: `%${source}` }, { contract: { params: [] } });
    if (!lintPipe(projectOf([model]), model).some(({ kind }) => kind === "syntax")) templateParams(source);
  };

  test("tags in any order", () => {
    const tags = [
      "{{",
      "}}",
      "{% ",
      " %}",
      "{#",
      "#}",
      "{% if x %}",
      "{% for y in x %}",
      "{% else %}",
      "{% end %}",
      "{% try %}",
      "{% except %}",
      "{% break %}",
      "set ",
      "x",
      "=",
      "!",
      "'",
      "(",
      "\n",
      "\\",
    ];
    fc.assert(fc.property(pieces(tags, 12), survives), { seed, numRuns: 2000 });
  });

  test("valid templates with a piece cut out or put in", () => {
    const edit = fc.tuple(
      fc.constantFrom(...RENDERED),
      fc.nat(200),
      fc.nat(4),
      pieces([..."()[]{},.:'\"-*%=0x_ \\", " in ", " if "], 2),
    );
    const edited = edit.map(
      ([[source], at, cut, text]) =>
        source.slice(0, at % source.length) + text + source.slice((at % source.length) + cut),
    );
    fc.assert(fc.property(edited, survives), { seed, numRuns: 2000 });
  });

  test("any function, method and operator on any values", () => {
    const methods =
      "split rsplit join replace strip get pop index insert extend update sort zfill partition count items".split(" ");
    const { expression } = fc.letrec<{ expression: string; args: string }>((tie) => ({
      args: fc.array(tie("expression"), { maxLength: 3 }).map((items) => items.join(", ")),
      expression: fc.oneof(
        { maxDepth: 3 },
        fc.constantFrom(
          "x",
          "absent",
          "None",
          "True",
          "0",
          "-1",
          "2",
          "10 ** 300",
          "0.5",
          "1e999",
          "''",
          "'%d'",
          "'%Y'",
          "[]",
          "[1, 'a']",
          "{'a': x}",
          "(x,)",
        ),
        fc.tuple(fc.constantFrom(...FUNCTIONS.keys()), tie("args")).map(([name, args]) => `${name}(${args})`),
        fc
          .tuple(tie("expression"), fc.constantFrom(...methods), tie("args"))
          .map(([of, name, args]) => `(${of}).${name}(${args})`),
        fc
          .tuple(
            tie("expression"),
            fc.constantFrom("+", "-", "*", "/", "//", "%", "**", "<", "==", "in"),
            tie("expression"),
          )
          .map((parts) => `(${parts.join(" ")})`),
        fc
          .tuple(tie("expression"), tie("expression"), fc.constantFrom("", ":", "::"))
          .map(([of, index, colons]) => `(${of})[${colons}${index}]`),
      ),
    }));
    fc.assert(
      fc.property(expression, (text) => survives(`{{ ${text} }}`)),
      { seed, numRuns: 4000 },
    );
  });
});
