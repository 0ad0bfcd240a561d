import { HttpError } from "../http/http-error";
import type { Catalog, DeployedDatasource } from "../workspace/catalog";
import type { Workspace } from "../workspace/workspace";
import { appendBatch, type Written, writtenOf } from "./append";
import { quarantineInserts, rejectUnreadable, rowInserts } from "./inserts";
import { logged } from "./ops-log";
import { readUpload, type Upload } from "./read-file";
import { replaceRows } from "./replace";
import type { RowBatch } from "./rows/row-batch";
import { requireDatasource, targetOf } from "./target";
import { compileCondition } from "./condition";

/** A file and what to do with it. */
export interface Import {
  readonly name: string;
  readonly mode: "append" | "replace";
  /** Which rows a replace takes the place of. @default all of them */
  readonly condition?: string;
  readonly upload: Upload;
}

export interface Imported extends Written {
  /** Why the first quarantined row is there. */
  readonly firstError?: string;
}

async function replaceBatch(
  workspace: Workspace,
  datasource: DeployedDatasource,
  batch: RowBatch,
  { condition, importId }: { readonly condition?: string; readonly importId: string },
): Promise<Written> {
  const { engine, live } = workspace;
  const where = condition === undefined ? undefined : await compileCondition(workspace, live, condition);
  await rejectUnreadable(engine, batch);
  for (const insert of await quarantineInserts(workspace, datasource, batch, importId)) await engine.insert(insert);
  if (batch.accepted.length === 0) {
    const reason = batch.firstError ?? "it has no rows. To empty a datasource, truncate it.";
    throw new HttpError(400, `Nothing was replaced, because no row of the file can be stored: ${reason}`);
  }
  const rows = await replaceRows(workspace, datasource, where, (table) => rowInserts(table, batch.accepted));
  return { ...writtenOf(batch), rows };
}

/** Appends a file's rows to a datasource, or puts them in the place of those it has. */
export function importFile(
  workspace: Workspace,
  { name, mode, condition, upload }: Import,
  ids: { readonly importId: string; readonly jobId?: string },
): Promise<Imported> {
  const run = async (live: Catalog): Promise<Imported> => {
    const datasource = requireDatasource(live, name);
    return logged(
      workspace,
      { type: mode, datasource, ...ids, options: { replace_condition: condition } },
      async () => {
        const batch = await readUpload(workspace.engine, targetOf(datasource), upload);
        const written = await (mode === "append"
          ? appendBatch(workspace, datasource, batch, ids.importId)
          : replaceBatch(workspace, datasource, batch, { condition, ...ids }));
        return { ...written, firstError: batch.firstError };
      },
    );
  };
  return mode === "append" ? workspace.append(run) : workspace.mutate(run);
}
