import { formatType, type ColumnType } from "../../../sdk/schema/sql/column-type";
import { quoteString } from "../../../sdk/schema/sql/quote";

/** Builds SQL around the SQL of a value. */
export type Around = (value: string) => string;

/** How the values of one type become another's, and which of them do not make it. No condition here ever throws. */
export interface Conversion {
  readonly cast: Around;
  /** Like `cast`, but what would fail gets `fallback`, or else the type's default. */
  readonly lenient: (value: string, fallback?: string) => string;
  /** Whether `cast` is a plain `CAST`. */
  readonly plain: boolean;
  /** Whether it is between enums whose numbers differ, so that a plain `CAST` would swap their names. */
  readonly renumbers?: boolean;
  /** Whether some values make the cast throw, which fails the deployment and loses nothing. */
  readonly mayFail: boolean;
  /** True for those values. Absent when there are none, or no way to tell. */
  readonly fails?: Around;
  /** True for the values that come out different with no error. */
  readonly alters?: Around;
  /** Whether to count on such values while the data has not been looked at. */
  readonly narrows: boolean;
}

/** `f(value, 'Type')` */
export function withType(name: string, value: string, type: ColumnType): string {
  return `${name}(${value}, ${quoteString(formatType(type))})`;
}

/** True where any of the conditions is. Undefined when there is none. */
export function anyOf(...conditions: readonly (Around | undefined)[]): Around | undefined {
  const given = conditions.filter((condition) => condition !== undefined);
  if (given.length < 2) return given[0];
  return (value) => `(${given.map((condition) => condition(value)).join(" OR ")})`;
}

/** Whether every value is sure to survive. */
export function isSafe({ mayFail, narrows, alters }: Conversion): boolean {
  return !mayFail && !narrows && alters === undefined;
}
