/** `template` is a whole `{{ }}`, `{% %}` or `{# #}` tag. `quoted` is an identifier in backticks or double quotes. */
export type SqlTokenKind = "space" | "comment" | "string" | "quoted" | "number" | "word" | "template" | "symbol";

export interface SqlToken {
  readonly kind: SqlTokenKind;
  readonly text: string;
  /** Offset in the source. */
  readonly start: number;
}

const SIMPLE: readonly (readonly [SqlTokenKind, RegExp])[] = [
  ["space", /\s+/y],
  ["word", /[A-Za-z_\u0080-\uffff][\w$\u0080-\uffff]*/y],
  ["comment", /(?:--|\/\/|#[ !])[^\n]*/y],
  ["number", /(?:0x[\da-f]+|\d+(?:\.\d*)?(?:e[+-]?\d+)?)(?!\w)/iy],
  ["word", /\d\w*/y],
  ["symbol", /<=>|->|::|<=|>=|!=|<>|==|\|\||[^]/y],
];
const TAG_ENDS: Readonly<Record<string, string>> = { "{{": "}}", "{%": "%}", "{#": "#}" };

function endOf(sql: string, closer: string, from: number): number {
  const at = sql.indexOf(closer, from);
  return at < 0 ? sql.length : at + closer.length;
}

function endOfTag(sql: string, start: number): number | undefined {
  const closer = sql[start] === "{" && sql[start + 2] !== "!" ? TAG_ENDS[sql.slice(start, start + 2)] : undefined;
  return closer === undefined ? undefined : endOf(sql, closer, start + 2);
}

function endOfQuotes(sql: string, start: number, template: boolean): number {
  for (let at = start + 1; at < sql.length; at++) {
    const tagEnd = template ? endOfTag(sql, at) : undefined;
    if (tagEnd !== undefined) at = tagEnd - 1;
    else if (sql[at] === "\\") at++;
    else if (sql[at] === sql[start] && sql[++at] !== sql[start]) return at;
  }
  return sql.length;
}

function endOfBlockComment(sql: string, start: number): number {
  const marks = /\/\*|\*\//g;
  marks.lastIndex = start;
  for (let depth = 0, mark = marks.exec(sql); mark; mark = marks.exec(sql)) {
    depth += mark[0] === "/*" ? 1 : -1;
    if (depth === 0) return marks.lastIndex;
  }
  return sql.length;
}

function scan(sql: string, start: number, template: boolean): readonly [SqlTokenKind, number] {
  const first = sql[start];
  if (first === "'") return ["string", endOfQuotes(sql, start, template)];
  if (first === "`" || first === '"') return ["quoted", endOfQuotes(sql, start, template)];
  if (first === "/" && sql[start + 1] === "*") return ["comment", endOfBlockComment(sql, start)];
  const heredoc = first === "$" ? /^\$\w*\$/.exec(sql.slice(start, start + 256))?.[0] : undefined;
  if (heredoc && sql.includes(heredoc, start + heredoc.length)) {
    return ["string", endOf(sql, heredoc, start + heredoc.length)];
  }
  const tagEnd = template ? endOfTag(sql, start) : undefined;
  if (tagEnd !== undefined) return ["template", tagEnd];
  for (const [kind, pattern] of SIMPLE) {
    pattern.lastIndex = start;
    if (pattern.test(sql)) return [kind, pattern.lastIndex];
  }
  return ["symbol", start + 1];
}

/** Splits ClickHouse SQL into tokens whose texts join back to the input. Anything left open runs to the end. */
export function tokenize(sql: string, options: { readonly template?: boolean } = {}): SqlToken[] {
  const tokens: SqlToken[] = [];
  for (let start = 0; start < sql.length;) {
    const [kind, end] = scan(sql, start, options.template ?? false);
    tokens.push({ kind, text: sql.slice(start, end), start });
    start = end;
  }
  return tokens;
}

/** The tokens that carry meaning: no spaces, no comments. */
export function significantTokens(sql: string, options: { readonly template?: boolean } = {}): SqlToken[] {
  return tokenize(sql, options).filter((token) => token.kind !== "space" && token.kind !== "comment");
}

/** Splits at the commas outside any brackets and quotes. Items are trimmed, and empty ones dropped. */
export function splitTopLevel(sql: string, options: { readonly template?: boolean } = {}): string[] {
  const items: string[] = [];
  let depth = 0;
  let from = 0;
  for (const { kind, text, start } of tokenize(sql, options)) {
    if (kind !== "symbol") continue;
    if ("([{".includes(text)) depth++;
    else if (")]}".includes(text)) depth--;
    else if (text === "," && depth === 0) {
      items.push(sql.slice(from, start));
      from = start + 1;
    }
  }
  return [...items, sql.slice(from)].map((item) => item.trim()).filter(Boolean);
}
