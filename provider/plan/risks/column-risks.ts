import type { ColumnModel, DatasourceModel } from "../../../sdk/schema/model";
import { isNullable } from "../../../sdk/schema/sql/column-type";
import type { Carry } from "../carry/carry-type";
import { conversionOf } from "../casts/conversion";
import { anyOf, withType, type Conversion } from "../casts/conversion-type";
import { finding } from "../codes";
import type { Finding } from "../plan-types";
import { identifier } from "../sql/canonical-sql";
import { namesIn } from "../sql/column-names";
import { typeOf, typeSpelling } from "../sql/type-spelling";
import { rowsWhere, type Risk } from "./risk";

/** What carrying the rows does to their values. */
export interface ColumnReview {
  readonly risks: Risk[];
  readonly findings: Finding[];
}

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
  return {
    kind: "castMayFail",
    message: `If a value of ${from.name} cannot become ${type}, the deployment fails and nothing changes.`,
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
  const [before, after] = [typeSpelling(from.type), typeSpelling(carry.column.type)];
  const unguarded = carry.how !== "cast" && carry.how !== "lenient" && conversion.plainCastLoses;
  const condition = anyOf(replacesFailures ? conversion.fails : undefined, conversion.alters);
  const presumed = conversion.narrows || unguarded || (replacesFailures && conversion.mayFail);
  if (!condition && !presumed) return [];
  const effect = replacesFailures ? "get the default instead" : "change with no error";
  const risk: Risk = {
    kind: "castChangesValues",
    loss,
    message: presumed
      ? `Values of ${from.name} that ${after} cannot hold ${effect} (${before} to ${after}).`
      : undefined,
    clean: `no value of ${from.name} changes`,
    evidence: condition && {
      id: `alters_${id}`,
      ...rowsWhere(condition(value), value),
      found: (rows, suchAs) =>
        `${rows} would change in ${from.name}${suchAs}: ${after} cannot hold the value as it is.`,
    },
  };
  // A plain cast between enums goes by number, so it mixes up even the values that both of them have.
  const mixesUp = unguarded && before.includes("Enum");
  const message = `A plain cast matches the enums of ${from.name} by number, which swaps their names. Cast toString(${value}).`;
  return [mixesUp ? { kind: risk.kind, loss, message } : risk];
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

function overwriteRisk({ column, sql }: Carry, id: string, loss: string): Risk {
  const value = identifier(column.name);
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

/** The live columns whose values reach the new table, as they are, cast, or through an expression of the user's. */
export function carriedColumns(carries: readonly Carry[]): Set<string> {
  const reworked = ({ how, column, sql }: Carry): boolean => how === "computed" && namesIn(sql).includes(column.name);
  return new Set(carries.flatMap((carry) => carry.from?.name ?? (reworked(carry) ? carry.column.name : [])));
}

/** Reviews each column of a rewrite. `renamed` holds the live columns that a hint gives a new name. */
export function reviewColumns(
  live: DatasourceModel,
  carries: readonly Carry[],
  renamed: ReadonlySet<string>,
): ColumnReview {
  const review: ColumnReview = { risks: [], findings: [] };
  const carried = carriedColumns(carries);
  const atStake = new Set(
    live.columns.map(({ name }) => name).filter((name) => !carried.has(name) && !renamed.has(name)),
  );
  for (const [index, carry] of carries.entries()) {
    const { column, from, how, sql } = carry;
    const conversion = from && conversionOf(typeOf(from.type), typeOf(column.type));
    const loss = `${live.name}.${column.name}`;
    if (from && conversion) review.risks.push(...castRisks({ carry, from, conversion, id: String(index), loss }));
    else if (from) {
      const message = `No cast keeps the values of ${from.name} from ${from.type} to ${column.type}.`;
      review.findings.push(
        finding("error", "noCast", `${message} Say how with .migrate("<expression>") or a forward query.`),
      );
    } else if (how === "computed") {
      review.findings.push(finding("info", "valuesComputed", `The existing rows get ${column.name} from ${sql}.`));
    }
    if (atStake.has(column.name)) {
      const message = `The migration overwrites the live values of ${column.name} with ${sql}.`;
      const stale = carry.hinted ? "" : " If the forward query is left over from an earlier change, remove it.";
      review.findings.push(finding("warning", "forwardQueryOverwrites", message + stale));
      review.risks.push(overwriteRisk(carry, String(index), loss));
    }
  }
  return review;
}
