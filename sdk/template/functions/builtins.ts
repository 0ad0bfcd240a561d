import { str } from "../runtime/format";
import { arithmetic, order } from "../runtime/operators";
import {
  asNumber,
  asString,
  checkLength,
  describe,
  isAbsent,
  isTruthy,
  toInteger,
  toItems,
  toKey,
  tuple,
  type Value,
} from "../runtime/value";
import { fail } from "../template-error";
import { parseFloatText } from "./scalar-types";
import { REQUIRED, signature, type TemplateFunction } from "./signature";

const toNumber = (value: Value): bigint | number =>
  asNumber(value) ?? fail(`expected a number, got ${describe(value)}`);

function truncate(value: bigint | number): bigint {
  if (typeof value === "bigint") return value;
  return Number.isFinite(value) ? BigInt(Math.trunc(value)) : fail(`${str(value)} is not an integer`);
}

function int(value: Value): bigint {
  const text = asString(value)?.trim();
  if (text === undefined) return truncate(toNumber(value));
  return /^[+-]?\d{1,300}$/.test(text) ? BigInt(text) : fail(`'${text}' is not an integer`);
}

function float(value: Value): number {
  const text = asString(value);
  return text === undefined ? Number(toNumber(value)) : (parseFloatText(text) ?? fail(`'${text}' is not a number`));
}

/** Halves go to the even neighbour, as in Python. */
function round(value: Value, digits: Value): Value {
  const number = toNumber(value);
  const places = digits === null ? 0 : Number(toInteger(digits));
  if (typeof number === "bigint" && places >= 0) return number;
  const scaled = Number(number) * 10 ** places;
  const rounded = (Math.abs(scaled % 1) === 0.5 ? 2 * Math.round(scaled / 2) : Math.round(scaled)) / 10 ** places;
  return digits === null || typeof number === "bigint" ? truncate(rounded) : rounded;
}

function extreme(sign: number): TemplateFunction {
  return ({ name, args, keywords }) => {
    const items = args.length === 1 ? toItems(args[0] ?? null) : args;
    if ([...keywords.keys()].some((keyword) => keyword !== "default")) fail(`${name}() takes no name but "default"`);
    if (items.length > 0) return items.reduce((best, item) => (order(item, best) * sign > 0 ? item : best));
    return keywords.has("default") ? (keywords.get("default") ?? null) : fail(`${name}() of nothing`);
  };
}

const range = signature({ start: REQUIRED, stop: null, step: 1n }, ({ start, stop, step }) => {
  const [from, to] = stop === null ? [0n, toInteger(start)] : [toInteger(start), toInteger(stop)];
  const by = toInteger(step) || fail("the step of range() cannot be zero");
  const length = Math.max(0, Math.ceil(Number(to - from) / Number(by)));
  checkLength(length);
  return Array.from({ length }, (_, at) => from + BigInt(at) * by);
});

const zip: TemplateFunction = ({ args }) => {
  const lists = args.map(toItems);
  const length = lists.reduce((shortest, items) => Math.min(shortest, items.length), lists[0]?.length ?? 0);
  return Array.from({ length }, (_, at) => tuple(lists.map((items) => items[at] ?? null)));
};

/** The items without repeats. A set is a list here, so its order is stable. */
export function distinct(items: readonly Value[]): Value[] {
  return [...new Map(items.map((item) => [toKey(item), item])).values()];
}

const unary = (body: (value: Value) => Value): TemplateFunction => signature({ x: REQUIRED }, ({ x }) => body(x));
const collection = (body: (items: readonly Value[]) => Value): TemplateFunction =>
  signature({ iterable: tuple([]) }, ({ iterable }) => body(toItems(iterable)));

/** Python's own functions. */
export const BUILTINS: Readonly<Record<string, TemplateFunction>> = {
  abs: unary((value) => (toNumber(value) < 0 ? -toNumber(value) : toNumber(value))),
  all: collection((items) => items.every(isTruthy)),
  any: collection((items) => items.some(isTruthy)),
  enumerate: signature({ iterable: REQUIRED, start: 0n }, ({ iterable, start }) =>
    toItems(iterable).map((item, at) => tuple([toInteger(start) + BigInt(at), item])),
  ),
  float: unary(float),
  int: unary(int),
  len: unary((value) => BigInt(isAbsent(value) ? fail(`len() of ${describe(value)}`) : toItems(value).length)),
  list: collection((items) => [...items]),
  max: extreme(1),
  min: extreme(-1),
  range,
  reversed: collection((items) => items.toReversed()),
  round: signature({ number: REQUIRED, ndigits: null }, ({ number, ndigits }) => round(number, ndigits)),
  set: collection(distinct),
  sorted: signature({ iterable: REQUIRED, reverse: false }, ({ iterable, reverse }) =>
    toItems(iterable).toSorted((a, b) => (isTruthy(reverse) ? order(b, a) : order(a, b))),
  ),
  str: unary(str),
  sum: signature({ iterable: REQUIRED, start: 0n }, ({ iterable, start }) =>
    toItems(iterable).reduce<Value>((total, item) => arithmetic("+", total, toNumber(item)), start),
  ),
  tuple: collection((items) => tuple([...items])),
  zip,
};
