import type { ColumnModel } from "../../../sdk/schema/model";
import { formatType, unwrapType } from "../../../sdk/schema/sql/column-type";
import { conversionOf } from "../casts/conversion";
import { isSafe } from "../casts/conversion-type";
import { namesIn } from "../sql/column-names";
import { parseExpression, type Expression } from "../sql/expression";
import { typeOf } from "../sql/type-spelling";
import type { Carry } from "./carry-type";

const CAST_CALL = /^(?:cast|accurateCast(OrDefault|OrNull)?)$/;
const TO_TYPE_CALL =
  /^to(String|UUID|Bool|IPv[46]|Date(?:32|Time|Time64)?|U?Int\d+|Float\d+|Nullable|LowCardinality)(OrDefault|OrNull|OrZero)?$/;

/** The type that a call converts to, and whether it forgives bad values. Undefined for any other call. */
function castIn({ name, args }: Expression & { kind: "call" }): { type: string; lenient: boolean } | undefined {
  const [, second] = args;
  const general = CAST_CALL.exec(name);
  if (general) return second?.kind === "string" ? { type: second.value, lenient: general[1] !== undefined } : undefined;
  const [, type, lenient] = TO_TYPE_CALL.exec(name) ?? [];
  const precision = type === "DateTime64" && second?.kind === "constant" ? `(${second.text})` : "";
  return type === undefined ? undefined : { type: type + precision, lenient: lenient !== undefined };
}

function sameValues(a: string, b: string): boolean {
  return formatType(unwrapType(typeOf(a))) === formatType(unwrapType(typeOf(b)));
}

/** Tells what an expression of the user's does for a column: copy a live one, cast it, compute, or fill in. */
export function readCarry(column: ColumnModel, sql: string, live: ReadonlyMap<string, ColumnModel>): Carry {
  const expression = parseExpression(sql);
  const liveColumn = (part: Expression | undefined): ColumnModel | undefined =>
    part?.kind === "name" ? live.get(part.name) : undefined;
  const copied = liveColumn(expression);
  if (copied) return { column, sql, how: "copy", from: copied };

  const from = expression?.kind === "call" ? liveColumn(expression.args[0]) : undefined;
  const cast = expression?.kind === "call" ? castIn(expression) : undefined;
  if (from && cast) {
    const wraps = cast.type === "Nullable" || cast.type === "LowCardinality";
    const step = conversionOf(typeOf(from.type), typeOf(cast.type));
    const castsToColumn = sameValues(cast.type, column.type) && conversionOf(typeOf(from.type), typeOf(column.type));
    const how = cast.lenient ? "lenient" : "plainCast";
    if (castsToColumn) return { column, sql, how, from };
    if (wraps || (step && isSafe(step) && cast.type !== "String")) return { column, sql, how: "copy", from };
    if (step) return { column, sql, how: "computed", step: { column: { ...column, type: cast.type }, sql, how, from } };
  }
  const readsRow = /\bCOLUMNS\s*\(/i.test(sql) || namesIn(sql).some((name) => live.has(name));
  return { column, sql, how: readsRow ? "computed" : "filled" };
}
