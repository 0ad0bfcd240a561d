import { FUNCTIONS } from "../functions";
import { BUILTINS } from "../functions/builtins";
import type { Expression, Template } from "../syntax/ast";
import { descendantsOf, partsOf, tagsOf } from "../syntax/walk";
import { paramUses } from "./param-uses";

export interface Remark {
  readonly line: number;
  readonly message: string;
}

const words = (list: string): ReadonlySet<string> => new Set(list.split(" "));
const BUILTINS_IN_OUTPUT = words("len list min max int float");
const ONLY_IN_STATEMENTS = words("bool Symbol Column isinstance");
const METHODS_IN_OUTPUT = words("split get join replace");
const FORBIDDEN_PARAMS = words("q format");
const API_PARAMS = words(
  "token pipeline playground debug debug_source_tables explain tag query_id template_parameters finalize_aggregations " +
    "release_replacements output_format_json_quote_64bit_integers output_format_json_quote_denormals " +
    "output_format_parquet_string_as_string __tb__csv_header __tb__semver",
);
const OTHER_BUILTINS = words("bin bytes chr dict filter hash hex iter map next oct ord pow repr slice");

/** The first thing in a `{{ }}` that Tinybird allows only in `{% %}`. */
function refusedInOutput(expression: Expression): string | undefined {
  const { kind } = expression;
  if (kind === "compare") return "a comparison";
  if (kind === "and" || kind === "or") return `"${kind}"`;
  if (kind === "comprehension") return "a comprehension";
  if (kind === "binary" && !["+", "-", "*"].includes(expression.operator)) return `the operator ${expression.operator}`;
  if (kind === "method" && !METHODS_IN_OUTPUT.has(expression.name)) return `the method ${expression.name}()`;
  if (kind === "index" && !["literal", "index"].includes(expression.index.kind))
    return "an index that is not a literal";
  if (kind === "call") {
    const { name } = expression;
    if (ONLY_IN_STATEMENTS.has(name) || (Object.hasOwn(BUILTINS, name) && !BUILTINS_IN_OUTPUT.has(name)))
      return `${name}()`;
  }
  const named = new Set("keywords" in expression ? expression.keywords.values() : []);
  return partsOf(expression)
    .filter((part) => !named.has(part))
    .map(refusedInOutput)
    .find(Boolean);
}

function surprisesIn(expression: Expression): string[] {
  if (expression.kind === "attribute")
    return [`values have no attributes, so .${expression.name} fails when it is reached`];
  if (expression.kind !== "call" || (expression.name !== "Boolean" && expression.name !== "bool")) return [];
  const fallback = expression.keywords.get("default") ?? expression.args[1];
  const extra = [...expression.keywords.keys()].filter((keyword) => keyword !== "default");
  return [
    ...(fallback?.kind === "name" && fallback.name === "true"
      ? ['"true" is read as an absent parameter, so this default is false: write True']
      : []),
    ...(extra.length > 0 ? [`Tinybird's Boolean() takes only a default: remove ${extra.join(" and ")}`] : []),
  ];
}

/** What fails in every Tinybird, even in a branch that a check with stand-ins never reaches. */
export function mistakesIn(template: Template): Remark[] {
  const calls = tagsOf(template.body).flatMap(({ expression, line }) =>
    descendantsOf(expression).flatMap((part) => (part.kind === "call" ? [{ name: part.name, line }] : [])),
  );
  const suggestion = (name: string): string => {
    const known = [...FUNCTIONS.keys()].find((candidate) => candidate.toLowerCase() === name.toLowerCase());
    return known === undefined ? "SQL functions go outside the tag" : `write ${known}`;
  };
  return [
    ...calls
      .filter(({ name }) => !FUNCTIONS.has(name) && name !== "isinstance")
      .map(({ name, line }) => ({ line, message: `'${name}' is not a valid function: ${suggestion(name)}` })),
    ...paramUses(template)
      .filter(({ name }) => FORBIDDEN_PARAMS.has(name))
      .map(({ name, line }) => ({
        line,
        message: `"${name}" can not be used as a variable name: rename the parameter`,
      })),
  ];
}

/** What renders here, but that Tinybird's own engine refuses or reads in another way. */
export function portabilityOf(template: Template): Remark[] {
  const inTags = tagsOf(template.body).flatMap(({ expression, line, output }) => {
    const refused = output ? refusedInOutput(expression) : undefined;
    const messages = refused ? [`Tinybird refuses ${refused} inside {{ }}: work it out in a {% set %} first`] : [];
    return [...messages, ...descendantsOf(expression).flatMap(surprisesIn)].map((message) => ({ line, message }));
  });
  const firstUses = new Map(
    paramUses(template)
      .toReversed()
      .map(({ name, line }) => [name, line]),
  );
  const inNames = [...firstUses].flatMap(([name, line]) => {
    const owner = API_PARAMS.has(name)
      ? "Tinybird's API"
      : FUNCTIONS.has(name) || OTHER_BUILTINS.has(name)
        ? "a template function"
        : undefined;
    return owner ? [{ line, message: `the name "${name}" belongs to ${owner}: rename the parameter` }] : [];
  });
  return [...inTags, ...inNames];
}
