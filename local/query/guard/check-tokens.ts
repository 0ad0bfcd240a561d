import { unquote } from "../../../sdk/schema/sql/quote";
import { significantTokens, type SqlToken } from "../../../sdk/schema/sql/tokenize";
import { HttpError } from "../../http/http-error";
import {
  EXTERNAL_SOURCES,
  isRealDatabase,
  MAX_THREADS,
  reachesOut,
  SETTINGS,
  SYSTEM_TABLES,
  TAKE_A_STRUCTURE,
} from "./allowed";
import { notOneSelect, restrictedFunction, restrictedTableFunction, unknownTable } from "./refusals";

/** ClickHouse takes a function's name in the place of a lambda, as in `arrayMap(upper, xs)`. */
const MAY_TAKE_A_FUNCTION = /^(?:array|map)(?!$|Join$|Concat$|StringConcat$|Element$|Slice$|Contains|Keys$|Values$)/i;
const COLUMN_EXPRESSION = /^(?:DEFAULT|ALIAS|MATERIALIZED|EPHEMERAL|TTL)$/i;

const nameOf = (token: SqlToken | undefined): string =>
  token?.kind === "word" || token?.kind === "quoted" ? unquote(token.text) : "";

function isCalled(tokens: readonly SqlToken[], at: number): boolean {
  const next = tokens[at + 1]?.text;
  if (next === "(") return true;
  let before = at - 1;
  while (tokens[before]?.text === "(") before--;
  const owner = nameOf(tokens[before]);
  return next !== "->" && (/^APPLY$/i.test(owner) || (before < at - 1 && MAY_TAKE_A_FUNCTION.test(owner)));
}

function checkDatabase(database: string, table: string, tables: ReadonlySet<string>): void {
  const name = `${database}.${table}`;
  if (isRealDatabase(database) && !tables.has(name) && !SYSTEM_TABLES.has(name)) throw unknownTable(name);
}

/** A column of a structure may have a default, and that is SQL hidden in a string. */
function checkStructure(name: string, [first, second]: readonly SqlToken[]): void {
  const isLiteral = first?.kind === "string" && (second?.text === "," || second?.text === ")");
  const inside = isLiteral ? significantTokens(unquote(first.text)) : [];
  const hasExpression = inside.some(
    ({ text }, at) => at > 0 && inside[at - 1]?.text !== "," && COLUMN_EXPRESSION.test(text),
  );
  const hasOddQuotes = inside.some(({ kind, text }) => kind === "word" && /[^\w$]/.test(text));
  const isFine = isLiteral
    ? !hasExpression && !hasOddQuotes
    : first?.text === ")" || (/^values$/i.test(name) && first?.kind !== "string");
  if (!isFine)
    throw new HttpError(400, `The first argument of ${name}() must be a string of column names and types alone.`);
}

function checkSettings(tokens: readonly SqlToken[], from: number): void {
  for (let at = from; tokens[at + 1]?.text === "="; at += 4) {
    const name = nameOf(tokens[at]);
    const value = tokens[at + 2];
    if (!SETTINGS.has(name)) throw new HttpError(400, `Usage of setting '${name}' is restricted.`);
    if (!value || value.kind === "symbol")
      throw new HttpError(400, `The setting '${name}' takes a number or a string.`);
    if (name === "max_threads" && !(Number(unquote(value.text)) <= MAX_THREADS)) {
      throw new HttpError(400, `The setting 'max_threads' can be at most ${MAX_THREADS}.`);
    }
    if (tokens[at + 3]?.text !== ",") return;
  }
}

/** Refuses the functions, databases and settings that SQL may not name. `tables` are the ones that it may. */
export function checkTokens(tokens: readonly SqlToken[], tables: ReadonlySet<string>): void {
  for (const [at, token] of tokens.entries()) {
    if (token.text === ";") throw notOneSelect();
    const name = nameOf(token);
    if (!name) continue;
    const next = tokens[at + 1]?.text;
    if (reachesOut(name) && isCalled(tokens, at)) throw restrictedFunction(name);
    // Some statements take a table function after IN, too.
    if (next === "(" && EXTERNAL_SOURCES.has(name.toLowerCase())) throw restrictedTableFunction(name);
    if (next === "." && tokens[at - 1]?.text !== ".") checkDatabase(name, nameOf(tokens[at + 2]), tables);
    if (token.text === "SETTINGS") checkSettings(tokens, at + 1);
    const isNull = token.text === "NULL";
    if (next === "(" && !isNull && TAKE_A_STRUCTURE.has(name.toLowerCase()))
      checkStructure(name, tokens.slice(at + 2, at + 4));
  }
}
