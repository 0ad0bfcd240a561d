import { unquote } from "../sql/quote";
import { significantTokens, splitTopLevel, type SqlToken } from "../sql/tokenize";

const UNITS = "nanosecond microsecond millisecond second minute hour day week month quarter year".split(" ");

/** Words that are not columns in a key, a TTL or an index. */
const KEYWORDS = new Set([
  ...UNITS.flatMap((unit) => [unit, `${unit}s`]),
  ...`interval delete where group by set to disk volume recompress and or not in is null like ilike between case when then
    else end true false as asc desc from for div mod regexp inf nan both leading trailing distinct if exists date timestamp
    current_date current_timestamp`.split(/\s+/),
]);

const isName = (token: SqlToken | undefined): boolean => token?.kind === "word" || token?.kind === "quoted";

/** The names that an expression reads as columns, leaving out anything that could be something else. */
export function expressionColumns(expression: string): string[] {
  const tokens = significantTokens(expression, { template: true });
  // A lambda brings names of its own, and a codec's are not columns.
  if (tokens.some(({ text }) => text === "->" || text.toUpperCase() === "CODEC")) return [];
  const names: string[] = [];
  for (const [index, token] of tokens.entries()) {
    const [before, after] = [tokens[index - 1]?.text.toUpperCase(), tokens[index + 1]?.text];
    if (!isName(token) || after === "(" || before === "." || before === "::" || before === "AS") continue;
    const alone = tokens.length === 1;
    if (token.kind === "quoted" || alone || !KEYWORDS.has(token.text.toLowerCase())) names.push(unquote(token.text));
  }
  return [...new Set(names)];
}

/** The items of a key, without the brackets or `tuple()` around them all. */
export function keyItems(key: string): string[] {
  const items = splitTopLevel(key);
  const inner = items.length === 1 ? /^(?:tuple\s*)?\((.*)\)$/is.exec(items[0] ?? "")?.[1] : undefined;
  if (inner === undefined) return items;
  let depth = 0;
  const closesEarly = significantTokens(inner).some(
    ({ text }) => (depth += Number(text === "(") - Number(text === ")")) < 0,
  );
  return closesEarly ? items : splitTopLevel(inner);
}
