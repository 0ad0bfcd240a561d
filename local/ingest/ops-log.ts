import { randomUUID } from "node:crypto";
import { messageOf } from "../http/http-error";
import type { DeployedDatasource, DeployedPipe } from "../workspace/catalog";
import type { Workspace } from "../workspace/workspace";
import type { Written } from "./append";

/** One entry of `tinybird.datasources_ops_log`. */
export interface Operation {
  readonly type: "append" | "append-hfi" | "append-kafka" | "replace" | "copy" | "delete_data" | "truncate";
  readonly datasource: DeployedDatasource;
  readonly pipe?: DeployedPipe;
  readonly importId?: string;
  readonly jobId?: string;
  /** `delete_condition`, `replace_condition` */
  readonly options?: Readonly<Record<string, string | undefined>>;
}

/** How an operation ended. */
export interface Outcome extends Partial<Written> {
  /** From `performance.now()`. */
  readonly started?: number;
  readonly error?: string;
}

/** Adds an entry to the log. */
export function logOperation(workspace: Workspace, operation: Operation, outcome: Outcome): void {
  const { rows = 0, quarantined = 0, started = performance.now(), error } = outcome;
  const { type, datasource, pipe, importId, jobId } = operation;
  const options = Object.entries(operation.options ?? {}).flatMap(([name, value]) => (value ? [{ name, value }] : []));
  const id = randomUUID();
  workspace.service.record("datasources_ops_log", {
    event_type: type,
    datasource_id: datasource.id,
    datasource_name: datasource.name,
    result: error === undefined ? "ok" : "error",
    error: error ?? null,
    elapsed_time: (performance.now() - started) / 1000,
    "Options.Names": options.map(({ name }) => name),
    "Options.Values": options.map(({ value }) => value),
    request_id: id,
    operation_id: jobId ?? id,
    import_id: importId ?? null,
    job_id: jobId ?? null,
    rows,
    rows_quarantine: quarantined,
    written_rows: type === "delete_data" ? 0 : rows,
    written_rows_quarantine: quarantined,
    pipe_id: pipe?.id ?? "",
    pipe_name: pipe?.name ?? "",
  });
}

/** Runs an operation and logs its outcome, good or bad. */
export async function logged<Result extends Written>(
  workspace: Workspace,
  operation: Operation,
  work: () => Promise<Result>,
): Promise<Result> {
  const started = performance.now();
  try {
    const written = await work();
    logOperation(workspace, operation, { ...written, started });
    return written;
  } catch (error) {
    logOperation(workspace, operation, { started, error: messageOf(error) });
    throw error;
  }
}
