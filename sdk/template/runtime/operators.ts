import { TEMPLATE_LIMITS } from "../limits";
import type { Arithmetic, Comparison } from "../syntax/ast";
import { fail } from "../template-error";
import { str } from "./format";
import {
  asItems,
  asNumber,
  asString,
  checkLength,
  describe,
  PLACEHOLDER,
  toInteger,
  toItems,
  toKey,
  toText,
  tuple,
  typeName,
  type Value,
} from "./value";

const bitsOf = (value: bigint): number => (value < 0n ? -value : value).toString(2).length;

/** A list or a tuple, whichever `model` is. */
const like = (model: Value, items: Value[]): Value => (Array.isArray(model) ? items : tuple(items));

function integerArithmetic(operator: Exclude<Arithmetic, "/">, a: bigint, b: bigint): bigint {
  const bits = operator === "**" ? (bitsOf(a) - 1) * Number(b) : operator === "*" ? bitsOf(a) + bitsOf(b) : bitsOf(a);
  if (!(bits <= TEMPLATE_LIMITS.integerBits))
    fail(`an integer needs more than ${TEMPLATE_LIMITS.integerBits} bits`, "limit");
  if (operator === "+") return a + b;
  if (operator === "-") return a - b;
  if (operator === "*") return a * b;
  if (operator === "**") return a ** b;
  const remainder = ((a % b) + b) % b;
  return operator === "%" ? remainder : (a - remainder) / b;
}

function numberArithmetic(operator: Arithmetic, left: bigint | number, right: bigint | number): Value {
  const [a, b] = [Number(left), Number(right)];
  if (b === 0 && ["/", "//", "%"].includes(operator)) fail("division by zero");
  if (operator === "/") return a / b;
  if (typeof left === "bigint" && typeof right === "bigint" && (operator !== "**" || b >= 0)) {
    return integerArithmetic(operator, left, right);
  }
  const floor = Math.floor(a / b);
  return { "+": a + b, "-": a - b, "*": a * b, "**": a ** b, "//": floor, "%": a - b * floor }[operator];
}

function repeat(sequence: Value, times: bigint): Value | undefined {
  const content = asString(sequence) ?? asItems(sequence);
  if (content === undefined) return undefined;
  const count = content.length === 0 ? 0 : Math.max(0, Number(times));
  checkLength(content.length * count);
  if (typeof content === "string") return content.repeat(count);
  return like(sequence, Array.from({ length: count }, () => content).flat());
}

/** `'%s-%02d' % (a, b)` */
function interpolate(pattern: string, operand: Value): string {
  const values = typeName(operand) === "tuple" ? [...toItems(operand)] : [operand];
  const text = pattern.replace(
    /%(0?)(\d{0,3})(?:\.(\d\d?))?([^]?)/g,
    (all, zero: string, width: string, digits: string | undefined, code: string) => {
      if (code === "%") return "%";
      const [value] = values.splice(0, 1);
      if (value === undefined || !/[sdf]/.test(code))
        fail(`cannot fill "${all}": give one value for each %s, %d or %f`);
      if (code === "s") return str(value).padStart(Number(width));
      const number = asNumber(value) ?? fail(`${all} needs a number, got ${describe(value)}`);
      const whole = typeof number === "bigint" ? number : Math.trunc(number);
      return (code === "f" ? Number(number).toFixed(Number(digits ?? 6)) : String(whole)).padStart(
        Number(width),
        zero || " ",
      );
    },
  );
  return values.length === 0 ? text : fail("the format string has fewer places than values");
}

function sequenceArithmetic(operator: Arithmetic, left: Value, right: Value): Value | undefined {
  const [text, items] = [asString(left), asItems(left)];
  if (operator === "%" && text !== undefined) return interpolate(text, right);
  if (operator === "*") {
    const [a, b] = [asNumber(left), asNumber(right)];
    return typeof b === "bigint" ? repeat(left, b) : typeof a === "bigint" ? repeat(right, a) : undefined;
  }
  if (operator !== "+") return undefined;
  if (left === PLACEHOLDER) return left;
  if (typeName(left) !== typeName(right)) return undefined;
  return text === undefined ? items && like(left, [...items, ...toItems(right)]) : text + toText(right);
}

