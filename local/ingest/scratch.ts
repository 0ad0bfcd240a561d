import { quoteIdentifier } from "../../sdk/schema/sql/quote";
import type { DeployedDatasource } from "../workspace/catalog";
import type { Workspace } from "../workspace/workspace";
import { JOB_SETTINGS } from "./limits";

/** Tables that last as long as one operation. */
export interface Scratch {
  /** Creates a table or view from its statement, and gives its name. */
  create(statement: (name: string) => string): Promise<string>;
}

/** Drops what the work created, however it ends. */
export async function withScratch<Result>(
  workspace: Workspace,
  work: (scratch: Scratch) => Promise<Result>,
): Promise<Result> {
  const created: string[] = [];
  try {
    return await work({
      async create(statement) {
        const name = workspace.tables.newName("scratch");
        created.unshift(name);
        await workspace.engine.query(statement(name));
        return name;
      },
    });
  } finally {
    for (const name of created) await workspace.tables.drop(name);
  }
}

/** How many rows of a table meet a condition. */
export async function countRows({ engine }: Workspace, table: string, where = "1"): Promise<number> {
  return Number((await engine.query(`SELECT count() FROM ${table} WHERE ${where}`, { settings: JOB_SETTINGS })).text());
}

/** The names of a query's columns. */
export async function columnsOf({ engine }: Workspace, sql: string): Promise<string[]> {
  return (await engine.rows<{ name: string }>(`DESCRIBE (${sql}\n)`)).map(({ name }) => name);
}

/** A plain table with the datasource's columns, which keeps every row that it is given. */
export function stagingTable(scratch: Scratch, { columns }: DeployedDatasource): Promise<string> {
  const definitions = columns.map(
    (column) => `${quoteIdentifier(column.name)} ${column.type}${column.default ? ` DEFAULT ${column.default}` : ""}`,
  );
  return scratch.create(
    (name) => `CREATE TABLE ${name} (${definitions.join(", ")}) ENGINE = MergeTree ORDER BY tuple()`,
  );
}
