import { quoteString } from "../../sdk/schema/sql/quote";
import { inheritTokens } from "../auth";
import { describeErrors } from "../deploy/feedback";
import { submit } from "../deploy/submit";
import type { Catalog } from "./catalog";
import type { Workspace } from "./workspace";

/** Makes a new branch a copy of its parent: the same resources and secrets, tokens of its own, and at most some rows. */
export async function fillBranch(parent: Workspace, branch: Workspace, withLastPartition: boolean): Promise<void> {
  branch.secrets.replaceAll(parent.secrets.list());
  inheritTokens(parent, branch);
  if (!withLastPartition) return copyResources(parent.live, branch);
  // No deployment is promoted meanwhile, so the files and the tables belong together.
  await parent.writes.shared(async () => {
    await copyResources(parent.live, branch);
    await attachLastPartitions(parent, branch);
  });
}

async function copyResources(catalog: Catalog, branch: Workspace): Promise<void> {
  const { result, record } = await submit(branch, {
    upload: { files: catalog.resources, vendored: [...branch.shared().keys()] },
    method: "build",
    check: false,
    autoPromote: true,
    destructive: false,
    connected: false,
  });
  if (result === "failed") throw new Error(describeErrors(record.remarks));
}

/** Attaching shares the parent's files, and runs no materialized view: each target brings its own partition. */
async function attachLastPartitions(parent: Workspace, branch: Workspace): Promise<void> {
  const { engine, tables } = parent;
  const latest = await engine.rows<{ name: string; id: string }>(
    `SELECT concat(database, '.', table) AS name, argMax(partition_id, (max_block_number, partition_id)) AS id
     FROM system.parts WHERE database = ${quoteString(tables.database)} AND active AND rows > 0 GROUP BY name`,
  );
  const partitions = new Map(latest.map(({ name, id }) => [name, id]));
  for (const { name, table } of parent.live.datasources.values()) {
    const [partition, target] = [partitions.get(table), branch.live.datasources.get(name)];
    if (partition === undefined || !target) continue;
    await engine.query(`ALTER TABLE ${target.table} ATTACH PARTITION ID ${quoteString(partition)} FROM ${table}`);
  }
}
