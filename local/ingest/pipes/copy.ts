import type { Named } from "../../../sdk/template";
import { quoteIdentifier } from "../../../sdk/schema/sql/quote";
import type { Insert } from "../../engine/engine";
import { HttpError } from "../../http/http-error";
import type { Job } from "../../jobs/jobs";
import type { Catalog, DeployedDatasource, DeployedPipe } from "../../workspace/catalog";
import { preparePipe } from "../../query/prepare";
import type { Workspace } from "../../workspace/workspace";
import { WRITE_SETTINGS } from "../inserts";
import { logged } from "../ops-log";
import { replaceRows } from "../replace";
import { columnsOf, countRows, stagingTable, withScratch } from "../scratch";
import { requireDatasource } from "../target";

/** One run of a copy pipe. */
export interface Copy {
  readonly pipe: DeployedPipe;
  readonly target: DeployedDatasource;
  readonly mode: "append" | "replace";
  readonly parameters: Named<unknown>;
}

/** The pipe's rows go to the target's columns by name; those that it does not give take their defaults. */
async function insertOf(workspace: Workspace, catalog: Catalog, copy: Copy): Promise<Omit<Insert, "table">> {
  const { pipe, target, parameters } = copy;
  const sql = await preparePipe(workspace, catalog, pipe, parameters);
  const names = await columnsOf(workspace, sql);
  const unknown = names.filter((name) => !target.columns.some((column) => column.name === name));
  if (unknown.length > 0) {
    const listed = unknown.map((name) => `"${name}"`).join(", ");
    throw new HttpError(400, `Pipe "${pipe.name}" gives ${listed}, which datasource "${target.name}" does not have.`);
  }
  return { columns: names.map(quoteIdentifier), source: `SELECT * FROM (${sql}\n)` };
}

/** The query runs into a scratch table first: one that fails half way, or is cancelled, leaves the target as it was. */
function runCopy(workspace: Workspace, copy: Copy, signal: AbortSignal): Promise<number> {
  return withScratch(workspace, async (scratch) => {
    const result = await stagingTable(scratch, copy.target);
    const columns = await workspace.read(undefined, async (live) => {
      const insert = await insertOf(workspace, live, copy);
      await workspace.engine.insert({ ...insert, table: result });
      return insert.columns ?? [];
    });
    const source = `SELECT ${columns.join(", ")} FROM ${result}`;
    const into = (table: string): Insert => ({ table, columns, settings: WRITE_SETTINGS, source });
    const write = async (live: Catalog): Promise<unknown> => {
      signal.throwIfAborted();
      const target = requireDatasource(live, copy.target.name);
      if (copy.mode === "append") return workspace.engine.insert(into(target.table));
      return replaceRows(workspace, target, undefined, (table) => [into(table)]);
    };
    await (copy.mode === "append" ? workspace.append(write) : workspace.mutate(write));
    return countRows(workspace, result);
  });
}

/** Refuses a run whose parameters or columns are wrong, so that a request learns it without a job. */
export async function checkCopy(workspace: Workspace, copy: Copy): Promise<void> {
  await workspace.read(undefined, (live) => insertOf(workspace, live, copy));
}

/** Runs a copy pipe as a job. */
export function startCopy(workspace: Workspace, copy: Copy): Job {
  const { pipe, target, mode } = copy;
  return workspace.jobs.start({
    kind: "copy",
    cancellable: true,
    details: { pipe_id: pipe.id, pipe_name: pipe.name, mode, datasource: { id: target.id, name: target.name } },
    async run({ id: jobId, signal }) {
      const { rows } = await logged(workspace, { type: "copy", datasource: target, pipe, jobId }, async () => ({
        rows: await runCopy(workspace, copy, signal),
        quarantined: 0,
      }));
      return { written_rows: rows };
    },
  });
}