export function arithmetic(operator: Arithmetic, left: Value, right: Value): Value {
  const [a, b] = [asNumber(left), asNumber(right)];
  if (a !== undefined && b !== undefined) return numberArithmetic(operator, a, b);
  return (
    sequenceArithmetic(operator, left, right) ??
    fail(`cannot apply ${operator} to ${describe(left)} and ${describe(right)}`)
  );
}

export function equals(left: Value, right: Value): boolean {
  const [a, b] = [asNumber(left), asNumber(right)];
  if (a !== undefined && b !== undefined) return a <= b && a >= b;
  if (typeName(left) !== typeName(right)) return false;
  if (left instanceof Map && right instanceof Map) {
    return (
      left.size === right.size &&
      [...left].every(([key, item]) => right.has(key) && equals(item, right.get(key) ?? null))
    );
  }
  const [these, those] = [asItems(left), asItems(right)];
  if (!these || !those) return (asString(left) ?? left) === (asString(right) ?? right);
  return these.length === those.length && these.every((item, at) => equals(item, those[at] ?? null));
}

/** Negative, zero or positive, as for sorting; NaN when a number is. */
export function order(left: Value, right: Value): number {
  const [a, b] = [asNumber(left), asNumber(right)];
  if (a !== undefined && b !== undefined) return a < b ? -1 : a > b ? 1 : a <= b ? 0 : NaN;
  const [text, other] = [asString(left), asString(right)];
  if (text !== undefined && other !== undefined) return text < other ? -1 : Number(text > other);
  const [these, those] = [asItems(left), asItems(right)];
  if (!these || !those) return fail(`cannot compare ${describe(left)} with ${describe(right)}`);
  const at = these.findIndex((item, index) => index < those.length && !equals(item, those[index] ?? null));
  return at < 0 ? these.length - those.length : order(these[at] ?? null, those[at] ?? null);
}

function contains(container: Value, item: Value): boolean {
  if (container instanceof Map) return container.has(toKey(item));
  return asString(container)?.includes(toText(item)) ?? toItems(container).some((candidate) => equals(candidate, item));
}

export function compare(operator: Comparison, left: Value, right: Value): boolean {
  if (operator === "==" || operator === "!=") return equals(left, right) === (operator === "==");
  if (operator === "is" || operator === "is not") return (left === right) === (operator === "is");
  if (operator === "in" || operator === "not in") return contains(right, left) === (operator === "in");
  const sign = order(left, right);
  return { "<": sign < 0, "<=": sign <= 0, ">": sign > 0, ">=": sign >= 0 }[operator];
}

/** The position that `index` means, counting from the end when negative. */
export function positionIn(items: readonly Value[], index: Value): number {
  const at = Number(toInteger(index));
  if (at >= items.length || at < -items.length) fail(`index ${at} is out of range: there are ${items.length} items`);
  return at < 0 ? at + items.length : at;
}

export function itemAt(target: Value, index: Value): Value {
  if (target === PLACEHOLDER) return target;
  if (target instanceof Map) {
    const item = target.get(toKey(index));
    if (item !== undefined) return item;
    fail(
      `Missing key '${str(index)}' while rendering the template. Ensure every object accessed in the template has this key.`,
    );
  }
  const items = target === null ? fail(`cannot take an item of ${describe(target)}`) : toItems(target);
  return items[positionIn(items, index)] ?? null;
}

export function slice(target: Value, [from = null, to = null, by = null]: readonly Value[]): Value {
  if (target === PLACEHOLDER) return target;
  const items = target === null || target instanceof Map ? fail(`cannot slice ${describe(target)}`) : toItems(target);
  const step = (by === null ? 1 : Number(toInteger(by))) || fail("the step of a slice cannot be zero");
  const [low, high] = step > 0 ? [0, items.length] : [-1, items.length - 1];
  const bound = (value: Value, fallback: number): number => {
    if (value === null) return fallback;
    const at = Number(toInteger(value));
    return Math.min(high, Math.max(low, at < 0 ? at + items.length : at));
  };
  const end = bound(to, step > 0 ? high : low);
  const picked: Value[] = [];
  for (let at = bound(from, step > 0 ? low : high); step > 0 ? at < end : at > end; at += step)
    picked.push(items[at] ?? null);
  return asString(target) === undefined ? like(target, picked) : picked.join("");
}
