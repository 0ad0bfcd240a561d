import type { DeployedDatasource } from "../../workspace/catalog";
import type { Tables } from "../../workspace/tables";
import { createTable } from "./ddl";

/** Creates a table with a datasource's columns that keeps every row, in order of arrival. Its name joins `created`. */
export async function createHolder(
  tables: Tables,
  { name, model }: DeployedDatasource,
  created: string[],
): Promise<string> {
  const table = tables.newName(name);
  created.push(table);
  await tables.engine.query(createTable(table, { ...model, engine: { type: "MergeTree" }, indexes: [] }));
  return table;
}

/**
 * Records what is inserted into live tables. A journal takes rows as they are, so a row that the new schema cannot hold
 * fails the deployment and never the insert. No write may be under way during any of these calls.
 */
export class Journals {
  /** By datasource. */
  private readonly journals = new Map<string, string>();
  private readonly created: string[] = [];

  constructor(
    private readonly tables: Tables,
    private readonly datasources: readonly DeployedDatasource[],
  ) {}

  /** Starts empty journals, and gives a snapshot of each table that stores rows. The snapshots join `scratch`. */
  async start(scratch: string[]): Promise<Map<string, string>> {
    await this.stop();
    for (const datasource of this.datasources) {
      const journal = await createHolder(this.tables, datasource, this.created);
      const view = this.tables.newName(datasource.name);
      this.created.push(view);
      await this.tables.engine.query(
        `CREATE MATERIALIZED VIEW ${view} TO ${journal} AS SELECT * FROM ${datasource.table}`,
      );
      this.journals.set(datasource.name, journal);
    }
    const stored = this.datasources.filter(({ model }) => model.engine.type !== "Null");
    return this.snapshot(new Map(stored.map(({ name, table }) => [name, table])), scratch);
  }

  /** Empties the journals, and gives what those that had rows held. Those tables join `scratch`. */
  async take(scratch: string[]): Promise<Map<string, string>> {
    const taken = await this.snapshot(this.journals, scratch);
    for (const name of taken.keys()) await this.tables.engine.query(`TRUNCATE TABLE ${this.journals.get(name)}`);
    return taken;
  }

  async stop(): Promise<void> {
    this.journals.clear();
    // Each view goes before the table that it writes to.
    await this.tables.drop(...this.created.splice(0).reverse());
  }

  /** Clones those of the tables that have rows. */
  private async snapshot(sources: ReadonlyMap<string, string>, scratch: string[]): Promise<Map<string, string>> {
    const snapshots = new Map<string, string>();
    const sizes = await this.tables.sizes([...sources.values()]);
    for (const [name, source] of [...sources].filter(([, table]) => sizes.get(table)?.rows)) {
      const snapshot = this.tables.newName(name);
      scratch.push(snapshot);
      await this.tables.clone(snapshot, source);
      snapshots.set(name, snapshot);
    }
    return snapshots;
  }
}
