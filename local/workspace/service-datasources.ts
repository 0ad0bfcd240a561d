import { messageOf } from "../http/http-error";
import { Lock } from "./lock";
import type { Tables } from "./tables";

const DEFINITIONS = {
  pipe_stats_rt: {
    clock: "start_datetime",
    keepDays: 7,
    columns: `start_datetime DateTime, pipe_id String, pipe_name String, token String, token_name String,
      duration Float32, read_bytes UInt64, read_rows UInt64, cpu_time Float32, result_rows UInt64, url Nullable(String),
      error UInt8, error_message Nullable(String), status_code Int32, request_id String, parameters Map(String, String),
      method String, release String, user_agent Nullable(String), client_ip Nullable(String),
      resource_tags Array(String), memory_usage UInt64, replica String`,
  },
  datasources_ops_log: {
    clock: "timestamp",
    keepDays: 365,
    columns: `timestamp DateTime, event_type String, datasource_id String, datasource_name String, result String,
      elapsed_time Float32, error Nullable(String), request_id String, import_id Nullable(String),
      job_id Nullable(String), rows Nullable(UInt64), rows_quarantine Nullable(UInt64), blocks_ids Array(String),
      \`Options.Names\` Array(String), \`Options.Values\` Array(String), operation_id String, read_rows UInt64,
      read_bytes UInt64, cpu_time Float32, memory_usage UInt64, written_rows UInt64, written_bytes UInt64,
      written_rows_quarantine UInt64, written_bytes_quarantine UInt64, pipe_id String, pipe_name String, release String,
      resource_tags Array(String)`,
  },
} as const;

export type ServiceDatasource = keyof typeof DEFINITIONS;

const NAMES = Object.keys(DEFINITIONS) as ServiceDatasource[];
const FLUSH_AFTER_MS = 2000;

/** `tinybird.pipe_stats_rt` and `tinybird.datasources_ops_log`. Rows are buffered, so logging costs a request little. */
export class ServiceDatasources {
  private readonly buffers: Record<ServiceDatasource, object[]> = { pipe_stats_rt: [], datasources_ops_log: [] };
  private readonly created = new Set<ServiceDatasource>();
  private readonly writing = new Lock();
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly tables: Tables,
    private readonly warn: (message: string) => void,
  ) {}

  /** Logs a row, by column name. The time is filled in, and other missing columns take their type's default. */
  record(name: ServiceDatasource, row: Readonly<Record<string, unknown>>): void {
    this.buffers[name].push({ [DEFINITIONS[name].clock]: Math.floor(Date.now() / 1000), ...row });
    this.timer ??= setTimeout(() => void this.flush(), FLUSH_AFTER_MS).unref();
  }

  /** The table, with every row logged so far; undefined for a service datasource that does not exist here. */
  async table(name: string): Promise<string | undefined> {
    const known = NAMES.find((candidate) => candidate === name);
    if (known) await this.writing.exclusive(() => this.write(known));
    return known && this.nameOf(known);
  }

  /** The names of the tables, whether or not they exist yet. */
  names(): string[] {
    return NAMES.map((name) => this.nameOf(name));
  }

  async flush(): Promise<void> {
    clearTimeout(this.timer);
    this.timer = undefined;
    for (const name of NAMES.filter((candidate) => this.buffers[candidate].length > 0)) {
      await this.table(name).catch((error: unknown) => this.warn(`tinybird.${name}: ${messageOf(error)}`));
    }
  }

  private nameOf(name: ServiceDatasource): string {
    return `${this.tables.database}.${name}`;
  }

  private async write(name: ServiceDatasource): Promise<void> {
    const { clock, columns, keepDays } = DEFINITIONS[name];
    const table = this.nameOf(name);
    if (!this.created.has(name)) {
      await this.tables.engine.query(
        `CREATE TABLE IF NOT EXISTS ${table} (${columns})
         ENGINE = MergeTree ORDER BY ${clock} TTL ${clock} + toIntervalDay(${keepDays})`,
      );
      this.created.add(name);
    }
    const lines = this.buffers[name].splice(0).map((row) => JSON.stringify(row));
    if (lines.length > 0) await this.tables.engine.insert({ table, source: `FORMAT JSONEachRow\n${lines.join("\n")}` });
  }
}
