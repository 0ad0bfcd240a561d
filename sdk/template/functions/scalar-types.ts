import type { Literal } from "../syntax/ast";

/** A type that a parameter can be checked against. */
export interface ScalarType {
  /** The name in error messages. */
  readonly label: string;
  /** What an absent parameter becomes while a template is checked. */
  readonly standIn: string;
  /** Whether a number is written inside a conversion, as `toInt32('1')`. */
  readonly converted: boolean;
  /** The value that the text means, if it is valid. */
  parse(text: string): Literal | undefined;
}

const WIDTHS = [8, 16, 32, 64, 128, 256];
const FLOAT = /^[+-]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?|inf|infinity|nan)$/i;

/** The float that Python reads in the text. */
export function parseFloatText(text: string): number | undefined {
  return FLOAT.test(text.trim()) ? Number(text.replace(/inf(?:inity)?/i, "Infinity")) : undefined;
}

function integer(bits: number, signed: boolean): ScalarType {
  const pattern = signed ? /^[+-]?\d{1,100}$/ : /^\d{1,100}$/;
  const parse = (text: string): bigint | undefined => {
    const value = pattern.test(text) ? BigInt(text) : undefined;
    return value !== undefined && (signed ? BigInt.asIntN(bits, value) : BigInt.asUintN(bits, value)) === value
      ? value
      : undefined;
  };
  return { label: `${signed ? "" : "U"}Int${bits}`, standIn: "0", converted: true, parse };
}

function textual(label: string, standIn: string, pattern: RegExp): ScalarType {
  return { label, standIn, converted: false, parse: (text) => (pattern.test(text) ? text : undefined) };
}

/** Tinybird checks only how a date and time begins, and leaves the rest to ClickHouse. */
const DATE_TIME = /^(?:\d{4}.\d\d.\d\d[T\s]\d\d:\d\d:\d\d|\d\d.\d\d.\d{4}.\d\d?:\d\d?:\d)/;
const DATE_TIME_64 = /^(?:\d{4}.\d\d.\d\d[T\s]\d\d:\d\d:\d\d.\d{3}|\d\d.\d\d.\d{4}.\d\d?:\d\d?:\d\d?.\d)/;

const TYPES: readonly ScalarType[] = [
  textual("String", "__no_value__", /^/),
  textual("Date", "2019-01-01", /^\d{4}-\d\d-\d\d$/),
  textual("DateTime", "2019-01-01 00:00:00", DATE_TIME),
  textual("DateTime64", "2019-01-01 00:00:00.000", DATE_TIME_64),
  ...WIDTHS.flatMap((bits) => [integer(bits, true), integer(bits, false)]),
  ...["Float32", "Float64"].map((label) => ({ label, standIn: "0.0", converted: true, parse: parseFloatText })),
];

/** By the name of the template function. */
export const SCALAR_TYPES: ReadonlyMap<string, ScalarType> = new Map([
  ...TYPES.map((type) => [type.label, type] as const),
  ...["Int", "Integer"].map((name) => [name, { ...integer(32, true), converted: false }] as const),
]);
