import type { Validate } from "./encode-row";
import type { JobStatus } from "./results";
import type { TinybirdError } from "./tinybird-error";

/** Every call takes these. */
export interface QueryOptions {
  /**
   * Milliseconds for one request with its retries; in a stream, for each wait on the network. 0 means no limit.
   * @default 30_000
   */
  timeout?: number;
  signal?: AbortSignal;
  /**
   * Writes are repeated only after a 429 or a 503; reads also after other 5xx replies and lost connections.
   * @default 3
   */
  maxRetries?: number;
  /** @default the client's token, else `TINYBIRD_TOKEN` */
  token?: string;
}

export interface SqlOptions extends QueryOptions {
  /** Values for a query that starts with `%` and uses `{{ String(name) }}` and the like. */
  params?: object;
}

export interface PageOptions<Params, Row> extends QueryOptions {
  /**
   * Rows in a page. An endpoint that pages itself gets it as `limit` or `page_size`.
   * @default the endpoint's own limit, else 1000
   */
  pageSize?: number;
  /**
   * The parameters of the page after `rows`, or undefined at the end.
   * @example (params, rows) => ({ ...params, after: rows.at(-1)?.id })
   */
  next?(params: Params, rows: Row[]): Params | undefined;
}

export interface JobOptions extends QueryOptions {
  /**
   * Wait until the job ends, and fail when it does.
   * @default true
   */
  wait?: boolean;
  /**
   * Milliseconds to wait for a job. The job itself goes on. 0 means no limit.
   * @default 600_000
   */
  jobTimeout?: number;
}

export interface QuarantineOptions {
  /**
   * Return the count of quarantined rows instead of throwing.
   * @default false
   */
  allowQuarantine?: boolean;
}

export interface IngestOptions extends QueryOptions, QuarantineOptions {
  /**
   * Wait until the database has the rows, not only Tinybird's buffer.
   * @default true
   */
  wait?: boolean;
  /**
   * The largest request, in bytes before compression. A single row that is larger goes alone.
   * @default 4_000_000
   */
  maxBatchBytes?: number;
  /**
   * Gzip requests of more than 1 KB.
   * @default true
   */
  compress?: boolean;
  /**
   * Requests in flight at once. With more than one, batches may be stored out of order.
   * @default 1
   */
  concurrency?: number;
  /**
   * Milliseconds that a row may wait for its batch to fill. 0 means until `flush()`.
   * @default 1000
   */
  flushInterval?: number;
}

export interface WriterOptions extends IngestOptions {
  /**
   * Takes over each failed batch, as NDJSON, and lets the writer go on. Without it, a failed batch stops the writer.
   * The writer waits for it, so it must not wait for the writer.
   */
  onError?(error: TinybirdError, ndjson: string): void | Promise<void>;
}

export type AppendFormat = "csv" | "ndjson" | "parquet";

export interface CsvDialectOptions {
  delimiter?: string;
  newLine?: string;
  escapeChar?: string;
}

/** Give one of `url`, `file` and `rows`. */
export interface AppendOptions<Row = object> extends JobOptions, QuarantineOptions {
  /** A file that Tinybird downloads. */
  url?: string;
  /** A `Blob` or `File`, or a path when Node runs the package unbundled. */
  file?: string | Blob;
  rows?: readonly Row[];
  /** @default from the extension, else "csv" */
  format?: AppendFormat;
  csvDialect?: CsvDialectOptions;
}

export interface ReplaceOptions<Row = object> extends AppendOptions<Row> {
  /** Replace only the rows that match this SQL condition. */
  replaceCondition?: string;
}

export interface DeleteOptions extends JobOptions {
  /** A SQL condition. It is sent as it is, so never build it from a user's text. */
  deleteCondition: string;
  /** Count the rows and delete nothing. */
  dryRun?: boolean;
}

export type TruncateOptions = QueryOptions;

export interface CopyOptions extends JobOptions {
  /** @default the pipe's own mode */
  mode?: "append" | "replace";
}

export interface JobFilter {
  kind?: string;
  status?: JobStatus;
  pipe_name?: string;
  created_after?: string | Date;
  created_before?: string | Date;
}

/** What a client is made with, apart from definitions. The options are the defaults of its calls. */
export interface ConnectionOptions extends Omit<IngestOptions, "signal" | "wait">, Pick<JobOptions, "jobTimeout"> {
  /** @default `TINYBIRD_URL`, else "https://api.tinybird.co" */
  baseUrl?: string;
  /**
   * Checks each event before it is sent to a datasource that the client has the definition of.
   * @example import { validateEvent } from "pulumi-tinybird/sdk/zod";
   */
  validate?: Validate;
  /** Carries every request instead of the runtime's own means. */
  fetch?: typeof fetch;
  /** For code written for `@tinybirdco/sdk`. A token selects the branch here, so `true` is refused. */
  devMode?: boolean;
  /** For code written for `@tinybirdco/sdk`. It has no effect. */
  configDir?: string;
}
