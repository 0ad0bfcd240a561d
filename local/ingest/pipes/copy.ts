import type { Named } from "../../../sdk/template";
import { quoteIdentifier } from "../../../sdk/schema/sql/quote";
import type { Insert } from "../../engine/engine";
import { HttpError } from "../../http/http-error";
import type { Job } from "../../jobs/jobs";
import type { Catalog, DeployedDatasource, DeployedPipe } from "../../workspace/catalog";
import type { Workspace } from "../../workspace/workspace";
import { WRITE_SETTINGS } from "../inserts";
import { JOB_SETTINGS } from "../limits";
import { logged } from "../ops-log";
import { replaceRows } from "../replace";
import { columnsOf, countRows, stagingTable, withScratch } from "../scratch";
import { requireDatasource } from "../target";
import { withPipeSql } from "./with-pipe-sql";

/** One run of a copy pipe. */
export interface Copy {
  readonly pipe: DeployedPipe;
  readonly target: DeployedDatasource;
  readonly mode: "append" | "replace";
  readonly parameters: Named<unknown>;
}

/** The pipe's rows go to the target's columns by name; those that it does not give take their defaults. */
async function columnsFor(workspace: Workspace, { pipe, target }: Copy, sql: string): Promise<string[]> {
  const names = await columnsOf(workspace, sql);
  const unknown = names.filter((name) => !target.columns.some((column) => column.name === name));
  if (unknown.length > 0) {
    const listed = unknown.map((name) => `"${name}"`).join(", ");
    throw new HttpError(400, `Pipe "${pipe.name}" gives ${listed}, which datasource "${target.name}" does not have.`);
  }
  return names.map(quoteIdentifier);
}

/** The query runs into a scratch table first: one that fails half way, or is cancelled, leaves the target as it was. */
function runCopy(workspace: Workspace, copy: Copy, signal: AbortSignal): Promise<number> {
  return withScratch(workspace, async (scratch) => {
    const result = await stagingTable(scratch, copy.target);
    const columns = await withPipeSql(workspace, copy.pipe, copy.parameters, async (sql) => {
      const columns = await columnsFor(workspace, copy, sql);
      await workspace.engine.insert({
        table: result,
        columns,
        settings: JOB_SETTINGS,
        source: `SELECT * FROM (${sql}\n)`,
      });
      return columns;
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
  await withPipeSql(workspace, copy.pipe, copy.parameters, (sql) => columnsFor(workspace, copy, sql));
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
