import { quoteIdentifier, quoteString } from "../../../sdk/schema/sql/quote";
import { UserError } from "../../../sdk/schema/user-error";
import type { Engine } from "../../engine/engine";
import { guardQuery } from "../../query/guard";
import type { DeployedDatasource } from "../../workspace/catalog";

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

/** A table function with these columns and no rows. */
export function emptyTable(columns: readonly Column[]): string {
  return `null(${quoteString(columns.map(({ name, type }) => `${quoteIdentifier(name)} ${type}`).join(", "))})`;
}

/** Throws when a column's type can never become the type that the datasource has for it. No row is written. */
export async function checkTypes(engine: Engine, given: readonly Column[], target: DeployedDatasource): Promise<void> {
  const converted = given.filter(({ name, type }) =>
    target.columns.some((column) => column.name === name && column.type !== type),
  );
  if (converted.length === 0) return;
  const columns = converted.map(({ name }) => quoteIdentifier(name));
  await engine.insert({ table: target.table, columns, source: `SELECT * FROM ${emptyTable(converted)}` });
}

/** Throws unless a pipe's result fits its target. A copy may leave out any column; a view, those with a default. */
export async function checkTarget(
  engine: Engine,
  given: readonly Column[],
  target: DeployedDatasource,
  isView: boolean,
): Promise<void> {
  const required = isView ? target.model.columns.filter((column) => column.default === undefined) : [];
  const [extra, missing] = [lacking(given, target.columns), lacking(required, given)];
  const problems = [
    ...(extra ? [`Its query gives the ${extra}, which the datasource ${target.name} does not have.`] : []),
    ...(missing ? [`Its query does not give the ${missing} of the datasource ${target.name}.`] : []),
  ];
  if (problems.length > 0) throw new UserError(problems.map((message) => ({ message })));
  await checkTypes(engine, given, target);
}
