export interface ColumnMeta {
  name: string;
  type: string;
}

export interface QueryStatistics {
  elapsed: number;
  rows_read: number;
  bytes_read: number;
}

export interface QueryResult<Row> {
  data: Row[];
  meta: ColumnMeta[];
  rows: number;
  rows_before_limit_at_least?: number;
  statistics: QueryStatistics;
}

export interface IngestResult {
  successful_rows: number;
  quarantined_rows: number;
}

export interface AppendResult {
  /** Present when Tinybird reports it, which it does not for every kind of import. */
  successful_rows?: number;
  /** Rows set aside, and lines that could not be read. */
  quarantined_rows: number;
  import_id?: string;
}

export type JobStatus = "waiting" | "working" | "cancelling" | "done" | "error" | "cancelled";

/** Work that Tinybird does in the background: an import, a deletion, a copy or a sink. */
export interface Job {
  id: string;
  kind: string;
  status: JobStatus;
  error?: string;
  created_at?: string;
  updated_at?: string;
  /** Each kind of job has fields of its own. */
  [field: string]: unknown;
}

export interface DeleteResult {
  id?: string;
  job_id?: string;
  job_url?: string;
  delete_id?: string;
  status?: string;
  /** Of a finished deletion. */
  rows_affected?: number;
  /** Of a dry run. */
  rows_to_be_deleted?: number;
}

export interface TruncateResult {
  status?: string;
}

export interface CreateJWTResult {
  token: string;
}

/** Where a client sends its requests. */
export interface ClientContext {
  baseUrl: string;
  token: string;
}
