import { unquote } from "../../../sdk/schema/sql/quote";
import { significantTokens, splitTopLevel, tokenize, type SqlToken } from "../../../sdk/schema/sql/tokenize";
import { isKeyword } from "./canonical-sql";
import { intervalAt } from "./interval";

export interface NamedItem {
  readonly kind: "column";
  /** The alias or the column's name. Absent for an expression that ClickHouse names after its text. */
  readonly name?: string;
  readonly sql: string;
}

export interface StarItem {
  readonly kind: "star";
  readonly except: readonly string[];
  readonly replace: readonly NamedItem[];
}

/** `opaque` is what cannot be listed without running it: `COLUMNS(...)`, `APPLY`, `untuple`. */
export type SelectItem = NamedItem | StarItem | { readonly kind: "opaque" };

/** A token outside any brackets, or a whole bracketed group. */
export interface Chunk extends SqlToken {
  /** What stands between the brackets of a group. */
  readonly inside?: string;
}

export interface SelectList {
  readonly items: readonly SelectItem[];
  /** What comes before SELECT, and what comes after the list. */
  readonly before: readonly Chunk[];
  readonly after: readonly Chunk[];
  readonly distinct: boolean;
}

const LIST_ENDS = /^(FROM|WHERE|PREWHERE|GROUP|HAVING|ORDER|LIMIT|UNION|INTERSECT|SETTINGS|;)$/i;
const OPERAND_ENDS = /^(END|NULL|TRUE|FALSE)$/i;

/** The SQL without comments. */
export function withoutComments(sql: string): string {
  return tokenize(sql)
    .map(({ kind, text }) => (kind === "comment" ? " " : text))
    .join("");
}

function chunksOf(sql: string): Chunk[] {
  const chunks: Chunk[] = [];
  let depth = 0;
  let opened = 0;
  for (const token of significantTokens(sql)) {
    const bracket = token.kind === "symbol" ? Number("([".includes(token.text)) - Number(")]".includes(token.text)) : 0;
    if (bracket > 0 && depth === 0) opened = token.start;
    depth += bracket;
    if (depth === 0 && bracket < 0) {
      const text = sql.slice(opened, token.start + 1);
      chunks.push({ kind: "symbol", text, start: opened, inside: text.slice(1, -1) });
    } else if (depth === 0) chunks.push(token);
  }
  return chunks;
}

function isName(chunk: Chunk | undefined): chunk is Chunk {
  return chunk?.kind === "quoted" || chunk?.kind === "word";
}

function endsOperand({ kind, text, inside }: Chunk): boolean {
  return inside !== undefined || (kind !== "symbol" && (!isKeyword(text) || OPERAND_ENDS.test(text)));
}

function starOf(modifiers: readonly Chunk[], sql: string): SelectItem {
  const except: string[] = [];
  const replace: SelectItem[] = [];
  const starts = modifiers.flatMap(({ text }, at) => (/^(EXCEPT|REPLACE|APPLY)$/i.test(text) ? [at] : []));
  if (modifiers.length > 0 && starts[0] !== 0) return { kind: "opaque" };
  for (const [index, at] of starts.entries()) {
    const [verb, ...rest] = modifiers.slice(at, starts[index + 1]);
    const end = modifiers[starts[index + 1] ?? modifiers.length]?.start;
    const items = splitTopLevel((rest.length === 1 ? rest[0]?.inside : undefined) ?? sql.slice(rest[0]?.start, end));
    if (/^EXCEPT$/i.test(verb?.text ?? "")) except.push(...items);
    else replace.push(...(/^REPLACE$/i.test(verb?.text ?? "") ? items.map(itemOf) : [{ kind: "opaque" } as const]));
  }
  // A string after EXCEPT is a pattern; only a plain one can be read as a name.
  const readable = except.every((item) => !item.startsWith("'") || /^'\w+'$/.test(item));
  if (!readable || !replace.every((item) => item.kind === "column")) return { kind: "opaque" };
  return { kind: "star", except: except.map(unquote), replace };
}

function itemOf(sql: string): SelectItem {
  const chunks = chunksOf(sql);
  const star = chunks.findIndex(({ text }, at) => text === "*" && (at === 0 || chunks[at - 1]?.text === "."));
  if (star >= 0) return starOf(chunks.slice(star + 1), sql);
  const [last, previous] = [chunks.at(-1), chunks.at(-2)];
  if (/^(COLUMNS|untuple)$/i.test(chunks[0]?.text ?? "") && chunks[1]?.inside !== undefined) return { kind: "opaque" };
  if (!isName(last)) return { kind: "column", sql };
  const name = unquote(last.text);
  if (previous?.text.toUpperCase() === "AS") return { kind: "column", name, sql: sql.slice(0, previous.start).trim() };
  if (chunks.every((chunk, at) => (at % 2 === 0 ? isName(chunk) : chunk.text === ".")))
    return { kind: "column", name, sql };
  const isAlias = previous && endsOperand(previous) && !isKeyword(last.text) && !intervalAt(chunks, chunks.length - 3);
  return isAlias ? { kind: "column", name, sql: sql.slice(0, last.start).trim() } : { kind: "column", sql };
}

/** Reads the list of a query's first SELECT. Undefined when there is no SELECT. */
export function parseSelectList(query: string): SelectList | undefined {
  const sql = withoutComments(query);
  const chunks = chunksOf(sql);
  if (chunks[0]?.inside !== undefined) return parseSelectList(chunks[0].inside);
  const select = chunks.findIndex(({ text }) => text.toUpperCase() === "SELECT");
  if (select < 0) return undefined;
  const distinct = chunks[select + 1]?.text.toUpperCase() === "DISTINCT";
  const distinctOn = distinct && chunks[select + 2]?.text.toUpperCase() === "ON";
  const first = select + 1 + Number(distinct) + 2 * Number(distinctOn);
  // After these, a word that usually starts a clause is a column's name.
  const isNamePlace = (at: number): boolean => /^(AS|\.)$/i.test(chunks[at - 1]?.text ?? "");
  const isColumn = (at: number): boolean => at === first || /^(,|AS|FROM)$/i.test(chunks[at + 1]?.text ?? "");
  const found = chunks.findIndex(
    ({ text }, at) => at >= first && LIST_ENDS.test(text) && !isNamePlace(at) && !isColumn(at),
  );
  const end = found < 0 ? chunks.length : found;
  const list = sql.slice(chunks[first]?.start ?? sql.length, chunks[end]?.start);
  return {
    items: splitTopLevel(list).map(itemOf),
    before: chunks.slice(0, select),
    after: chunks.slice(end),
    distinct,
  };
}
