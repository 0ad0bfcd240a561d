import { type Coercer, INVALID, OUT_OF_BOUNDS } from "./coercer";
import { stringOf } from "./json-scanner";

const INTEGER = /^-?\d+$/;
const FLOAT = /^-?\d/;
const NON_FINITE = /^-?(?:nan|inf)/;
const DECIMAL = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d+))?$/;
/** A double holds every integer with this many digits. */
const EXACT_DIGITS = 15;
/** Longer than any 256-bit integer. */
const MAX_DIGITS = 80;

/** Integers of 64 bits and more may be quoted, which is how Tinybird's SDK sends a `bigint`. */
export function integerCoercer({ signed, bits }: { readonly signed: boolean; readonly bits: number }): Coercer {
  const min = signed ? -(2n ** BigInt(bits - 1)) : 0n;
  const max = 2n ** BigInt(signed ? bits - 1 : bits) - 1n;
  const [low, high] = [Number(min), Number(max)];
  return (value) => {
    const digits = bits >= 64 ? stringOf(value) : value;
    if (!INTEGER.test(digits)) return value === "true" ? "1" : value === "false" ? "0" : INVALID;
    if (digits.length <= EXACT_DIGITS) {
      const number = Number(digits);
      return number < low || number > high ? OUT_OF_BOUNDS : number === 0 ? "0" : digits;
    }
    const number = digits.length > MAX_DIGITS ? undefined : BigInt(digits);
    return number === undefined || number < min || number > max ? OUT_OF_BOUNDS : `"${number}"`;
  };
}

/** Takes numbers and booleans, never quoted numbers. Only CSV can say `nan` and `inf`. */
export const coerceFloat: Coercer = (value) => {
  if (FLOAT.test(value)) return value;
  if (NON_FINITE.test(value)) return `"${value}"`;
  return value === "true" ? "1" : value === "false" ? "0" : INVALID;
};

/** Takes a number, quoted or not. Digits beyond the scale are cut off, as Tinybird does. */
export function decimalCoercer({ precision, scale }: { readonly precision: number; readonly scale: number }): Coercer {
  return (value) => {
    const match = DECIMAL.exec(stringOf(value));
    if (!match) return INVALID;
    const [, sign, whole = "", fraction = "", exponent = "0"] = match;
    const digits = (whole + fraction).replace(/^0+/, "");
    const wholeDigits = digits.length - fraction.length + Number(exponent);
    if (digits === "" || wholeDigits + scale <= 0) return "0";
    if (wholeDigits > precision - scale) return OUT_OF_BOUNDS;
    const scaled = digits.slice(0, wholeDigits + scale).padEnd(wholeDigits + scale, "0");
    return `"${sign === "-" ? "-" : ""}${withPoint(scaled, scale)}"`;
  };
}

function withPoint(scaled: string, scale: number): string {
  const padded = scaled.padStart(scale + 1, "0");
  return scale === 0 ? padded : `${padded.slice(0, -scale)}.${padded.slice(-scale)}`;
}
