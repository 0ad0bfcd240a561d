import type { DatasourceModel, EngineModel, EngineType } from "../../../sdk/schema/model";
import { unwrapType } from "../../../sdk/schema/sql/column-type";
import type { Carry } from "../carry/carry-type";
import { finding } from "../codes";
import type { Finding } from "../plan-types";
import { canonicalExpression, canonicalKey, keyParts, printExpression } from "../sql/canonical-expression";
import { identifier } from "../sql/canonical-sql";
import { namesIn } from "../sql/column-names";
import { parseExpression } from "../sql/expression";
import { typeOf } from "../sql/type-spelling";
import { overKeptColumns, overLiveRows } from "./over-live-rows";
import type { Risk } from "./risk";

const KEEP_EVERY_ROW: ReadonlySet<EngineType> = new Set(["MergeTree", "Null"]);

/** From the finest to the coarsest. Each period lies wholly inside every later one. */
const PERIODS = [
  ["toStartOfMinute"],
  ["toStartOfHour"],
  ["toDate", "toYYYYMMDD", "toStartOfDay"],
  ["toYYYYMM", "toStartOfMonth"],
  ["toStartOfQuarter"],
  ["toYear", "toStartOfYear"],
];

/** Rows merge when they agree on all of these. */
function identityOf({ sortingKey, primaryKey, partitionKey, version }: EngineModel): string[] {
  return [...keyParts(sortingKey ?? primaryKey), ...keyParts(partitionKey), ...keyParts(version)];
}

function periodOf(sql: string): { readonly of: string; readonly rank: number } | undefined {
  const call = parseExpression(sql);
  const rank = call?.kind === "call" ? PERIODS.findIndex((names) => names.includes(call.name)) : -1;
  return call?.kind === "call" && rank >= 0 ? { of: call.args.map(printExpression).join(), rank } : undefined;
}

/** Whether rows that agree on every one of `parts` are sure to agree on `sql`. */
function determines(parts: readonly string[], sql: string): boolean {
  const known = new Set(parts.map(canonicalExpression));
  if (known.has(canonicalExpression(sql)) || namesIn(sql).every((name) => known.has(identifier(name)))) return true;
  const period = periodOf(sql);
  return parts.map(periodOf).some((finer) => period && finer?.of === period.of && finer.rank <= period.rank);
}

function distinct(parts: readonly string[]): string {
  return parts.length === 0 ? "least(count(), 1)" : `uniqExact(tuple(${parts.join(", ")}))`;
}

/** A SummingMergeTree also deletes a row whose sums are all zero. */
function zeroRows({ engine, columns }: DatasourceModel, carries: readonly Carry[]): string {
  const keyed = new Set(identityOf(engine).flatMap(namesIn));
  const isNumber = (type: string): boolean => ["integer", "float", "decimal"].includes(unwrapType(typeOf(type)).kind);
  const numbers = columns
    .filter(({ name, type }) => !keyed.has(name) && isNumber(type))
    .map(({ name }) => identifier(name));
  const summed = engine.columns === undefined ? numbers : keyParts(engine.columns);
  if (engine.type !== "SummingMergeTree" || summed.length === 0) return "";
  return ` + countIf(${summed.map((sql) => `${overLiveRows(sql, carries)} = 0`).join(" AND ")})`;
}

function sameOption(
  live: DatasourceModel,
  desired: DatasourceModel,
  carries: readonly Carry[],
  option: keyof EngineModel,
): boolean {
  return canonicalKey(live.engine[option]) === canonicalKey(overKeptColumns(desired.engine[option] ?? "", carries));
}

/** The rows that a deduplicating or aggregating engine would fold together, which the live table keeps apart. */
export function mergeRisks(live: DatasourceModel, desired: DatasourceModel, carries: readonly Carry[]): Risk[] {
  if (KEEP_EVERY_ROW.has(desired.engine.type)) return [];
  const [before, after] = [identityOf(live.engine), identityOf(desired.engine)];
  const sameRules =
    live.engine.type === desired.engine.type &&
    (["columns", "sign"] as const).every((option) => sameOption(live, desired, carries, option));
  const kept = after.map((sql) => overKeptColumns(sql, carries));
  if (sameRules && before.every((sql) => determines(kept, sql))) return [];

  const future = after.map((sql) => overLiveRows(sql, carries));
  const apart = sameRules ? distinct([...before, ...future]) : `count()${zeroRows(desired, carries)}`;
  const key = `(${keyParts(desired.engine.sortingKey).join(", ")})`;
  const rule = `${desired.engine.type} merges the rows of a partition that share ${key}`;
  return [
    {
      kind: "rowsMerge",
      loss: `${live.name}:duplicates`,
      message: `${rule}. Rows that are apart today can vanish into one.`,
      clean: `no two rows that are apart today share ${key}`,
      evidence: {
        id: "merged",
        count: `${apart} - ${distinct(future)}`,
        found: (rows) => `${rows} would vanish: ${rule}.`,
      },
    },
  ];
}

/** Changes that lose no stored row, and still change which rows a query with FINAL returns. */
export function mergeFindings(live: DatasourceModel, desired: DatasourceModel, carries: readonly Carry[]): Finding[] {
  const [before, after] = [live.engine.type, desired.engine.type];
  if (KEEP_EVERY_ROW.has(before) || after === "Null") return [];
  const warn = (message: string): Finding[] => [finding("warning", "deduplicationChanges", message)];
  if (after === "MergeTree") return warn(`Rows that ${before} has not merged yet are copied, and stay apart for good.`);
  const sameWinner = (["ver", "isDeleted"] as const).every((option) => sameOption(live, desired, carries, option));
  if (before !== after || sameWinner) return [];
  return warn("The version or deletion column changes, so another of the rows that share a key may win, or be hidden.");
}
