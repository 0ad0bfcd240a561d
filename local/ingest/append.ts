import { EngineError } from "../engine/engine-error";
import { HttpError } from "../http/http-error";
import type { DeployedDatasource } from "../workspace/catalog";
import type { Workspace } from "../workspace/workspace";
import { quarantineInserts, rejectUnreadable, rowInserts } from "./inserts";
import type { RowBatch } from "./rows/row-batch";

/** What became of the rows of one operation. */
export interface Written {
  readonly rows: number;
  readonly quarantined: number;
}

/** The counts of a batch. */
export function writtenOf(batch: RowBatch): Written {
  return { rows: batch.accepted.length, quarantined: batch.rejected.length };
}

/** Whether an insert failed in a materialized view, rather than in its own table. */
export function isViewFailure(error: unknown): error is EngineError {
  return error instanceof EngineError && /while pushing to view/i.test(error.message);
}

/** Stores a batch in a live datasource and its quarantine. Call it inside `workspace.append`. */
export async function appendBatch(
  workspace: Workspace,
  datasource: DeployedDatasource,
  batch: RowBatch,
  importId?: string,
): Promise<Written> {
  await rejectUnreadable(workspace.engine, batch);
  const quarantine = await quarantineInserts(workspace, datasource, batch, importId);
  try {
    for (const insert of [...rowInserts(datasource.table, batch.accepted), ...quarantine]) {
      await workspace.engine.insert(insert);
    }
  } catch (error) {
    if (!isViewFailure(error)) throw error;
    throw new HttpError(422, `A materialized view failed, so the rows may be stored in part: ${error.message}`);
  }
  return writtenOf(batch);
}
