import { tableColumns } from "../../../sdk/schema/kafka-columns";
import type { ColumnModel, DatasourceModel } from "../../../sdk/schema/model";
import { finding } from "../codes";
import { isCovered } from "../consent";
import type { Context } from "../context";
import type { Finding } from "../plan-types";
import { carriedColumns, narrowedByRebuild, reviewColumns } from "../risks/column-risks";
import { dropRisk, lookalikes } from "../risks/dropped-columns";
import { historyLoss, historyRisks, type History } from "../risks/history-risk";
import { mergeFindings, mergeRisks } from "../risks/merge-risk";
import { emptiedRisk, type Review } from "../risks/risk";
import { ttlRisks } from "../risks/ttl-risk";
import { namesIn } from "../sql/column-names";
import { viewChange, type Decision } from "./decide";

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

function reviewRewrite({ live, desired, diff, migration: { carries } }: Decision): Review[] {
  const merging = { risks: mergeRisks(live, desired, carries), findings: mergeFindings(live, desired, carries) };
  return [...reviewColumns(live.name, diff, carries), merging];
}

/** What a new type or key does to the rows that unchanged views make again. A changed view makes others on purpose. */
function reviewReplay(context: Context, { live, desired, migration: { carries } }: Decision): Review {
  const views = context.after.writersOf(desired.name, "materialized");
  if (views.some((view) => viewChange(context, view) !== "none")) return {};
  return {
    risks: narrowedByRebuild(live.name, carries),
    findings: mergeRisks(live, desired, carries).map(({ message }) =>
      finding("warning", "deduplicationChanges", `${message} What the views read keeps its rows.`),
    ),
  };
}

/** Tinybird may want its destructive flag where our rules see no loss. Naming the history is the way to send it. */
function reviewRebuild(
  context: Context,
  history: History,
  { live, desired }: Decision,
  allowed: ReadonlySet<string>,
): Review {
  const risks = live.engine.type === "Null" ? [] : historyRisks(context, history, live, desired);
  const loss = historyLoss(live.name);
  const message = "Our rules see no history to lose, but Tinybird is allowed to lose some.";
  return { risks: risks.length === 0 && allowed.has(loss) ? [{ kind: "historyLost", loss, message }] : risks };
}

/** Everything that a decision may lose, or fail on. */
export function reviewTable(
  context: Context,
  history: History,
  decision: Decision,
  allowed: ReadonlySet<string>,
): Review[] {
  const { live, desired, method, migration } = decision;
  const rebuild = (): Review[] => (method === "rebuild" ? [reviewRebuild(context, history, decision, allowed)] : []);
  if (live.engine.type === "Null" || method === "none") return rebuild();
  if (desired.engine.type === "Null") return [{ risks: [emptiedRisk(live.name, "The Null engine stores nothing")] }];
  return [
    ...(method === "rewrite" ? reviewRewrite(decision) : []),
    ...(method === "rebuild" ? [reviewReplay(context, decision)] : []),
    reviewDrops(decision, allowed),
    { risks: ttlRisks(live, desired, migration.carries) },
    ...rebuild(),
  ];
}
