import { equals, itemAt, order, positionIn } from "../runtime/operators";
import {
  asItems,
  asString,
  checkLength,
  describe,
  isTruthy,
  PLACEHOLDER,
  toInteger,
  toItems,
  toKey,
  toText,
  tuple,
  type Dict,
  type Value,
} from "../runtime/value";
import { fail } from "../template-error";
import { REQUIRED, signature, type Invocation, type TemplateFunction } from "./signature";

type Methods<Receiver> = ReadonlyMap<string, (receiver: Receiver) => TemplateFunction>;

const methods = <Receiver>(table: Record<string, (receiver: Receiver) => TemplateFunction>): Methods<Receiver> =>
  new Map(Object.entries(table));
const plain =
  <Receiver>(body: (receiver: Receiver) => Value) =>
  (receiver: Receiver): TemplateFunction =>
    signature({}, () => body(receiver));
const unary =
  <Receiver>(body: (receiver: Receiver, argument: Value) => Value) =>
  (receiver: Receiver): TemplateFunction =>
    signature({ x: REQUIRED }, ({ x }) => body(receiver, x));

/** A method that changes its receiver returns None. */
const none = (_result: unknown): null => null;

function join(items: readonly string[], separator: string): string {
  checkLength(items.length * separator.length);
  return items.join(separator);
}

function split(text: string, separator: Value, limit: Value, fromRight: boolean): string[] {
  const mark = separator === null ? " " : toText(separator) || fail("the separator is empty");
  const parts = separator === null ? text.split(/\s+/).filter(Boolean) : text.split(mark);
  const cuts = Number(toInteger(limit));
  if (cuts < 0 || cuts >= parts.length) return parts;
  const edge = fromRight ? parts.length - cuts : cuts;
  const [head, tail] = [parts.slice(0, edge), parts.slice(edge)];
  return fromRight ? [head.join(mark), ...tail] : [...head, tail.join(mark)];
}

const splitter =
  (fromRight: boolean) =>
  (text: string): TemplateFunction =>
    signature({ sep: null, maxsplit: -1n }, ({ sep, maxsplit }) => split(text, sep, maxsplit, fromRight));

const stripper =
  (left: boolean, right: boolean) =>
  (text: string): TemplateFunction =>
    signature({ chars: null }, ({ chars }) => {
      const unwanted = new Set(chars === null ? " \t\n\r\v\f\u00a0" : toText(chars));
      const characters = [...text];
      const first = characters.findIndex((char) => !unwanted.has(char));
      const last = characters.findLastIndex((char) => !unwanted.has(char));
      return first < 0 ? "" : characters.slice(left ? first : 0, right ? last + 1 : undefined).join("");
    });

const capitalize = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1).toLowerCase();
const anyOf = (value: Value): string[] => (asItems(value) ?? [value]).map(toText);
const find = (text: string, at: number): bigint => BigInt(at < 0 ? at : [...text.slice(0, at)].length);

const STRING_METHODS = methods<string>({
  capitalize: plain(capitalize),
  count: unary((text, part) => BigInt(toText(part) ? text.split(toText(part)).length - 1 : text.length + 1)),
  endswith: unary((text, endings) => anyOf(endings).some((ending) => text.endsWith(ending))),
  find: unary((text, part) => find(text, text.indexOf(toText(part)))),
  index: unary((text, part) =>
    text.includes(toText(part)) ? find(text, text.indexOf(toText(part))) : fail("substring not found"),
  ),
  isalnum: plain((text) => /^[\p{L}\p{N}]+$/u.test(text)),
  isalpha: plain((text) => /^\p{L}+$/u.test(text)),
  isdigit: plain((text) => /^\p{Nd}+$/u.test(text)),
  islower: plain((text) => text === text.toLowerCase() && text !== text.toUpperCase()),
  isnumeric: plain((text) => /^\p{N}+$/u.test(text)),
  isspace: plain((text) => /^\s+$/.test(text)),
  isupper: plain((text) => text === text.toUpperCase() && text !== text.toLowerCase()),
  join: unary((text, items) => join(toItems(items).map(toText), text)),
  lower: plain((text) => text.toLowerCase()),
  lstrip: stripper(true, false),
  partition: unary((text, mark) => {
    const [head = "", tail] = split(text, toText(mark), 1n, false);
    return tuple([head, tail === undefined ? "" : mark, tail ?? ""]);
  }),
  removeprefix: unary((text, part) => (text.startsWith(toText(part)) ? text.slice(toText(part).length) : text)),
  removesuffix: unary((text, part) =>
    text.endsWith(toText(part)) ? text.slice(0, text.length - toText(part).length) : text,
  ),
  replace: (text) =>
    signature({ old: REQUIRED, new: REQUIRED, count: -1n }, (args) =>
      join(toText(args.old) ? split(text, args.old, args.count, false) : ["", ...text, ""], toText(args.new)),
    ),
  rfind: unary((text, part) => find(text, text.lastIndexOf(toText(part)))),
  rsplit: splitter(true),
  rstrip: stripper(false, true),
  split: splitter(false),
  splitlines: plain((text) => (text ? text.replace(/\r?\n$/, "").split(/\r\n|[\r\n]/) : [])),
  startswith: unary((text, starts) => anyOf(starts).some((start) => text.startsWith(start))),
  strip: stripper(true, true),
  title: plain((text) => text.replace(/\p{L}+/gu, capitalize)),
  upper: plain((text) => text.toUpperCase()),
  zfill: unary((text, width) => {
    const sign = /^[+-]?/.exec(text)?.[0] ?? "";
    checkLength(Number(toInteger(width)));
    return sign + text.slice(sign.length).padStart(Number(toInteger(width)) - sign.length, "0");
  }),
});

