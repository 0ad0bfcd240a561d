import { tableColumns } from "../../../sdk/schema/kafka-columns";
import type { ColumnModel, DatasourceModel } from "../../../sdk/schema/model";
import { finding } from "../codes";
import { isCovered } from "../consent";
import type { Context } from "../context";
import type { Finding } from "../plan-types";
import { carriedColumns, reviewColumns } from "../risks/column-risks";
import { dropRisk, lookalikes } from "../risks/dropped-columns";
import { historyRisks, type History } from "../risks/history-risk";
import { mergeFindings, mergeRisks } from "../risks/merge-risk";
import type { Risk } from "../risks/risk";
import { ttlRisks } from "../risks/ttl-risk";
import { namesIn } from "../sql/column-names";
import type { Decision } from "./decide";

/** What a change may do to a table's rows. */
export interface Review {
  readonly risks: readonly Risk[];
  readonly findings: readonly Finding[];
}

function placed(
  datasource: DatasourceModel,
  columns: readonly ColumnModel[],
): { column: ColumnModel; position: number }[] {
  const names = tableColumns(datasource).map(({ name }) => name);
  return columns.map((column) => ({ column, position: names.indexOf(column.name) }));
}

/** A column that a backfill expression reads is being split or merged on purpose, so it is not taken for a rename. */
function renameFindings(decision: Decision, lost: readonly ColumnModel[], allowed: ReadonlySet<string>): Finding[] {
  const { live, desired, diff, migration } = decision;
  const fed = migration.carries.filter(({ how }) => how !== "filled");
  const read = new Set(fed.flatMap(({ sql }) => namesIn(sql)));
  const dropped = lost.filter(({ name }) => !read.has(name) && !isCovered(allowed, live.name, `${live.name}.${name}`));
  const empty = diff.added.filter((column) => !fed.some((carry) => carry.column.name === column.name));
  return [...lookalikes(placed(live, dropped), placed(desired, empty))].map(([from, to]) =>
    finding(
      "error",
      "looksLikeRename",
      `${from} is dropped and ${to} is added, which looks like a rename. If it is one, add ` +
        `.renamedFrom(${JSON.stringify(from)}) to ${to} (in a datafile, a FORWARD_QUERY with ${from} AS ${to}).`,
    ),
  );
}

function reviewDrops(decision: Decision, allowed: ReadonlySet<string>): Review {
  const carried = carriedColumns(decision.migration.carries);
  const lost = decision.diff.dropped.filter(({ name }) => !carried.has(name));
  return {
    risks: lost.map((column) => dropRisk(decision.live.name, column)),
    findings: renameFindings(decision, lost, allowed),
  };
}

function reviewRewrite({ live, desired, diff, migration: { carries } }: Decision): Review {
  const renamed = diff.kept.filter(({ before, after }) => before.name !== after.name).map(({ before }) => before.name);
  const columns = reviewColumns(live, carries, new Set(renamed));
  return {
    risks: [...columns.risks, ...mergeRisks(live, desired, carries)],
    findings: [...columns.findings, ...mergeFindings(live, desired, carries)],
  };
}

/** Everything that a decision may lose, or fail on. */
export function reviewTable(
  context: Context,
  history: History,
  decision: Decision,
  allowed: ReadonlySet<string>,
): Review {
  const { live, desired, method, migration } = decision;
  if (live.engine.type === "Null" || method === "none") return { risks: [], findings: [] };
  if (desired.engine.type === "Null") {
    const message = "The Null engine stores nothing, so every row is deleted.";
    return { risks: [{ kind: "emptied", loss: `${live.name}:rows`, message }], findings: [] };
  }
  const reviews: Review[] = [
    method === "rewrite" ? reviewRewrite(decision) : { risks: [], findings: [] },
    reviewDrops(decision, allowed),
    { risks: ttlRisks(live, desired, migration.carries), findings: [] },
    { risks: method === "rebuild" ? historyRisks(context, history, live, desired) : [], findings: [] },
  ];
  return { risks: reviews.flatMap(({ risks }) => risks), findings: reviews.flatMap(({ findings }) => findings) };
}
