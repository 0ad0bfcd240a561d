import type { ColumnModel, DatasourceModel, PipeModel } from "../../../sdk/schema/model";
import { isNullable } from "../../../sdk/schema/sql/column-type";
import { finding } from "../codes";
import { isForeign, type Context } from "../context";
import { hintsOf, isSpentMigration, pendingRenames } from "../diff/renames";
import type { Finding, TableSize } from "../plan-types";
import { canonicalSql } from "../sql/canonical-sql";
import { expiringRules } from "../sql/ttl";
import { typeOf } from "../sql/type-spelling";
import { listed } from "../words";
import { altersInPlace, viewChange, type Decision } from "./decide";

/** Past either of these, Tinybird moves a backfill to on-demand compute. */
const LARGE = { rows: 100e6, bytes: 50e9 };

/** Whether a forward query is `SELECT *`. */
export function selectsAll(query: string | undefined): boolean {
  return query !== undefined && canonicalSql(query) === "SELECT *";
}

function writtenQueryAdvice({ live, desired, needs, causes, handWritten, migration }: Decision): Finding[] {
  if (!handWritten) return [];
  const findings: Finding[] = [];
  const isNew = (name: string): boolean => !live.columns.some((column) => column.name === name);
  if (needs === "alter" && causes.length === 0) {
    const computed = migration.carries.filter(({ column, how }) => isNew(column.name) && how !== "filled");
    const advice =
      computed.length > 0
        ? `That is how the existing rows get ${listed(computed.map(({ column }) => column.name))}.`
        : "Remove it to change the table in place, or keep it to see the new schema in staging.";
    const message = `The forward query turns an ALTER into a copy of the whole table. ${advice}`;
    findings.push(finding("warning", "forwardQueryCopies", message));
  }
  if (needs === "none" && !selectsAll(desired.forwardQuery)) {
    const message = "The table is backfilled without changing, so its forward query must be SELECT *.";
    findings.push(finding("error", "invalidForwardQuery", `${message} Replace it with that, or remove it.`));
  }
  const backfilled = desired.columns.filter(({ name }) => isNew(name) && hintsOf(desired, name).backfill !== undefined);
  const ignored = [...pendingRenames(live, desired).keys(), ...backfilled.map(({ name }) => name)];
  if (ignored.length > 0) {
    findings.push(
      finding("warning", "hintIgnored", `The forward query takes the place of the hints on ${listed(ignored)}.`),
    );
  }
  return findings;
}

function skippedMigrations({ desired, diff, handWritten }: Decision): Finding[] {
  const nullable = diff.kept.filter(({ before, after, madeNullable }) => madeNullable && before.name === after.name);
  const names = nullable.map(({ after }) => after.name).filter((name) => hintsOf(desired, name).migrate !== undefined);
  const message = `Allowing NULL keeps the values of ${listed(names)} as they are, so .migrate() is not run.`;
  return names.length === 0 || handWritten
    ? []
    : [finding("warning", "hintIgnored", `${message} A forward query can change them.`)];
}

function spentMigrations({ live, desired, diff, handWritten }: Decision): Finding[] {
  return diff.kept.flatMap(({ before, after, fields, madeNullable }) => {
    const changes = before.name !== after.name || (fields.includes("type") && !madeNullable);
    if (handWritten || !changes || !isSpentMigration(live, before.name, hintsOf(desired, after.name))) return [];
    const message = `The .migrate() on ${after.name} is left over from an earlier change, so it is not run.`;
    return [finding("warning", "hintIgnored", `${message} Remove it, or write the expression for this change.`)];
  });
}

function unmatchedRenames({ desired, diff, handWritten }: Decision): Finding[] {
  return diff.added.flatMap(({ name }) => {
    const from = hintsOf(desired, name).renamedFrom;
    if (from === undefined || handWritten) return [];
    return [
      finding(
        "warning",
        "hintIgnored",
        `${name} is renamed from ${from}, but live has neither, so it is a new column.`,
      ),
    ];
  });
}