function indexOf(items: readonly Value[], wanted: Value): number {
  const at = items.findIndex((item) => equals(item, wanted));
  return at < 0 ? fail("the item is not in the list") : at;
}

const SEQUENCE_METHODS = methods<readonly Value[]>({
  count: unary((items, wanted) => BigInt(items.filter((item) => equals(item, wanted)).length)),
  index: unary((items, wanted) => BigInt(indexOf(items, wanted))),
});

const LIST_METHODS = methods<Value[]>({
  append: unary((items, item) => none(items.push(item))),
  copy: plain((items) => [...items]),
  extend: unary((items, more) => none([...toItems(more)].map((item) => items.push(item)))),
  insert: (items) =>
    signature({ index: REQUIRED, x: REQUIRED }, ({ index, x }) => none(items.splice(Number(toInteger(index)), 0, x))),
  pop: (items) => signature({ index: -1n }, ({ index }) => items.splice(positionIn(items, index), 1)[0] ?? null),
  remove: unary((items, item) => none(items.splice(indexOf(items, item), 1))),
  reverse: plain((items) => none(items.reverse())),
  sort: (items) =>
    signature({ reverse: false }, ({ reverse }) =>
      none(items.sort((a, b) => (isTruthy(reverse) ? order(b, a) : order(a, b)))),
    ),
});

const DICT_METHODS = methods<Dict>({
  copy: plain((dict) => new Map(dict)),
  get: (dict) =>
    signature({ key: REQUIRED, default: null }, (args) =>
      dict.has(toKey(args.key)) ? itemAt(dict, args.key) : args.default,
    ),
  items: plain((dict) => [...dict].map(tuple)),
  keys: plain((dict) => [...dict.keys()]),
  pop: (dict) =>
    signature({ key: REQUIRED, default: PLACEHOLDER }, ({ key, default: fallback }) => {
      const item = dict.has(toKey(key)) || fallback === PLACEHOLDER ? itemAt(dict, key) : fallback;
      dict.delete(toKey(key));
      return item;
    }),
  update: unary((dict, other) => none(toItems(other).map((key) => dict.set(toKey(key), itemAt(other, key))))),
  values: plain((dict) => [...dict.values()]),
});

const PLACEHOLDER_METHODS = methods<Value>({
  split: (value) => () => [value, value],
  startswith: () => () => false,
});

function methodOf(receiver: Value, name: string): TemplateFunction | undefined {
  if (receiver === PLACEHOLDER) return PLACEHOLDER_METHODS.get(name)?.(receiver);
  if (receiver instanceof Map) return DICT_METHODS.get(name)?.(receiver);
  const [text, items] = [asString(receiver), asItems(receiver)];
  if (text !== undefined) return STRING_METHODS.get(name)?.(text);
  return (
    (Array.isArray(receiver) && LIST_METHODS.get(name)?.(receiver)) || (items && SEQUENCE_METHODS.get(name)?.(items))
  );
}

/** Calls a method of a string, a list, a tuple or a dict. Only the methods listed here exist. */
export function callMethod(receiver: Value, invocation: Invocation): Value {
  const method =
    methodOf(receiver, invocation.name) ?? fail(`${describe(receiver)} has no method "${invocation.name}"`);
  return method(invocation);
}
