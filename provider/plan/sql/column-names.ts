import { unquote } from "../../../sdk/schema/sql/quote";
import { significantTokens, type SqlToken } from "../../../sdk/schema/sql/tokenize";
import { isKeyword } from "./canonical-sql";
import { intervalAt } from "./interval";

const BEFORE_NON_COLUMN = new Set([".", "::", "AS"]);
const OPERATORS = ["AND", "OR", "NOT", "IN", "LIKE", "ILIKE", "BETWEEN", "WHEN", "THEN", "ELSE"];
const BEFORE_VALUE = new Set([...OPERATORS, "CASE"]);
const AFTER_VALUE = new Set([...OPERATORS, "IS", "END", "AS"]);
const NEVER_A_NAME = new Set([...BEFORE_VALUE, "NULL", "TRUE", "FALSE", "SELECT", "DISTINCT"]);

/** `offset`, `partition` and `end` are keywords, and ClickHouse still reads them as columns where a value stands. */
function standsAsValue(tokens: readonly SqlToken[], at: number): boolean {
  const [before, word = "", after] = [-1, 0, 1].map((step) => tokens[at + step]?.text.toUpperCase());
  if (
    NEVER_A_NAME.has(word) ||
    (word === "INTERVAL" && tokens[at + 2]?.kind === "number" && tokens[at + 3]?.kind === "word")
  )
    return false;
  const opens = before === undefined || BEFORE_VALUE.has(before) || /^[^\w)\]'"`]/.test(before);
  return opens && (after === undefined || AFTER_VALUE.has(after) || /^[^\w('"`]/.test(after));
}

/** The tokens of an expression that can name a column: not functions, types, members or interval units. */
function nameTokens(sql: string): SqlToken[] {
  const tokens = significantTokens(sql);
  return tokens.filter(
    ({ kind, text }, at) =>
      (kind === "quoted" || (kind === "word" && (!isKeyword(text) || standsAsValue(tokens, at)))) &&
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
