import { tableColumns } from "../../../sdk/schema/kafka-columns";
import type { ColumnHints, ColumnModel, DatasourceModel } from "../../../sdk/schema/model";
import { quoteString } from "../../../sdk/schema/sql/quote";
import { conversionOf } from "../casts/conversion";
import { isSafe, withType } from "../casts/conversion-type";
import { finding } from "../codes";
import type { DatasourceDiff, KeptColumn } from "../diff/diff-datasource";
import { hintsOf, isSpentMigration } from "../diff/renames";
import type { Finding } from "../plan-types";
import { identifier } from "../sql/canonical-sql";
import { namesIn, replaceNames } from "../sql/column-names";
import { withoutComments } from "../sql/select-list";
import { typeOf, typeSpelling } from "../sql/type-spelling";
import { oneLine } from "../words";
import type { Carry, Migration } from "./carry-type";
import { readCarry } from "./read-carry";

type Columns = ReadonlyMap<string, ColumnModel>;

/** A table's columns by name. */
export function columnsByName(datasource: DatasourceModel): Columns {
  return new Map(tableColumns(datasource).map((column) => [column.name, column]));
}

function castTo(column: ColumnModel, sql: string): string {
  return withType("CAST", oneLine(withoutComments(sql)), typeOf(column.type));
}

function fromHint(column: ColumnModel, hint: string, live: Columns): Carry {
  const carry = readCarry(column, hint, live);
  const how =
    carry.how === "copy" && typeSpelling(carry.from?.type ?? "") !== typeSpelling(column.type)
      ? "plainCast"
      : carry.how;
  return { ...carry, how, sql: castTo(column, hint), uncast: oneLine(withoutComments(hint)), hinted: true };
}

function carryAdded(column: ColumnModel, desired: DatasourceModel, live: Columns): Carry {
  const { backfill } = hintsOf(desired, column.name);
  if (backfill !== undefined) return fromHint(column, backfill, live);
  const empty = `defaultValueOfTypeName(${quoteString(typeSpelling(column.type))})`;
  return { column, sql: column.default === undefined ? empty : castTo(column, column.default), how: "filled" };
}

function carryKept(
  { before, after, fields, madeNullable }: KeptColumn,
  { migrate, castOrDefault }: ColumnHints,
  live: Columns,
): Carry {
  const renamed = before.name !== after.name;
  const value = identifier(before.name);
  const retyped = fields.includes("type");
  // Allowing NULL converts nothing, so a hint from an earlier change must not run a second time.
  if (migrate !== undefined && (renamed || (retyped && !madeNullable))) {
    const underOldName = (name: string): string | undefined =>
      name === after.name && !live.has(name) ? value : undefined;
    const carry = fromHint(after, replaceNames(migrate, underOldName), live);
    // `toUUIDOrZero(id)` says what becomes of bad values, which is the very thing that migrate is for.
    const forgives = carry.how === "lenient" || carry.step?.how === "lenient";
    return forgives ? { ...carry, how: "computed", from: undefined, step: undefined } : carry;
  }
  const carry = { column: after, from: before, hinted: renamed };
  if (!retyped) return { ...carry, sql: value, how: "copy" };
  const conversion = conversionOf(typeOf(before.type), typeOf(after.type));
  if (castOrDefault && conversion && !isSafe(conversion)) {
    return { ...carry, sql: conversion.lenient(value, after.default), how: "lenient", hinted: true };
  }
  return { ...carry, sql: conversion?.cast(value) ?? castTo(after, value), how: "cast" };
}

/**
 * In a select list an alias hides the column of that name from every other item. `COLUMNS` matches the table's own
 * columns, so it still reaches the old value. A DEFAULT is meant to see the new values, and is left alone.
 */
function selectItem({ column, sql, how }: Carry, hidden: ReadonlySet<string>): string {
  const reachOld = (name: string): string | undefined =>
    name !== column.name && hidden.has(name)
      ? `identity(COLUMNS(${quoteString(`^${name.replace(/[^\w]/g, "\\$&")}$`)}))`
      : undefined;
  const name = identifier(column.name);
  return sql === name ? name : `${how === "filled" ? sql : replaceNames(sql, reachOld)} AS ${name}`;
}

function queryOf(carries: readonly Carry[], live: Columns): string {
  const isSame = ({ column, sql }: Carry): boolean => sql === identifier(column.name);
  const liveNames = [...live.keys()];
  const identical =
    carries.length === live.size && carries.every((c, at) => isSame(c) && c.column.name === liveNames[at]);
  if (identical) return "SELECT *";
  const hidden = new Set(carries.filter((c) => !isSame(c) && live.has(c.column.name)).map((c) => c.column.name));
  return `SELECT ${carries.map((carry) => selectItem(carry, hidden)).join(", ")}`;
}

function hintProblems(carries: readonly Carry[], desired: DatasourceModel, live: Columns): Finding[] {
  const known = new Set([...live.keys(), ...carries.map(({ column }) => column.name)]);
  return carries.flatMap(({ column, sql, hinted }) => {
    const unknown = hinted && !sql.includes("->") ? namesIn(sql).filter((name) => !known.has(name)) : [];
    if (unknown.length === 0 || hintsOf(desired, column.name).castOrDefault) return [];
    const message = `The hint on ${column.name} reads ${unknown.join(", ")}, which the live table does not have.`;
    return [
      finding("warning", "hintIgnored", `${message} Tinybird will refuse it unless that is a keyword or a constant.`),
    ];
  });
}

/** The forward query that takes the live rows to the desired table, following the column hints. */
export function generateMigration(live: DatasourceModel, desired: DatasourceModel, diff: DatasourceDiff): Migration {
  const liveColumns = columnsByName(live);
  const kept = new Map(diff.kept.map((column) => [column.after.name, column]));
  const carries = tableColumns(desired).map((column) => {
    const pair = kept.get(column.name);
    if (!pair) return carryAdded(column, desired, liveColumns);
    const hints = hintsOf(desired, column.name);
    const isSpent = isSpentMigration(live, pair.before.name, hints);
    return carryKept(pair, isSpent ? { ...hints, migrate: undefined } : hints, liveColumns);
  });
  return {
    carries,
    forwardQuery: queryOf(carries, liveColumns),
    findings: hintProblems(carries, desired, liveColumns),
  };
}
