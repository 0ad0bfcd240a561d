/**
 * Tinybird drops blank lines and `#` lines from a block, and removes the margin of plain SQL but not of a template.
 * None of that matters between tokens, and all of it does inside a string that spans lines.
 */
import { type SqlToken, tokenize } from "../../schema/sql/tokenize";
import { blockMargin, commonMargin, INDENT, indentationOf, withoutMargin } from "./indentation";
import { DIRECTIVES } from "./directive-names";
import { isBlank, isComment, isRead, type Place, type Refuse, type SourceLine } from "./source";

/** What a line starts in the middle of. */
type Within = "string" | "tag" | "comment" | undefined;

export interface SqlBlock {
  readonly sql: string;
  readonly template: boolean;
  /** Where the SQL starts. Absent when the block is empty. */
  readonly place?: Place;
}

const CLOSED_OR_OPEN = /'(?:[^'\\\n]|\\.)*'|"(?:[^"\\\n]|\\.)*"|`[^`\\\n]*`|(['"`]|\/\*|\$\w*\$)/g;
const MEANS_MORE_THAN_A_COMMENT = /\{[{%#]|#\}|\/\*|\*\//;

/** Most SQL closes every quote on its own line, and need not be tokenized. */
function mayHaveOpenQuote(sql: string): boolean {
  for (const [, open] of sql.matchAll(CLOSED_OR_OPEN)) if (open) return true;
  return false;
}

function withinOf({ kind, text }: SqlToken): Within {
  if (kind === "template") return "tag";
  if (kind === "comment") return "comment";
  // A quote that never closes is a mistake, or one half of a template's branches.
  return (kind === "string" || kind === "quoted") && text.at(-1) === text[0] ? "string" : undefined;
}

function withinByLine(lines: readonly string[], template: boolean, exact: boolean): Within[] {
  const sql = lines.join("\n");
  if (lines.length < 2 || !(exact || mayHaveOpenQuote(sql))) return [];
  const within: Within[] = [undefined];
  for (const token of tokenize(sql, { template })) {
    for (let at = token.text.indexOf("\n"); at >= 0; at = token.text.indexOf("\n", at + 1))
      within.push(withinOf(token));
  }
  return within;
}

/** ClickHouse takes `#` for a comment only before a space or `!`. */
function asSqlComment(line: string): string {
  return line.replace(/^([ \t]*)#(?![ !])/, "$1# ");
}

/** Whether a `#` line can stay in the SQL without changing what it means. */
export function staysInSql(comment: string): boolean {
  return !MEANS_MORE_THAN_A_COMMENT.test(comment) && comment.trim() !== "#";
}

function afterPercent(block: readonly SourceLine[]): readonly SourceLine[] | undefined {
  const at = block.findIndex(isRead);
  const first = block[at];
  if (!first?.text.trimStart().startsWith("%")) return undefined;
  const text = indentationOf(first.text) + first.text.trimStart().slice(1).trimStart();
  return [...block.slice(0, at), ...(isBlank(text) ? [] : [{ ...first, text }]), ...block.slice(at + 1)];
}

/** The SQL as Tinybird reads it, with the blank lines and comments that make no difference left in. */
export function readSql(block: readonly SourceLine[], options: { readonly mayBeTemplate: boolean }): SqlBlock {
  const marked = options.mayBeTemplate ? afterPercent(block) : undefined;
  const [lines, template] = [marked ?? block, marked !== undefined];
  const read = lines.filter(isRead).map(({ text }) => text);
  if (read.length === 0) return { sql: "", template };
  const hasComments = lines.some(({ text }) => isComment(text));
  const within = withinByLine(read, template, hasComments);
  const margin = blockMargin(read.filter((_, index) => within[index] !== "string"));
  const stringMargin = template ? "" : commonMargin(read);

  const kept: string[] = [];
  let [next, place]: [number, Place | undefined] = [0, undefined];
  for (const line of lines) {
    const inside = within[next];
    if (isRead(line)) {
      const text = withoutMargin(line.text, inside === "string" ? stringMargin : margin);
      kept.push(within[++next] === "string" ? text : text.trimEnd());
    } else if (isBlank(line.text)) {
      if (inside !== "string" && place) kept.push("");
      continue;
    } else if (inside !== "string" && inside !== "tag" && staysInSql(line.text)) {
      kept.push(asSqlComment(withoutMargin(line.text, margin).trimEnd()));
    } else continue;
    place ??= { file: line.file, line: line.line };
  }
  return { sql: kept.join("\n").trim(), template, place };
}

function whyNotInString(line: string, template: boolean): string | undefined {
  if (isBlank(line)) return "is blank";
  if (isComment(line)) return 'starts with "#"';
  const word = /^[^\s#]*/.exec(line)?.[0] ?? "";
  return template && DIRECTIVES.pipe.has(word.toUpperCase()) ? `starts with the word "${word}"` : undefined;
}

/** `NAME >` and SQL, laid out so that every string keeps its value. */
export function writeSql(name: string, { sql, template }: SqlBlock, refuse: Refuse): string {
  const lines = sql.trim().split("\n");
  const commented = lines.map((line) => (isComment(line) ? asSqlComment(line) : line));
  const within = withinByLine(commented, template, false);
  if (!lines.some((text) => isRead({ text }))) refuse("the SQL is empty.");

  const written = lines.map((line, index) => {
    const text = within[index + 1] === "string" ? line : line.trimEnd();
    const refuseLine = (reason: string): void => refuse(`line ${index + 1} of the SQL ${reason}`);
    if (text.includes("\r")) refuseLine("has a carriage return, which a datafile cannot hold. In a string, write \\r.");
    if (within[index] === "comment" && isComment(text) && text.includes("*/")) {
      refuseLine('starts with "#", so Tinybird would drop it and the "*/" in it. Put "*/" on a line of its own.');
    }
    if (within[index] !== "string") return text === "" ? "" : INDENT + text;
    const reason = whyNotInString(text, template);
    if (reason)
      refuseLine(`is inside a string and ${reason}, which a datafile cannot hold. Write the line break as \\n.`);
    return template ? text : INDENT + text;
  });
  return [`${name} >`, ...(template ? [`${INDENT}%`] : []), ...written].join("\n");
}
