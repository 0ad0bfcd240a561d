import { quoteString } from "../../sdk/schema/sql/quote";
import { EngineError } from "./engine-error";
import { SessionPool } from "./session-pool";

export type Settings = Readonly<Record<string, string | number>>;

export interface QueryOptions {
  /** A ClickHouse output format. @default "TabSeparated" */
  readonly format?: string;
  /**
   * Settings of the connection that runs the query; `readonly` may be among them. Connections are kept by their
   * settings, so use few distinct sets.
   */
  readonly settings?: Settings;
}

export interface QueryResult {
  /** Seconds. */
  readonly elapsed: number;
  readonly rowsRead: number;
  readonly bytesRead: number;
  bytes(): Uint8Array;
  text(): string;
}

/** One INSERT statement. */
export interface Insert {
  /** With its database. */
  readonly table: string;
  /** Quoted. @default all of them */
  readonly columns?: readonly string[];
  readonly settings?: Settings;
  /** `FORMAT JSONEachRow\n{...}` or `SELECT ...` */
  readonly source: string;
}

/** `a = 1, b = 'x'` */
function formatSettings(settings: Settings): string {
  return Object.entries(settings)
    .map(([name, value]) => `${name} = ${typeof value === "number" ? value : quoteString(value)}`)
    .join(", ");
}

const BASE_SETTINGS: Settings = {
  // Rows come back in a repeatable order, and one query cannot take every core.
  max_threads: 1,
  // Tables remember recent blocks for the sake of replayed batches. Other inserts may repeat themselves freely.
  deduplicate_insert: "disable",
  async_insert: 0,
  mutations_sync: 1,
  fsync_metadata: 0,
  // A pipe is one statement, with all its nodes inlined.
  max_query_size: 8_000_000,
  max_ast_elements: 500_000,
  max_expanded_ast_elements: 5_000_000,
  // This ClickHouse is stricter than Tinybird's, where projects that need these are at work.
  allow_suspicious_low_cardinality_types: 1,
  allow_suspicious_types_in_group_by: 1,
  allow_suspicious_types_in_order_by: 1,
  joined_subquery_requires_alias: 0,
  // A table's columns are its datafile's, by name.
  flatten_nested: 0,
  output_format_json_quote_64bit_integers: 0,
};

/** ClickHouse, in this process. Every query runs off the event loop, on a connection of its own. */
export class Engine {
  private readonly pool: SessionPool;

  /** A process can hold one data folder at a time. */
  constructor(folder: string) {
    this.pool = new SessionPool(folder, `SET ${formatSettings(BASE_SETTINGS)}`);
  }

  /** Runs one statement. Rejects with an `EngineError`. */
  async query(sql: string, { format = "TabSeparated", settings = {} }: QueryOptions = {}): Promise<QueryResult> {
    const setup = formatSettings(settings);
    try {
      return await this.pool.use(setup && `SET ${setup}`, (session) => session.queryAsync(sql, { format }));
    } catch (error) {
      throw new EngineError(error);
    }
  }

  /** The rows of a SELECT or DESCRIBE. */
  async rows<Row = Record<string, unknown>>(sql: string, settings?: Settings): Promise<Row[]> {
    const lines = (await this.query(sql, { format: "JSONEachRow", settings })).text().split("\n");
    return lines.filter(Boolean).map((line) => JSON.parse(line) as Row);
  }

  /** Resolves once the rows are in the table and in the targets of its materialized views. */
  async insert({ table, columns, settings = {}, source }: Insert): Promise<void> {
    const setup = formatSettings(settings);
    const head = ["INSERT INTO", table, columns && `(${columns.join(", ")})`, setup && `SETTINGS ${setup}`];
    await this.query(`${head.filter(Boolean).join(" ")} ${source}`);
  }

  /** Like `insert`, but `signal` interrupts it, along with any other insert into the same table. */
  async insertUntil(signal: AbortSignal, insert: Insert): Promise<void> {
    signal.throwIfAborted();
    const statement = `KILL QUERY WHERE startsWith(query, ${quoteString(`INSERT INTO ${insert.table} `)}) ASYNC`;
    // If the kill misses, the insert merely runs to its end.
    const kill = (): void => void this.query(statement).catch(() => undefined);
    signal.addEventListener("abort", kill);
    try {
      await this.insert(insert);
    } finally {
      signal.removeEventListener("abort", kill);
    }
  }

  /** Interrupts the queries that still run, then lets go of the data folder. */
  async close(): Promise<void> {
    await this.query("KILL QUERY WHERE query_kind = 'Select' ASYNC").catch(() => undefined);
    await this.pool.close();
  }
}
