import { quoteIdentifier, quoteString, unquote } from "../../sdk/schema/sql/quote";
import { tableReferences } from "../../sdk/schema/sql/table-references";
import type { DeployedDatasource, DeployedView } from "../workspace/catalog";
import type { Workspace } from "../workspace/workspace";
import { WRITE_SETTINGS } from "./inserts";
import { columnsOf, type Scratch } from "./scratch";
import { requireDatasource } from "./target";

/** Empty copies of a datasource and of everything that its materialized views feed, wired as the live ones are. */
export interface Shadow {
  /** The copy of the datasource itself. */
  readonly root: string;
  /** Those that hold rows. */
  readonly tables: readonly { readonly live: string; readonly copy: string }[];
  /** A target may also be fed from datasources that are not being replaced. This gives it those rows again. */
  fillFromOtherSources(): Promise<void>;
  /** Makes the copies live, each in one step. */
  swap(): Promise<void>;
}

/** `database.table` without quotes. */
function plainName(table: string): string {
  return table.split(".").map(unquote).join(".");
}

function downstreamOf(name: string, views: readonly DeployedView[]): Set<string> {
  const names = new Set([name]);
  for (const source of names) views.filter((view) => view.source === source).forEach(({ target }) => names.add(target));
  return names;
}

/** A view's query, reading the copies where there are any. */
async function queryOf(
  { engine }: Workspace,
  view: DeployedView,
  copies: ReadonlyMap<string, string>,
): Promise<string> {
  const [database = "", name = ""] = plainName(view.table).split(".").map(quoteString);
  const lookup = `SELECT as_select AS sql FROM system.tables WHERE database = ${database} AND name = ${name}`;
  const [{ sql } = { sql: "" }] = await engine.rows<{ sql: string }>(lookup);
  return tableReferences(sql)
    .toSorted((a, b) => b.start - a.start)
    .reduce((text, reference) => {
      const copy = copies.get(`${reference.database}.${reference.name}`);
      return copy === undefined ? text : text.slice(0, reference.start) + copy + text.slice(reference.end);
    }, sql);
}

/** Creates the copies among the scratch tables. */
export async function createShadow(workspace: Workspace, scratch: Scratch, root: DeployedDatasource): Promise<Shadow> {
  const { engine, live: catalog } = workspace;
  const views = [...catalog.pipes.values()].flatMap(({ view }) => view ?? []);
  const names = downstreamOf(root.name, views);
  const datasources = [...names].map((name) => requireDatasource(catalog, name));
  const copies = new Map<string, string>();
  for (const { table } of datasources) {
    copies.set(plainName(table), await scratch.create((name) => `CREATE TABLE ${name} AS ${table}`));
  }
  const copyOf = (name: string): string => copies.get(plainName(requireDatasource(catalog, name).table)) ?? "";

  const others: { readonly target: string; readonly sql: string }[] = [];
  for (const view of views.filter(({ target }) => target !== root.name && names.has(target))) {
    const [target, sql] = [copyOf(view.target), await queryOf(workspace, view, copies)];
    if (names.has(view.source))
      await scratch.create((name) => `CREATE MATERIALIZED VIEW ${name} TO ${target} AS ${sql}`);
    else others.push({ target, sql });
  }
  const tables = datasources
    .filter(({ model }) => model.engine.type !== "Null")
    .map(({ name, table }) => ({ live: table, copy: copyOf(name) }));

  return {
    root: copyOf(root.name),
    tables,
    async fillFromOtherSources() {
      for (const { target, sql } of others) {
        const columns = (await columnsOf(workspace, sql)).map(quoteIdentifier);
        const source = `SELECT ${columns.join(", ")} FROM (${sql})`;
        await engine.insert({ table: target, columns, settings: WRITE_SETTINGS, source });
      }
    },
    async swap() {
      for (const { live, copy } of tables) await engine.query(`EXCHANGE TABLES ${live} AND ${copy}`);
    },
  };
}
