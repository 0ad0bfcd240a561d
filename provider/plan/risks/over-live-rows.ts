import type { Carry } from "../carry/carry-type";
import { conversionOf } from "../casts/conversion";
import { isSafe, withType } from "../casts/conversion-type";
import { identifier } from "../sql/canonical-sql";
import { replaceNames } from "../sql/column-names";
import { typeOf } from "../sql/type-spelling";

/** The value that a column will have. A cast that may fail is asked about on its own, and must not fail the probe. */
function futureValue({ column, sql, from, how }: Carry): string {
  const conversion = from && conversionOf(typeOf(from.type), typeOf(column.type));
  if (conversion?.mayFail && how !== "lenient") return conversion.lenient(identifier(from?.name ?? column.name));
  return how === "copy" && conversion && isSafe(conversion) ? sql : withType("CAST", sql, typeOf(column.type));
}

/** Turns an expression over the new table's columns into one over the live table's. */
export function overLiveRows(sql: string, carries: readonly Carry[]): string {
  return replaceNames(sql, (name) => {
    const carry = carries.find(({ column }) => column.name === name);
    return carry && futureValue(carry);
  });
}

/** Turns an expression over the new table's columns into one over the live columns whose values they keep. */
export function overKeptColumns(sql: string, carries: readonly Carry[]): string {
  return replaceNames(sql, (name) => {
    const carry = carries.find(({ column }) => column.name === name);
    if (!carry) return undefined;
    const conversion = carry.from && conversionOf(typeOf(carry.from.type), typeOf(carry.column.type));
    const mayMerge = conversion?.mayFail && carry.how === "lenient";
    const keepsValues = conversion && !conversion.narrows && !mayMerge;
    return carry.from && keepsValues ? identifier(carry.from.name) : `changed(${identifier(name)})`;
  });
}
