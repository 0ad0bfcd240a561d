import { tableFunctions } from "../../../sdk/schema/sql/table-references";
import { isRealDatabase, SYSTEM_TABLES, TABLE_FUNCTIONS } from "./allowed";
import { restrictedTableFunction, unknownTable } from "./refusals";

/** A line of `EXPLAIN AST`: the node's kind, then its name. */
const NODE = /^ *(\w+) ?(.*?)(?: \(alias .*)?(?: \(children \d+\))?$/;

/**
 * Refuses the tables and table functions that ClickHouse's own parser finds and that are not allowed. A name with no
 * database is a common table expression or nothing, since queries run in an empty database.
 */
export function checkTree(explained: string, tables: ReadonlySet<string>): void {
  let parent = "";
  for (const line of explained.split("\n")) {
    const [, kind = "", name = ""] = NODE.exec(line) ?? [];
    if (
      parent === "TableExpression" &&
      kind !== "Subquery" &&
      kind !== "TableIdentifier" &&
      !TABLE_FUNCTIONS.has(name.toLowerCase())
    ) {
      throw restrictedTableFunction(name);
    }
    const isReal = kind === "TableIdentifier" && (name.includes("/") || isRealDatabase(name.split(".").at(-2) ?? ""));
    if (isReal && !tables.has(name) && !SYSTEM_TABLES.has(name)) throw unknownTable(name);
    parent = kind;
  }
}

/** The same check on the text, since the tree leaves out what stands in an `APPLY`. */
export function checkTableFunctions(sql: string): void {
  const refused = tableFunctions(sql).find(({ name }) => !TABLE_FUNCTIONS.has(name.toLowerCase()));
  if (refused) throw restrictedTableFunction(refused.name);
}
