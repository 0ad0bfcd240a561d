import { unquote } from "../../../sdk/schema/sql/quote";
import { significantTokens, type SqlToken } from "../../../sdk/schema/sql/tokenize";
import { isKeyword } from "./canonical-sql";
import { intervalAt } from "./interval";

const BEFORE_NON_COLUMN = new Set([".", "::", "AS"]);

/** The tokens of an expression that can name a column: not functions, types, members or interval units. */
function nameTokens(sql: string): SqlToken[] {
  const tokens = significantTokens(sql);
  return tokens.filter(
    ({ kind, text }, at) =>
      (kind === "quoted" || (kind === "word" && !isKeyword(text))) &&
      tokens[at + 1]?.text !== "(" &&
      !BEFORE_NON_COLUMN.has(tokens[at - 1]?.text.toUpperCase() ?? "") &&
      intervalAt(tokens, at - 2)?.length !== 3,
  );
}

/** The names in an expression that can be columns. */
export function namesIn(sql: string): string[] {
  return [...new Set(nameTokens(sql).map(({ text }) => unquote(text)))];
}

/** Puts SQL in the place of column names. A name for which `replace` gives undefined stays. */
export function replaceNames(sql: string, replace: (name: string) => string | undefined): string {
  let result = "";
  let from = 0;
  for (const { text, start } of nameTokens(sql)) {
    result += sql.slice(from, start) + (replace(unquote(text)) ?? text);
    from = start + text.length;
  }
  return result + sql.slice(from);
}
