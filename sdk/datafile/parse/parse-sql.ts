import { significantTokens } from "../../schema/sql/tokenize";
import { MAX_BRACKET_DEPTH } from "../limits";
import type { Directive, Report } from "../syntax/source";
import { readSql, type SqlBlock } from "../syntax/sql-block";

function nestsTooDeep(characters: readonly string[]): boolean {
  let depth = 0;
  return characters.some((character) => {
    if (character === "(" || character === "[") depth++;
    else if (character === ")" || character === "]") depth--;
    return depth > MAX_BRACKET_DEPTH;
  });
}

/** Brackets in strings do not count, but only SQL that looks too deep is worth tokenizing. */
function isTooDeep({ sql, template }: SqlBlock): boolean {
  if (!nestsTooDeep(sql.match(/[()[\]]/g) ?? [])) return false;
  return nestsTooDeep(significantTokens(sql, { template }).map(({ text }) => text));
}

/** The block of `SQL` or `FORWARD_QUERY`. */
export function parseSql(directive: Directive, report: Report): SqlBlock {
  const { name, block } = directive;
  const read = readSql(block ?? [], { mayBeTemplate: name === "SQL" });
  if (!block) report(directive, `${name} takes a block. Write "${name} >", and the query indented below it.`);
  else if (read.sql === "") report(directive, `${name} is empty. Write the query indented below it.`);
  else if (isTooDeep(read)) report(directive, `Brackets nest more than ${MAX_BRACKET_DEPTH} deep, which is the limit.`);
  return read;
}
