import type { ColumnModel } from "../../../sdk/schema/model";
import { isNullable, unwrapType } from "../../../sdk/schema/sql/column-type";
import type { Carry } from "../carry/carry-type";
import { conversionOf } from "../casts/conversion";
import { anyOf, withType, type Conversion } from "../casts/conversion-type";
import { finding } from "../codes";
import type { DatasourceDiff } from "../diff/diff-datasource";
import { identifier } from "../sql/canonical-sql";
import { namesIn } from "../sql/column-names";
import { typeOf, typeSpelling } from "../sql/type-spelling";
import { rowsWhere, type Review, type Risk } from "./risk";

interface Cast {
  readonly carry: Carry;
  readonly from: ColumnModel;
  readonly conversion: Conversion;
  readonly id: string;
  readonly loss: string;
}

const HINTS = 'Add .castOrDefault() or .migrate("<expression>").';

function failureRisk({ carry, from, conversion, id }: Cast): Risk {
  const value = identifier(from.name);
  const type = typeSpelling(carry.column.type);
  const isNull = isNullable(typeOf(from.type)) && !isNullable(typeOf(type)) ? "is NULL or " : "";
  return {
    kind: "castMayFail",
    message: `If a value of ${from.name} ${isNull}cannot become ${type}, the deployment fails and nothing changes.`,
    clean: `every value of ${from.name} can become ${type}`,
    evidence: conversion.fails && {
      id: `fails_${id}`,
      ...rowsWhere(conversion.fails(value), value),
      found: (rows, suchAs) => `${rows} cannot become ${type}${suchAs} in ${from.name}. ${HINTS}`,
    },
  };
}

function changeRisk({ carry, from, conversion, id, loss }: Cast, replacesFailures: boolean): Risk[] {
  const value = identifier(from.name);
  const kind = "castChangesValues";
  if (conversion.renumbers && (carry.how === "copy" || carry.how === "plainCast")) {
    const message = `A plain cast matches the enums of ${from.name} by number, which swaps their names.`;
    return [{ kind, loss, message: `${message} Cast toString(${value}) instead.` }];
  }
  const condition = anyOf(replacesFailures ? conversion.fails : undefined, conversion.alters);
  const presumed = conversion.narrows || (replacesFailures && conversion.mayFail);
  if (!condition && !presumed) return [];
  const type = typeSpelling(carry.column.type);
  const effect = replacesFailures ? "get the default instead" : "change with no error";
  const fix = carry.how === "cast" ? ' Choose another type, or say how with .migrate("<expression>").' : "";
  const found = (rows: string, suchAs: string): string =>
    `${rows} would change in ${from.name}${suchAs}: ${type} cannot hold the value as it is.${fix}`;
  return [
    {
      kind,
      loss,
      message: presumed ? `Values of ${from.name} that ${type} cannot hold as they are ${effect}.${fix}` : undefined,
      clean: `no value of ${from.name} changes`,
      evidence: condition && { id: `alters_${id}`, ...rowsWhere(condition(value), value), found },
    },
  ];
}

function castRisks(cast: Cast): Risk[] {
  const { carry, from, conversion } = cast;
  // An insert turns NULL into the column's default, where a cast would refuse it.
  const dropsNull = carry.how === "copy" && isNullable(typeOf(from.type)) && !isNullable(typeOf(carry.column.type));
  const replacesFailures = carry.how === "lenient" || dropsNull;
  return [
    ...(conversion.mayFail && !replacesFailures ? [failureRisk(cast)] : []),
    ...changeRisk(cast, replacesFailures),
  ];
}

function overwriteRisk({ column, sql }: Carry, liveName: string, id: string, loss: string): Risk {
  const value = identifier(liveName);
  const written = withType("CAST", sql, typeOf(column.type));
  return {
    kind: "valuesOverwritten",
    loss,
    message: `The values of ${column.name} are replaced by ${sql}.`,
    clean: `${column.name} already holds ${sql} in every row`,
    evidence: {
      id: `overwritten_${id}`,
      ...rowsWhere(`toString(tuple(${value})) != toString(tuple(${written}))`, value),
      found: (rows, suchAs) => `${rows} would lose the value of ${column.name}${suchAs} to ${sql}.`,
    },
  };
}

