import { kafkaMetaColumns } from "../../../sdk/schema/kafka-columns";
import { quoteIdentifier } from "../../../sdk/schema/sql/quote";
import { tableReferences } from "../../../sdk/schema/sql/table-references";
import { significantTokens } from "../../../sdk/schema/sql/tokenize";
import { UserError } from "../../../sdk/schema/user-error";
import type { Engine } from "../../engine/engine";
import type { DeployedDatasource } from "../../workspace/catalog";
import { checkTypes, describe, lacking } from "./columns";

const CLAUSES = /^(FROM|WHERE|PREWHERE|HAVING|LIMIT|UNION|INTERSECT|SETTINGS|DISTINCT)$/i;

/** Checks a forward query against both schemas. Gives the whole SELECT, over any table with the live columns. */
export async function checkForwardQuery(
  engine: Engine,
  query: string,
  live: DeployedDatasource,
  next: DeployedDatasource,
): Promise<(table: string) => string> {
  const list = selectList(query);
  const over = (select: string) => (table: string) => `${select}\nFROM ${table} AS ${quoteIdentifier(live.name)}`;
  const given = await describe(engine, over(list)(live.table), [live.table]);

  // Kafka's own columns are in no datafile, so a query need not name them.
  const unnamed = kafkaMetaColumns(next.model.source).filter((meta) => !given.some(({ name }) => name === meta.name));
  const carried = unnamed.map(({ name, type }) =>
    live.columns.some((column) => column.name === name) ? name : `defaultValueOfTypeName('${type}') AS ${name}`,
  );
  const missing = lacking(next.columns, [...given, ...unnamed]);
  if (missing)
    throw new UserError(`The FORWARD_QUERY must give every column of the new schema, and lacks the ${missing}.`);

  await checkTypes(engine, given, next);
  return over([list, ...carried].join("\n, "));
}

/** The query without a final semicolon. Throws unless it is a bare SELECT list that keeps every row. */
function selectList(query: string): string {
  const tokens = significantTokens(query);
  const last = tokens.findLast(({ text }) => text !== ";");
  if (!last || !/^(SELECT|WITH)$/i.test(tokens[0]?.text ?? ""))
    throw new UserError("The FORWARD_QUERY must start with SELECT.");
  let depth = 0;
  for (const [index, { kind, text }] of tokens.entries()) {
    depth += text === "(" ? 1 : text === ")" ? -1 : 0;
    // `limit` is a column in `SELECT a, limit` and in `x AS limit`.
    const startsItem = /^(SELECT|AS|[^\w'`")\]*])$/i.test(tokens[index - 1]?.text ?? "") && !/^DISTINCT$/i.test(text);
    if (depth === 0 && kind === "word" && CLAUSES.test(text) && !startsItem) {
      throw new UserError(`The FORWARD_QUERY is a SELECT list only, so it cannot have ${text.toUpperCase()}.`);
    }
  }
  const [table] = tableReferences(query).filter(({ position, ambiguous }) => position !== "in" || !ambiguous);
  if (table) throw new UserError(`The FORWARD_QUERY reads the live rows only, so it cannot read ${table.name}.`);
  return query.slice(0, last.start + last.text.length);
}
