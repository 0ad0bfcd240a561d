import { significantTokens } from "../../sdk/schema/sql/tokenize";
import { renderTemplate } from "../../sdk/template";
import { HttpError } from "../http/http-error";

/** The parts of what a user sends as `q`. */
export interface Statement {
  /** A SELECT, if the user's SQL is allowed at all. */
  readonly select: string;
  readonly describe: boolean;
  /** The name after FORMAT. */
  readonly format?: string;
}

/** Renders `q` if it is a template, and takes off what may stand around a SELECT. Secrets are for pipes alone. */
export function statementOf(q: string, params: ReadonlyMap<string, unknown>): Statement {
  const trimmed = q.trim();
  const sql = trimmed.startsWith("%") ? renderTemplate(trimmed.slice(1), { params }) : trimmed;
  const tokens = significantTokens(sql);
  const word = (at: number): string => tokens[at]?.text.toUpperCase() ?? "";
  let length = tokens.length;
  while (word(length - 1) === ";") length--;
  if (length === 0) throw new HttpError(400, "The query is empty.");
  const offset = (at: number): number => tokens[at]?.start ?? sql.length;

  const endsClause = (at: number): boolean => at === length || word(at) === "SETTINGS";
  const formatAt = tokens.findLastIndex(
    (_, at) =>
      word(at) === "FORMAT" &&
      tokens[at + 1]?.kind === "word" &&
      endsClause(at + 2) &&
      !/^(?:DESC|ASC|FINAL)$/.test(word(at + 1)),
  );
  const describe = word(0) === "DESCRIBE" || word(0) === "DESC";
  const first = describe ? (word(1) === "TABLE" ? 2 : 1) : 0;
  const [from, to] = [offset(first), offset(length)];
  const body =
    formatAt < 0 ? sql.slice(from, to) : sql.slice(from, offset(formatAt)) + sql.slice(offset(formatAt + 2), to);
  const select = describe && word(first) !== "SELECT" && word(first) !== "WITH" ? `SELECT * FROM ${body}` : body;
  return { select, describe, format: formatAt < 0 ? undefined : tokens[formatAt + 1]?.text };
}

/** The SQL to run, given the statement's SELECT over real tables. */
export function runnable({ describe }: Statement, select: string): string {
  return describe ? `DESCRIBE (\n${select}\n)` : select;
}
