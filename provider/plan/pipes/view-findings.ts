import { tableColumns } from "../../../sdk/schema/kafka-columns";
import type { DatasourceModel, PipeModel } from "../../../sdk/schema/model";
import { finding } from "../codes";
import { actionOf, type Context } from "../context";
import { targetOf } from "../lineage";
import type { Finding } from "../plan-types";
import { altersInPlace, viewChange } from "../tables/decide";
import { listed } from "../words";
import { outputColumns } from "./output-columns";

function mismatch(context: Context, view: PipeModel, target: DatasourceModel): Finding[] {
  // In a join, ClickHouse may name a column `e.id`, and the target may too.
  const short = (name: string): string => name.slice(name.lastIndexOf(".") + 1);
  const yielded = outputColumns(context.after, view);
  if (!yielded) return [];
  const columns = tableColumns(target);
  const extra = yielded.filter(
    (name) => !columns.some((column) => column.name === name || short(column.name) === name),
  );
  const absent = columns.filter(({ name }) => !yielded.includes(name) && !yielded.includes(short(name)));
  const missing = absent.filter((column) => column.default === undefined).map(({ name }) => name);
  const defaulted = absent.filter((column) => column.default !== undefined).map(({ name }) => name);
  // Tinybird has the last word on what it accepts.
  const severity = context.input.server?.accepted ? "warning" : "error";
  const problems = [
    missing.length > 0 && `does not yield ${listed(missing)}, which ${target.name} has`,
    extra.length > 0 && `yields ${listed(extra)}, which ${target.name} does not have`,
  ].filter(Boolean);
  const fix = "Change the query or the schema so that the two have the same columns.";
  if (problems.length > 0)
    return [finding(severity, "viewMismatch", `${view.name} ${problems.join(", and ")}. ${fix}`)];
  const message = `${view.name} does not yield ${listed(defaulted)}, so the rows it writes to ${target.name} get the default.`;
  return defaulted.length > 0 ? [finding("warning", "viewMismatch", message)] : [];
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
  return [...mismatch(context, view, target), ...alterFindings(context, view)];
}
