import { quoteIdentifier, quoteString, unquote } from "../../../sdk/schema/sql/quote";
import { tokenize, type SqlToken } from "../../../sdk/schema/sql/tokenize";
import { intervalAt } from "./interval";

const KEYWORDS = new Set(
  `ALL AND ANTI ANY ARRAY AS ASC ASOF BETWEEN BY CASE CAST CROSS CUBE DESC DISTINCT ELSE END EXCEPT EXISTS FALSE FINAL
  FROM FULL GLOBAL GROUP HAVING ILIKE IN INNER INTERSECT INTERVAL IS JOIN LEFT LIKE LIMIT NOT NULL OFFSET ON OR ORDER OUTER
  OVER PARTITION PREWHERE RIGHT ROLLUP SAMPLE SELECT SEMI SETTINGS THEN TOTALS TRUE UNION USING WHEN WHERE WITH`.split(
    /\s+/,
  ),
);
const SAME_OPERATOR: ReadonlyMap<string, string> = new Map([
  ["<>", "!="],
  ["==", "="],
]);
const TAG_PARTS = /"(?:[^"\\]|\\[^])*"|'(?:[^'\\]|\\[^])*'|[\w.]+|\S/g;

/** Whether a word is SQL syntax rather than a name. */
export function isKeyword(word: string): boolean {
  return KEYWORDS.has(word.toUpperCase());
}

/** A column's name as SQL: bare where that is safe. */
export function identifier(name: string): string {
  return /^[A-Za-z_]\w*$/.test(name) && !isKeyword(name) && !/^(inf|nan|top)$/i.test(name)
    ? name
    : quoteIdentifier(name);
}

function canonicalTag(tag: string): string {
  const parts = (tag.match(TAG_PARTS) ?? []).map((part) => part.replace(/^"([^"'\\]*)"$/, "'$1'"));
  return parts.join(" ").replaceAll(" , required = False", "").replaceAll(" , )", " )");
}

function canonicalToken({ kind, text }: SqlToken, previous: string | undefined, template: boolean): string {
  if (kind === "template") return canonicalTag(text);
  if (template && text.includes("{")) return text;
  if (kind === "string") return text.startsWith("'") ? quoteString(unquote(text)) : text;
  if (kind === "quoted") return identifier(unquote(text));
  if (kind !== "word") return SAME_OPERATOR.get(text) ?? text;
  return isKeyword(text) && previous !== "AS" && previous !== "." ? text.toUpperCase() : text;
}

/** The template runs before ClickHouse sees comments, so a tag inside one still counts. */
function matters({ kind, text }: SqlToken, template: boolean): boolean {
  if (kind === "comment") return template && /\{[{%]/.test(text);
  return kind !== "space" && !(kind === "template" && text.startsWith("{#"));
}

/** `col_{{ n }}` is one word, and `col_ {{ n }}` two. */
function isGlued(previous: SqlToken | undefined, token: SqlToken): boolean {
  if (previous === undefined || previous.start + previous.text.length !== token.start) return false;
  const [tag, other] = token.kind === "template" ? [token, previous] : [previous, token];
  return tag.kind === "template" && tag.text.startsWith("{{") && (other.kind === "word" || other.kind === "number");
}

/** A query without its spelling: spaces, comments, the case of keywords, quoting, and how intervals are written. */
export function canonicalSql(sql: string, template = false): string {
  const tokens = tokenize(sql, { template }).filter((token) => matters(token, template));
  const words: string[] = [];
  for (let at = 0, token = tokens[at]; token !== undefined; token = tokens[at]) {
    const interval = token.kind === "word" ? intervalAt(tokens, at) : undefined;
    if (isGlued(tokens[at - 1], token)) words.push("‿");
    words.push(interval ? `${interval.function} ( ${interval.count} )` : canonicalToken(token, words.at(-1), template));
    at += interval?.length ?? 1;
  }
  if (words.at(-1) === ";") words.pop();
  return words.join(" ");
}