/** Whatever an expression computes is cast to the column's type, and that cast wraps and truncates too. */
function overflowRisks({ column, sql, uncast = sql }: Carry, id: string, loss: string): Risk[] {
  const type = unwrapType(typeOf(column.type));
  if (type.kind !== "integer") return [];
  const condition = `isNotNull(${uncast}) AND isNull(${withType("accurateCastOrNull", uncast, type)})`;
  const found = (rows: string, suchAs: string): string =>
    `In ${rows}, ${uncast} gives a value${suchAs} that ${column.name} cannot hold as ${column.type}.`;
  const evidence = { id: `overflows_${id}`, ...rowsWhere(condition, uncast), found };
  return [{ kind: "castChangesValues", loss, clean: `every result for ${column.name} fits ${column.type}`, evidence }];
}

/** The live columns whose values reach the new table: as they are, cast, or through an expression of the user's. */
export function carriedColumns(carries: readonly Carry[]): Set<string> {
  const reworked = ({ how, column, sql }: Carry): boolean => how === "computed" && namesIn(sql).includes(column.name);
  return new Set(carries.flatMap((carry) => carry.from?.name ?? (reworked(carry) ? carry.column.name : [])));
}

function mayRead(sql: string, name: string): boolean {
  return namesIn(sql).includes(name) || /\bCOLUMNS\s*\(/i.test(sql);
}

function reviewCast(carry: Carry, from: ColumnModel, id: string, loss: string): Review {
  const conversion = conversionOf(typeOf(from.type), typeOf(carry.column.type));
  if (conversion) return { risks: castRisks({ carry, from, conversion, id, loss }) };
  const message = `No cast keeps the values of ${from.name} from ${from.type} to ${carry.column.type}.`;
  return {
    findings: [finding("error", "noCast", `${message} Say how with .migrate("<expression>") or a forward query.`)],
  };
}

function reviewComputed(carry: Carry, replaces: boolean, id: string, loss: string): Review {
  const message = `The existing rows get ${carry.column.name} from ${carry.uncast ?? carry.sql}.`;
  if (!replaces) return { findings: [finding("info", "valuesComputed", message)] };
  const { step } = carry;
  const caution = "The old values are not kept, so check that the expression is meant for this change.";
  return {
    risks: [
      ...(step?.from ? (reviewCast(step, step.from, id, loss).risks ?? []) : []),
      ...overflowRisks(carry, id, loss),
    ],
    findings: [finding("warning", "valuesComputed", `${message} ${caution}`)],
  };
}

function reviewOverwrite(carry: Carry, liveName: string, id: string, loss: string): Review {
  const message = `The migration overwrites the live values of ${carry.column.name} with ${carry.uncast ?? carry.sql}.`;
  const stale = carry.hinted ? "" : " If the forward query is left over from an earlier change, remove it.";
  return {
    risks: [overwriteRisk(carry, liveName, id, loss)],
    findings: [finding("warning", "forwardQueryOverwrites", message + stale)],
  };
}

/** Views that stay as they are make the same values again, and the insert narrows them like any cast. */
export function narrowedByRebuild(datasource: string, carries: readonly Carry[]): Risk[] {
  return carries.flatMap((carry, index) => {
    const { column, from } = carry;
    const conversion = from && conversionOf(typeOf(from.type), typeOf(column.type));
    if (!from || !conversion?.narrows) return [];
    const cast = { carry: { ...carry, how: "copy" }, from, conversion, id: String(index) } as const;
    return changeRisk({ ...cast, loss: `${datasource}.${column.name}` }, false);
  });
}

/** Reviews what a rewrite does to the values of each column. */
export function reviewColumns(datasource: string, { kept }: DatasourceDiff, carries: readonly Carry[]): Review[] {
  const carried = carriedColumns(carries);
  const pairs = new Map(kept.map((pair) => [pair.after.name, pair]));
  const staying = carriedColumns(carries.filter(({ column }) => pairs.has(column.name)));
  return carries.flatMap((carry, index) => {
    const { column, from, how } = carry;
    const [id, loss, pair] = [String(index), `${datasource}.${column.name}`, pairs.get(column.name)];
    // A new column made from one that stays, such as a date from a time, takes nothing away.
    if (!pair && from && staying.has(from.name)) return [reviewComputed(carry, false, id, loss)];
    const cast = from ? [reviewCast(carry, from, id, loss)] : [];
    const changes = pair !== undefined && (pair.before.name !== column.name || pair.fields.includes("type"));
    const converts = changes && (carried.has(pair.before.name) || mayRead(carry.sql, pair.before.name));
    // An expression converts a column that changes, by reading it. Anywhere else it replaces values that could have stayed.
    if (how === "computed" && (!pair || converts)) return [reviewComputed(carry, converts, id, loss)];
    const overwrites = pair !== undefined && (how === "computed" || !carried.has(pair.before.name));
    return overwrites ? [...cast, reviewOverwrite(carry, pair.before.name, id, loss)] : cast;
  });
}
