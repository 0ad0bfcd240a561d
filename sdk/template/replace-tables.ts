import { quoteIdentifier, unquote } from "../schema/sql/quote";
import type { Span, TableReference } from "../schema/sql/table-references";
import { significantTokens } from "../schema/sql/tokenize";
import { TEMPLATE_LIMITS } from "./limits";
import { fail } from "./template-error";

interface Edit extends Span {
  readonly text: string;
}

/** In `SELECT events.id FROM events AS e` the table goes by two names, and its replacement can keep only the alias. */
function qualifierEdits(sql: string, references: readonly TableReference[]): Edit[] {
  const aliases = new Map<string, string | undefined>();
  for (const { name, alias } of references.filter(({ position }) => position === "from")) {
    aliases.set(name, aliases.has(name) && aliases.get(name) !== alias ? undefined : alias);
  }
  for (const { alias } of references) aliases.delete(alias ?? "");
  if (![...aliases].some(([name, alias]) => alias !== undefined && sql.includes(`${name}.`))) return [];
  const starts = new Set(references.map(({ start }) => start));
  return significantTokens(sql).flatMap(({ kind, text, start }, at, tokens) => {
    const alias = kind === "string" || starts.has(start) ? undefined : aliases.get(unquote(text));
    const isQualifier = tokens[at + 1]?.text === "." && tokens[at - 1]?.text !== ".";
    return alias !== undefined && isQualifier
      ? [{ start, end: start + text.length, text: quoteIdentifier(alias) }]
      : [];
  });
}

function tableEdits({ start, end, name, alias, modifiers, position }: TableReference, table: string): Edit[] {
  const aliased = alias === undefined ? `${table} AS ${quoteIdentifier(name)}` : table;
  const edit = { start, end, text: position === "in" ? `(SELECT * FROM ${table})` : aliased };
  return modifiers && table.endsWith(")") ? [edit, { ...modifiers, text: "" }] : [edit];
}

/** Puts other SQL in the place of a query's tables, under their old names. `undefined` leaves one as it is. */
export function replaceTables(
  sql: string,
  references: readonly TableReference[],
  replacement: (reference: TableReference) => string | undefined,
): string {
  const replaced = references.flatMap((reference) => {
    const table = replacement(reference);
    return table === undefined ? [] : tableEdits(reference, table);
  });
  const limit = TEMPLATE_LIMITS.characters;
  let [result, at] = ["", 0];
  for (const { start, end, text } of [...replaced, ...qualifierEdits(sql, references)].sort(
    (a, b) => a.start - b.start,
  )) {
    [result, at] = [result + sql.slice(at, start) + text, end];
    if (result.length > limit) fail(`with its nodes inlined, the SQL is longer than ${limit} characters`, "limit");
  }
  return result + sql.slice(at);
}
