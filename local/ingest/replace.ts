import { quoteIdentifier, quoteString } from "../../sdk/schema/sql/quote";
import type { Insert } from "../engine/engine";
import type { DeployedDatasource } from "../workspace/catalog";
import type { Workspace } from "../workspace/workspace";
import { WRITE_SETTINGS } from "./inserts";
import { countRows, stagingTable, withScratch } from "./scratch";
import { createShadow, type Shadow } from "./shadow";

async function partitionsOf({ engine }: Workspace, table: string): Promise<string[]> {
  const rows = await engine.rows<{ id: string }>(`SELECT DISTINCT _partition_id AS id FROM ${table}`);
  return rows.map(({ id }) => id);
}

/** The partitions that the changing rows reach in each table: the only ones that a partial replace may touch. */
async function reachedPartitions(
  workspace: Workspace,
  shadow: Shadow,
  changing: string,
): Promise<Map<string, Set<string>>> {
  await workspace.engine.insert({ table: shadow.root, settings: WRITE_SETTINGS, source: changing });
  const reached = new Map<string, Set<string>>();
  for (const { copy } of shadow.tables) {
    reached.set(copy, new Set(await partitionsOf(workspace, copy)));
    await workspace.engine.query(`TRUNCATE TABLE ${copy}`);
  }
  return reached;
}

/** A view's target may hold history that its source no longer has. Outside the reached partitions it stays as it is. */
async function keepOthers(
  workspace: Workspace,
  live: string,
  copy: string,
  reached: ReadonlySet<string>,
): Promise<void> {
  const others = async (table: string): Promise<string[]> =>
    (await partitionsOf(workspace, table)).filter((id) => !reached.has(id)).map(quoteString);
  for (const id of await others(copy)) await workspace.engine.query(`ALTER TABLE ${copy} DROP PARTITION ID ${id}`);
  for (const id of await others(live)) {
    await workspace.engine.query(`ALTER TABLE ${copy} ATTACH PARTITION ID ${id} FROM ${live}`);
  }
}

/**
 * Puts new rows in the place of those that meet `where`, or of all, and brings the targets of materialized views in
 * line. Everything is built on the side and swapped in last, so a failure changes nothing. New rows that do not meet
 * `where` are left out. Call it inside `workspace.mutate`.
 *
 * @returns How many new rows were stored.
 */
export function replaceRows(
  workspace: Workspace,
  datasource: DeployedDatasource,
  where: string | undefined,
  insertsInto: (table: string) => readonly Insert[],
): Promise<number> {
  const { engine } = workspace;
  return withScratch(workspace, async (scratch) => {
    const incoming = await stagingTable(scratch, datasource);
    for (const insert of insertsInto(incoming)) await engine.insert(insert);
    const shadow = await createShadow(workspace, scratch, datasource);
    const select = (table: string, condition = "1"): string =>
      `SELECT * FROM ${table} AS ${quoteIdentifier(datasource.name)} WHERE ${condition}`;
    const fill = (source: string): Promise<void> =>
      engine.insert({ table: shadow.root, settings: WRITE_SETTINGS, source });

    const changing = `${select(datasource.table, where)} UNION ALL ${select(incoming, where)}`;
    const reached = where === undefined ? undefined : await reachedPartitions(workspace, shadow, changing);
    if (where !== undefined) await fill(select(datasource.table, `NOT ifNull(${where}, 0)`));
    await fill(select(incoming, where));
    await shadow.fillFromOtherSources();

    for (const { live, copy } of shadow.tables) {
      const partitions = reached?.get(copy);
      if (partitions) await keepOthers(workspace, live, copy, partitions);
    }
    const stored = await countRows(workspace, `(${select(incoming, where)})`);
    await shadow.swap();
    return stored;
  });
}