/** A view saw every inserted row. A rebuild sees only those that its source still has. */
function rebuildAdvice({ after }: Context, views: readonly PipeModel[]): Finding {
  const sources = views.flatMap((view) => after.datasources.get(after.queryOf(view).source ?? "") ?? []);
  const forgetful = sources.find(({ engine }) => /Replacing|Collapsing/.test(engine.type));
  const message = "Its rows are computed again from what is upstream today.";
  const expiring = views
    .flatMap((view) => after.queryOf(view).tables.flatMap((name) => after.datasources.get(name) ?? []))
    .find((table) => !sources.includes(table) && expiringRules(table.engine.ttl).length > 0);
  const caveats = [
    forgetful && `${forgetful.name} is a ${forgetful.engine.type}, so the versions it has merged away are left out.`,
    expiring &&
      `${expiring.name}, which a view also reads, has a TTL, so the rows that have expired there are left out.`,
  ].filter(Boolean);
  return caveats.length === 0
    ? finding("info", "rebuiltFromViews", `${message} Rows since deleted there, or now filtered out, do not come back.`)
    : finding("warning", "rebuiltFromViews", `${message} ${caveats.join(" ")} Set keepRows: true if they matter.`);
}

function viewAdvice(context: Context, { desired, method, needs }: Decision): Finding[] {
  const views = context.after.writersOf(desired.name, "materialized");
  const findings: Finding[] = [];
  if (method === "rebuild") findings.push(rebuildAdvice(context, views));
  if (method === "rebuild" && desired.backfill === "skip") {
    findings.push(
      finding("warning", "backfillSkipIgnored", "BACKFILL skip applies only at creation, so it is backfilled now."),
    );
  }
  const changed = method === "rewrite" ? views.filter((view) => viewChange(context, view) !== "none") : [];
  if (changed.length > 0) {
    const inPlace =
      needs !== "rewrite" && changed.every((view) => viewChange(context, view) === "query" && !altersInPlace(view));
    const message = `The existing rows are carried over, so ${listed(changed.map(({ name }) => name))} shapes new rows only.`;
    const cheaper = inPlace ? ' With deploymentMethod: "alter" on the view, nothing would be copied.' : "";
    findings.push(finding("info", "rowsKeepOldQuery", message + cheaper));
  }
  if (isForeign(context, desired) && (method === "rewrite" || method === "rebuild")) {
    findings.push(
      finding("warning", "foreignBackfill", `${desired.name} belongs to someone else, and this change backfills it.`),
    );
  }
  return findings;
}

/** An event without a value for a required column goes to quarantine. */
function producerAdvice(context: Context, { desired, diff }: Decision): Finding[] {
  const isRequired = ({ jsonPath, type, default: fallback }: ColumnModel): boolean =>
    jsonPath !== undefined && jsonPath !== "$" && fallback === undefined && !isNullable(typeOf(type));
  const stricter = diff.kept.filter(({ before, fields }) => fields.includes("jsonPath") || !isRequired(before));
  const paths = [...diff.added, ...stricter.map(({ after }) => after)]
    .filter(isRequired)
    .map(({ jsonPath = "" }) => jsonPath);
  if (paths.length === 0 || context.after.writersOf(desired.name, "materialized").length > 0) return [];
  const message = `Events without ${listed(paths)} will go to quarantine. Update the producers first,`;
  return [finding("warning", "producersAffected", `${message} or give the column a default or the JSONPath they use.`)];
}

/** A forward query on a table that is not backfilled does nothing. */
export function idleQueryAdvice(live: DatasourceModel, desired: DatasourceModel): Finding[] {
  const query = desired.forwardQuery;
  if (query === undefined || selectsAll(query) || canonicalSql(query) === canonicalSql(live.forwardQuery ?? ""))
    return [];
  const message = "The table does not change, so its forward query is not run. If it has done its job, remove it:";
  return [finding("info", "forwardQueryIdle", `${message} it would run again with the next change.`)];
}

export function sizeAdvice({ rows = 0, bytes = 0 }: TableSize = {}): Finding[] {
  if (rows <= LARGE.rows && bytes <= LARGE.bytes) return [];
  return [
    finding("info", "largeBackfill", "Tinybird runs a backfill of over 100M rows or 50 GB on on-demand compute."),
  ];
}

/** What is worth knowing about a decision, apart from what it loses. */
export function adviceOn(context: Context, decision: Decision): Finding[] {
  return [
    ...(decision.method === "rewrite" ? decision.migration.findings : []),
    ...writtenQueryAdvice(decision),
    ...unmatchedRenames(decision),
    ...skippedMigrations(decision),
    ...spentMigrations(decision),
    ...viewAdvice(context, decision),
    ...producerAdvice(context, decision),
  ];
}
