import { quoteString } from "../../sdk/schema/sql/quote";
import type { Engine } from "../engine/engine";
import { databaseOf, newTableName } from "../engine/table-names";

export interface TableSize {
  readonly rows: number;
  readonly bytes: number;
}

/** A workspace's ClickHouse database. Every table name here is `database.table`, ready for SQL. */
export class Tables {
  readonly database: string;

  constructor(
    readonly engine: Engine,
    workspaceId: string,
  ) {
    this.database = databaseOf(workspaceId);
  }

  /** Creates the database, and drops every table and view in it other than `keep`. */
  async open(keep: readonly string[]): Promise<void> {
    await this.engine.query(`CREATE DATABASE IF NOT EXISTS ${this.database}`);
    const found = await this.engine.rows<{ name: string }>(
      `SELECT name FROM system.tables WHERE ${this.filter} ORDER BY engine != 'MaterializedView'`,
    );
    const kept = new Set(keep);
    await this.drop(...found.map(({ name }) => `${this.database}.${name}`).filter((table) => !kept.has(table)));
  }

  /** A name for a new table. Unless a deployment comes to own the table, it is dropped at the next start. */
  newName(label: string): string {
    return newTableName(this.database, label);
  }

  /** Drops tables or views, in order. Queries that are reading one finish first. */
  async drop(...tables: readonly string[]): Promise<void> {
    for (const table of tables) await this.engine.query(`DROP TABLE IF EXISTS ${table}`);
  }

  /** Creates a table that has the definition and rows of a MergeTree. The two share files, so no row is copied. */
  async clone(table: string, source: string): Promise<void> {
    await this.engine.query(`CREATE TABLE ${table} CLONE AS ${source}`);
  }

  /** The size of every table, or of those given. */
  async sizes(only?: readonly string[]): Promise<Map<string, TableSize>> {
    if (only?.length === 0) return new Map();
    const names = only?.map((table) => quoteString(table.slice(this.database.length + 1)));
    const rows = await this.engine.rows<TableSize & { name: string }>(
      `SELECT name, ifNull(total_rows, 0) AS rows, ifNull(total_bytes, 0) AS bytes FROM system.tables
       WHERE ${this.filter} ${names ? `AND name IN [${names.join(", ")}]` : ""}`,
    );
    return new Map(rows.map(({ name, ...size }) => [`${this.database}.${name}`, size]));
  }

  async dropDatabase(): Promise<void> {
    await this.engine.query(`DROP DATABASE IF EXISTS ${this.database}`);
  }

  private get filter(): string {
    return `database = ${quoteString(this.database)}`;
  }
}

/** The MergeTree setting that lets a table recognise the blocks of a replayed batch. */
export const REMEMBER_BLOCKS = "non_replicated_deduplication_window = 1000";
