import { quoteString } from "../../sdk/schema/sql/quote";
import { requireScope } from "../auth";
import { HttpError } from "../http/http-error";
import { type ApiRequest, json, type Reply } from "../http/route";
import type { Catalog } from "../workspace/catalog";
import type { Workspace } from "../workspace/workspace";
import { jobReply } from "./job-reply";
import { JOB_SETTINGS } from "./limits";
import { logged } from "./ops-log";
import { countRows } from "./scratch";
import { flagOf, MANAGE_SCOPE, requireDatasource, requireParameter } from "./target";
import { compileCondition } from "./condition";

interface Deletion {
  readonly name: string;
  readonly condition: string;
  /** The id of the only partition to delete from. */
  readonly partition?: string;
}

const QUARANTINE_SUFFIX = "_quarantine";

async function whereOf(
  workspace: Workspace,
  catalog: Catalog,
  { name, condition, partition }: Deletion,
): Promise<string> {
  const datasource = requireDatasource(catalog, name);
  if (datasource.model.engine.type === "Null") {
    throw new HttpError(400, `Rows can be deleted only from MergeTree engines, and "${name}" has the Null engine.`);
  }
  const where = await compileCondition(workspace, catalog, condition);
  return partition === undefined ? where : `${where} AND _partition_id = ${quoteString(partition)}`;
}

/** How many rows meet the condition, in each partition that has any. */
function countMatches(workspace: Workspace, deletion: Deletion): Promise<{ rows: number }[]> {
  return workspace.read(undefined, async (live) => {
    const { table } = requireDatasource(live, deletion.name);
    const where = await whereOf(workspace, live, deletion);
    return workspace.engine.rows(
      `SELECT count() AS rows FROM (SELECT _partition_id FROM ${table} WHERE ${where}) GROUP BY _partition_id`,
      JOB_SETTINGS,
    );
  });
}

async function deleteWhere({ engine }: Workspace, table: string, where: string): Promise<void> {
  try {
    await engine.query(`ALTER TABLE ${table} DELETE WHERE ${where}`, {
      settings: { allow_nondeterministic_mutations: 1 },
    });
  } catch (error) {
    // ClickHouse would try a failed mutation again for ever, and hold back every later one.
    await engine.query(`KILL MUTATION WHERE concat(database, '.', table) = ${quoteString(table)}`);
    throw error;
  }
}

async function deleteRows(workspace: Workspace, deletion: Deletion, jobId?: string): Promise<number> {
  const { rows } = await workspace.mutate((live) => {
    const datasource = requireDatasource(live, deletion.name);
    const options = { delete_condition: deletion.condition };
    return logged(workspace, { type: "delete_data", datasource, jobId, options }, async () => {
      const where = await whereOf(workspace, live, deletion);
      const rows = await countRows(workspace, datasource.table, where);
      if (rows > 0) await deleteWhere(workspace, datasource.table, where);
      return { rows, quarantined: 0 };
    });
  });
  return rows;
}

/** `POST /v0/datasources/:name/delete`, and the lightweight `/v1` form, which waits unless told not to. */
export async function postDelete(request: ApiRequest, version: "v0" | "v1"): Promise<Reply> {
  requireScope(request.auth, MANAGE_SCOPE);
  const { workspace } = request;
  const { id, name } = requireDatasource(workspace.live, request.param("name"));
  const form = await request.form();
  const condition = requireParameter(form, "delete_condition");
  const deletion: Deletion = { name, condition, partition: form.get("partition") ?? undefined };
  // A bad condition is refused here, before there is a job.
  const matches = await countMatches(workspace, deletion);
  if (flagOf(form, "dry_run")) return json({ rows_to_be_deleted: matches.reduce((sum, { rows }) => sum + rows, 0) });
  if (version === "v1" && flagOf(form, "wait", true)) {
    const partitions = matches.length;
    const mutation = { partitions_scanned: partitions, partitions_done: partitions, partitions_in_progress: 0 };
    return json({ rows_affected: await deleteRows(workspace, deletion), mutation });
  }
  const job = workspace.jobs.start({
    kind: "delete_data",
    details: { datasource: { id, name }, delete_condition: condition },
    run: async (context) => ({ rows_affected: await deleteRows(workspace, deletion, context.id) }),
  });
  return json({ ...jobReply(job, request.origin), delete_id: job.id }, 201);
}

/** `POST /v0/datasources/:name/truncate`, also for `<name>_quarantine`. */
export async function postTruncate(request: ApiRequest): Promise<Reply> {
  const { auth, workspace } = request;
  requireScope(auth, MANAGE_SCOPE);
  const name = request.param("name");
  await workspace.mutate(async (live) => {
    const quarantine = name.endsWith(QUARANTINE_SUFFIX) && !live.datasources.has(name);
    const datasource = requireDatasource(live, quarantine ? name.slice(0, -QUARANTINE_SUFFIX.length) : name);
    await logged(
      workspace,
      { type: "truncate", datasource, options: { quarantine: quarantine ? "true" : undefined } },
      async () => {
        const table = quarantine ? await workspace.quarantine.table(datasource) : datasource.table;
        if (quarantine || datasource.model.engine.type !== "Null")
          await workspace.engine.query(`TRUNCATE TABLE ${table}`);
        return { rows: 0, quarantined: 0 };
      },
    );
  });
  return { status: 205 };
}
