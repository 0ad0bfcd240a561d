import { unquote } from "../../schema/sql/quote";
import { significantTokens, type SqlToken } from "../../schema/sql/tokenize";

const LIST_ENDS = new Set("FROM WHERE GROUP HAVING ORDER LIMIT UNION EXCEPT INTERSECT SETTINGS FORMAT".split(" "));

/** The items of the outermost `SELECT`, each without what it has in brackets. */
function outerItems(sql: string, template = false): SqlToken[][] {
  const items: SqlToken[][] = [];
  let depth = 0;
  for (const token of significantTokens(sql, { template })) {
    const word = token.text.toUpperCase();
    const item = items.at(-1);
    if (word === "(" || word === "[") depth++;
    else if (word === ")" || word === "]") depth--;
    if (depth > 0) continue;
    if (item && LIST_ENDS.has(word)) break;
    if (item ? word === "," : word === "SELECT") items.push([]);
    else if (word !== "DISTINCT") item?.push(token);
  }
  return items.filter((item) => item.length > 0);
}

function nameOf(item: readonly SqlToken[]): string | undefined {
  const last = item.at(-1);
  if (last?.kind !== "word" && last?.kind !== "quoted") return undefined;
  return item.length === 1 || item.at(-2)?.text.toUpperCase() === "AS" ? unquote(last.text) : undefined;
}

/** The names of a query's columns, if the text alone tells them all: no `*`, and an alias on every expression. */
export function selectedNames(sql: string): string[] | undefined {
  const names = outerItems(sql).map(nameOf);
  return names.length > 0 && names.every((name) => name !== undefined) ? names : undefined;
}

/** The words in each `{{ column(...) }}` that is a whole item of a template's result, and so names its own column. */
export function chosenNames(template: string): Set<string> {
  const items = outerItems(template, true).map((item) => item.filter(({ text }) => !text.startsWith("{%")));
  const tags = items.flatMap(([token, next]) =>
    token && !next && /^\{\{\s*columns?\b/.test(token.text) ? token.text : [],
  );
  return new Set(tags.flatMap((tag) => tag.split(/\W+/)));
}
