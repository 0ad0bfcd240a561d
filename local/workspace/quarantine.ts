import type { ColumnModel } from "../../sdk/schema/model";
import { quoteIdentifier } from "../../sdk/schema/sql/quote";
import type { Catalog, DeployedDatasource } from "./catalog";
import { Lock } from "./lock";
import { REMEMBER_BLOCKS, type Tables } from "./tables";

const ERROR_COLUMNS: readonly ColumnModel[] = [
  { name: "c__error_column", type: "Array(String)" },
  { name: "c__error", type: "Array(String)" },
  { name: "c__import_id", type: "Nullable(String)" },
  { name: "insertion_date", type: "DateTime", default: "now()" },
];

/** The columns of `<name>_quarantine`: what was wrong, then the datasource's own as text. */
export function quarantineColumns(datasource: DeployedDatasource): ColumnModel[] {
  const own = datasource.columns.filter((column) => !ERROR_COLUMNS.some(({ name }) => name === column.name));
  return [...ERROR_COLUMNS, ...own.map(({ name }) => ({ name, type: "Nullable(String)" }))];
}

/** The tables of rejected rows. Most datasources never need one, so each is made on first use. It outlives rewrites. */
export class Quarantine {
  /** By the datasource's table, which changes whenever its columns do. */
  private readonly prepared = new Set<string>();
  private readonly preparing = new Lock();

  constructor(private readonly tables: Tables) {}

  /** The datasource's quarantine table, which exists and has all its columns once this resolves. */
  async table(datasource: DeployedDatasource): Promise<string> {
    if (!this.prepared.has(datasource.table)) await this.preparing.exclusive(() => this.prepare(datasource));
    return this.nameOf(datasource);
  }

  /** The names of a deployment's quarantine tables, whether or not they exist. */
  namesFor(catalog: Catalog): string[] {
    return [...catalog.datasources.values()].map((datasource) => this.nameOf(datasource));
  }

  private nameOf(datasource: DeployedDatasource): string {
    return `${this.tables.database}.${datasource.id}_quarantine`;
  }

  private async prepare(datasource: DeployedDatasource): Promise<void> {
    if (this.prepared.has(datasource.table)) return;
    const table = this.nameOf(datasource);
    const columns = quarantineColumns(datasource).map(
      (column) => `${quoteIdentifier(column.name)} ${column.type}${column.default ? ` DEFAULT ${column.default}` : ""}`,
    );
    await this.tables.engine.query(
      `CREATE TABLE IF NOT EXISTS ${table} (${columns.join(", ")})
       ENGINE = MergeTree ORDER BY insertion_date SETTINGS ${REMEMBER_BLOCKS}`,
    );
    await this.tables.engine.query(
      `ALTER TABLE ${table} ${columns.map((column) => `ADD COLUMN IF NOT EXISTS ${column}`).join(", ")}`,
    );
    this.prepared.add(datasource.table);
  }
}
