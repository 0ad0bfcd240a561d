import { tableColumns } from "../../../sdk/schema/kafka-columns";
import type { ColumnModel, PipeModel } from "../../../sdk/schema/model";
import { finding } from "../codes";
import { actionOf, type Context } from "../context";
import { isMetaColumn } from "../diff/diff-datasource";
import { targetOf, type Lineage } from "../lineage";
import type { Finding } from "../plan-types";
import { altersInPlace, viewChange } from "../tables/decide";
import { listed } from "../words";
import { outputColumns } from "./output-columns";

interface Mismatch {
  readonly missing: readonly string[];
  readonly extra: readonly string[];
  /** Missing too, but with a default to fall back on. */
  readonly defaulted: readonly string[];
}

function mismatchOf(lineage: Lineage, name: string): Mismatch {
  const view = lineage.pipes.get(name);
  const target = view && lineage.datasources.get(targetOf(view) ?? "");
  const yielded = target && outputColumns(lineage, view);
  if (!yielded) return { missing: [], extra: [], defaulted: [] };
  // In a join, ClickHouse may name a column `e.id`, and the target may too.
  const matches = (column: ColumnModel, output: string): boolean =>
    column.name === output || column.name.endsWith(`.${output}`);
  const columns = tableColumns(target).filter(
    (column) => !isMetaColumn(target, column) || yielded.includes(column.name),
  );
  const absent = columns.filter((column) => !yielded.some((output) => matches(column, output)));
  return {
    missing: absent.filter((column) => column.default === undefined).map((column) => column.name),
    extra: yielded.filter((output) => !columns.some((column) => matches(column, output))),
    defaulted: absent.filter((column) => column.default !== undefined).map((column) => column.name),
  };
}

/** What differs on the live side too is left out: Tinybird has accepted that. */
function mismatchFindings({ before, after }: Context, view: string, target: string): Finding[] {
  const now = mismatchOf(after, view);
  if (Object.values(now).flat().length === 0) return [];
  const known = mismatchOf(before, view);
  const fresh = (list: keyof Mismatch): string => listed(now[list].filter((name) => !known[list].includes(name)));
  const [missing, extra, defaulted] = [fresh("missing"), fresh("extra"), fresh("defaulted")];
  const problems = [
    missing && `does not yield ${missing}, which ${target} has`,
    extra && `yields ${extra}, which ${target} does not have`,
  ].filter(Boolean);
  const fix = "Change the query or the schema so that the two have the same columns.";
  if (problems.length > 0) return [finding("error", "viewMismatch", `${view} ${problems.join(", and ")}. ${fix}`)];
  const message = `${view} does not yield ${defaulted}, so the rows it writes to ${target} get the default.`;
  return defaulted ? [finding("warning", "viewMismatch", message)] : [];
}

function alterFindings(context: Context, view: PipeModel): Finding[] {
  const change = altersInPlace(view) && context.input.method !== "build" ? viewChange(context, view) : "none";
  const target = targetOf(view);
  if (change === "query") {
    return [
      finding(
        "info",
        "rowsKeepOldQuery",
        `The view is altered in place: its new query shapes only the new rows of ${target}.`,
      ),
    ];
  }
  if (change !== "source") return [];
  const message = "DEPLOYMENT_METHOD alter cannot change the source of a view. Remove it, and to keep the rows of";
  return [finding("error", "alterChangesSource", `${message} ${target}, set keepRows: true on that datasource.`)];
}

/** Whether a materialized view still fits its target, and what altering it in place means. */
export function viewFindings(context: Context, view: PipeModel): Finding[] {
  const target = view.role.kind === "materialized" ? context.after.datasources.get(view.role.datasource) : undefined;
  if (!target || (!context.affected.has(view.name) && actionOf(context, target) === "none")) return [];
  return [...mismatchFindings(context, view.name, target.name), ...alterFindings(context, view)];
}
