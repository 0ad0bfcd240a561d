import type { Engine } from "../../engine/engine";
import { guardQuery } from "../../query/guard";

export interface Column {
  readonly name: string;
  readonly type: string;
}

const CHECK_SETTINGS = { max_execution_time: 20, readonly: 2 };

/** The columns of a user's query, which is analysed and not run. Throws for one that reads more than `tables`. */
export async function describe(engine: Engine, sql: string, tables: Iterable<string>): Promise<Column[]> {
  await guardQuery(engine, sql, { tables });
  const rows = await engine.rows<Column>(`DESCRIBE (\n${sql}\n)`, CHECK_SETTINGS);
  return rows.map(({ name, type }) => ({ name, type }));
}

/** The names on the left that the right lacks, for a message; undefined when there are none. */
export function lacking(
  wanted: readonly { readonly name: string }[],
  given: readonly { readonly name: string }[],
): string | undefined {
  const names = wanted.map(({ name }) => name).filter((name) => !given.some((column) => column.name === name));
  return names.length === 0
    ? undefined
    : `column${names.length > 1 ? "s" : ""} ${names.map((name) => `'${name}'`).join(", ")}`;
}
