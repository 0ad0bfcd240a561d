import { quoteString } from "../../../sdk/schema/sql/quote";
import { significantTokens, tokenize } from "../../../sdk/schema/sql/tokenize";
import type { Engine } from "../../engine/engine";
import { EngineError } from "../../engine/engine-error";
import { HttpError } from "../../http/http-error";
import { TextCache } from "../text-cache";
import { TAKE_A_STRUCTURE } from "./allowed";
import { checkTokens } from "./check-tokens";
import { checkTableFunctions, checkTree } from "./check-tree";
import { notOneSelect } from "./refusals";

export { ExternalSourceError, unknownTable } from "./refusals";

export interface GuardOptions {
  /** The `database.table` names that the SQL may use. */
  readonly tables?: Iterable<string>;
}

const AS_TEXT = { format: "TSVRaw", settings: { readonly: 2 } };
const PLAIN_STRING = /^'[\w :.,/@+-]*'$/;
const passedTexts = new TextCache<string>();
const passedShapes = new TextCache<true>();

/** The query without its plain values, unless one of them could matter to the verdict. */
function shapeOf(sql: string): string {
  let shape = "";
  for (const { kind, text } of tokenize(sql)) {
    const word = kind === "word" || kind === "quoted" ? text.replace(/[`"]/g, "").toLowerCase() : "";
    if (word === "settings" || (word !== "null" && TAKE_A_STRUCTURE.has(word))) return sql;
    shape += kind === "number" ? "0" : kind === "string" && PLAIN_STRING.test(text) ? "''" : text;
  }
  return /\bnull[`"]?\s*\(/i.test(sql) ? sql : shape;
}

/** The query as ClickHouse writes it: one statement, with no comments and one way to quote. Nothing in it is run. */
async function canonical(engine: Engine, sql: string): Promise<string> {
  try {
    const result = await engine.query(`SELECT formatQuerySingleLine(${quoteString(sql)})`, AS_TEXT);
    return result.text();
  } catch (error) {
    if (!(error instanceof EngineError)) throw error;
    throw new HttpError(400, error.message.replace(/: In scope SELECT formatQuerySingleLine\([^]*/, ""));
  }
}

async function check(engine: Engine, sql: string, tables: ReadonlySet<string>): Promise<string> {
  const text = await canonical(engine, sql);
  if (!/^\(*(?:SELECT|WITH) /.test(text)) throw notOneSelect();
  // Only a SELECT with no INTO OUTFILE and no FORMAT can stand in brackets.
  const tree = await engine.query(`EXPLAIN AST SELECT * FROM (${text})`, AS_TEXT).catch((error: unknown) => {
    throw error instanceof EngineError && error.code === "SYNTAX_ERROR" ? notOneSelect() : error;
  });
  checkTree(tree.text(), tables);
  checkTableFunctions(text);
  checkTokens(significantTokens(text), tables);
  return text;
}

/**
 * Lets through one SELECT that reads only `tables`, and throws an `HttpError` for anything else. The checks work on
 * what ClickHouse's parser made of the text, so no difference between its reading and ours can hide a thing.
 * Gives the query as ClickHouse writes it.
 */
export async function guardQuery(engine: Engine, sql: string, options: GuardOptions = {}): Promise<string> {
  const tables = new Set(options.tables);
  const key = `${[...tables].join()}\n${sql}`;
  const known = passedTexts.get(key);
  if (known) return known;
  const text = await check(engine, sql, tables);
  passedTexts.set(key, text);
  return text;
}

/** `guardQuery` for a deployed pipe, whose verdict holds for every rendering that differs only in plain values. */
export async function guardPipe(engine: Engine, sql: string, tables: ReadonlySet<string>): Promise<void> {
  const key = `${[...tables].join()}\n${shapeOf(sql)}`;
  if (passedShapes.get(key)) return;
  await check(engine, sql, tables);
  passedShapes.set(key, true);
}

/**
 * Checks text that is pasted into a statement, such as a column's default, a key or a TTL: it stays inside its place,
 * has no subquery, and calls nothing that reaches out. Throws an `HttpError`.
 */
export function guardFragment(fragment: string): void {
  // What is left open, a comment included, would swallow the bracket.
  const tokens = significantTokens(`${fragment})`);
  const refuse = (reason: string): HttpError => new HttpError(400, `${reason}: ${fragment}`);
  let depth = 1;
  for (const [at, { kind, text }] of tokens.entries()) {
    if (text === "(") depth++;
    else if (text === ")" && --depth === 0 && at < tokens.length - 1) throw refuse("The brackets do not match");
    if (kind === "word" && /^SELECT$/i.test(text)) throw refuse("A subquery is not allowed here");
    if ((kind === "word" && /[^\w$\p{L}]/u.test(text)) || text.startsWith("$"))
      throw refuse("Only straight quotes are allowed here");
  }
  if (depth !== 0) throw refuse("A bracket, a quote or a comment is left open");
  checkTokens(tokens, new Set());
}
