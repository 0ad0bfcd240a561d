import type { ColumnHints, DatasourceModel } from "../../../sdk/schema/model";
import { namesIn } from "../sql/column-names";

/** The hints on a column. */
export function hintsOf(datasource: DatasourceModel, column: string): ColumnHints {
  const all = datasource.hints?.columns ?? {};
  return (Object.hasOwn(all, column) ? all[column] : undefined) ?? {};
}

/**
 * Whether a column's `migrate` hint belongs to a change that live already has: live was deployed with it, or it reads
 * the name that the column had before a rename that is done.
 */
export function isSpentMigration(
  live: DatasourceModel,
  liveName: string,
  { migrate, renamedFrom }: ColumnHints,
): boolean {
  if (migrate === undefined) return false;
  if (hintsOf(live, liveName).migrate === migrate) return true;
  const isGone = (name: string): boolean => !live.columns.some((column) => column.name === name);
  return renamedFrom !== undefined && isGone(renamedFrom) && namesIn(migrate).includes(renamedFrom);
}

/**
 * The `renamedFrom` hints that still have work to do, as new name to live name. A hint is spent once live has the
 * new name, unless that live column is itself being renamed away (`a` to `b` while `b` becomes `c`).
 */
export function pendingRenames(live: DatasourceModel, desired: DatasourceModel): Map<string, string> {
  const liveNames = new Set(live.columns.map(({ name }) => name));
  const renames = new Map<string, string>();
  for (let known = -1; known < renames.size;) {
    known = renames.size;
    const vacated = new Set(renames.values());
    for (const { name } of desired.columns) {
      const from = hintsOf(desired, name).renamedFrom;
      if (from !== undefined && liveNames.has(from) && (!liveNames.has(name) || vacated.has(name))) {
        renames.set(name, from);
      }
    }
  }
  return renames;
}
