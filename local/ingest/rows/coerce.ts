import { isIPv4, isIPv6 } from "node:net";
import type { ColumnType, EnumMember, TupleElement } from "../../../sdk/schema/sql/column-type";
import { coerceFloat, decimalCoercer, integerCoercer } from "./coerce-number";
import { timeCoercer } from "./coerce-time";
import { type Coercer, INVALID, OUT_OF_BOUNDS, type Refusal } from "./coercer";
import { childrenOf, isJson, type JsonText, stringOf } from "./json-scanner";

const UUID = /^"(?:[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}|[\da-f]{32})"$/i;

/** An object or an array is stored as the text that it was sent as. A number or a boolean is a mistake. */
const coerceString: Coercer = (value) => {
  const first = value[0];
  return first === '"' ? value : first === "{" || first === "[" ? JSON.stringify(value) : INVALID;
};

const coerceBool: Coercer = (value) =>
  value === "true" || value === "1" ? "true" : value === "false" || value === "0" ? "false" : INVALID;

/** Takes an object, or a string that holds one. */
const coerceJson: Coercer = (value) => {
  const text = stringOf(value).trim();
  return text.startsWith("{") && (text === value || isJson(text)) ? oneLine(text) : INVALID;
};

/** In valid JSON a line break can only be white space. */
function oneLine(json: JsonText): JsonText {
  return json.replaceAll("\n", " ");
}

function textCoercer(accepts: (text: string) => boolean, refusal: Refusal = INVALID): Coercer {
  return (value) => (!value.startsWith('"') ? INVALID : accepts(stringOf(value)) ? value : refusal);
}

function enumCoercer(members: readonly EnumMember[]): Coercer {
  const byName = new Map(members.map(({ name }) => [name, JSON.stringify(name)]));
  const byValue = new Map(members.map(({ name, value }) => [String(value), JSON.stringify(name)]));
  return (value) => (value.startsWith('"') ? byName.get(stringOf(value)) : byValue.get(value)) ?? INVALID;
}

function joined(brackets: "[]" | "{}", parts: readonly (JsonText | Refusal)[]): JsonText | Refusal {
  return parts.find((part) => typeof part !== "string") ?? brackets[0] + parts.join(",") + brackets[1];
}

function arrayCoercer(element: Coercer): Coercer {
  const items = (array: JsonText): (JsonText | Refusal)[] => childrenOf(array).map(([, item]) => element(item));
  return (value) => (value.startsWith("[") ? joined("[]", items(value)) : INVALID);
}

function mapCoercer(coerceKey: Coercer, coerceValue: Coercer): Coercer {
  const entry = ([name, json]: [string | number, JsonText]): JsonText | Refusal => {
    // Keys are always strings in JSON, whatever their type.
    const asString = coerceKey(JSON.stringify(name));
    const key = typeof asString !== "string" && isJson(String(name)) ? coerceKey(String(name)) : asString;
    const value = coerceValue(json);
    if (typeof key !== "string") return key;
    return typeof value === "string" ? `${JSON.stringify(stringOf(key))}:${value}` : value;
  };
  return (value) => (value.startsWith("{") ? joined("{}", childrenOf(value).map(entry)) : INVALID);
}

/** Takes an array in the order of the elements, or an object by their names. */
function tupleCoercer(elements: readonly TupleElement[]): Coercer {
  const fields = elements.map(({ name, type }) => ({ name, coerce: coercerFor(type) }));
  return (value) => {
    const children = new Map(childrenOf(value));
    const positional = value.startsWith("[");
    if (positional ? children.size !== fields.length : !value.startsWith("{")) return INVALID;
    const parts = fields.map(({ name = "", coerce }, index) =>
      coerce(children.get(positional ? index : name) ?? "null"),
    );
    return joined("[]", parts);
  };
}

/** The rules for a type. They follow Tinybird's row encoder: strict, with no guessing between text and numbers. */
export function coercerFor(type: ColumnType): Coercer {
  switch (type.kind) {
    case "string":
      return coerceString;
    case "fixedString":
      return textCoercer((text) => Buffer.byteLength(text) <= type.length, OUT_OF_BOUNDS);
    case "integer":
      return integerCoercer(type);
    case "float":
      return coerceFloat;
    case "decimal":
      return decimalCoercer(type);
    case "bool":
      return coerceBool;
    case "uuid":
      return (value) => (UUID.test(value) ? value : INVALID);
    case "ipv4":
      return textCoercer(isIPv4);
    case "ipv6":
      return textCoercer((text) => (isIPv6(text) && !text.includes("%")) || isIPv4(text));
    case "enum":
      return enumCoercer(type.members);
    case "date":
    case "date32":
      return timeCoercer({ kind: type.kind });
    case "dateTime":
    case "dateTime64":
      return timeCoercer(type);
    case "nullable": {
      const inner = coercerFor(type.inner);
      return (value) => (value === "null" ? value : inner(value));
    }
    case "lowCardinality":
    case "simpleAggregateFunction":
      return coercerFor(type.inner);
    case "array":
      return arrayCoercer(coercerFor(type.element));
    case "map":
      return mapCoercer(coercerFor(type.key), coercerFor(type.value));
    case "tuple":
      return tupleCoercer(type.elements);
    case "json":
      return coerceJson;
    // ClickHouse is the judge of these, when the rows are written.
    case "other":
      return oneLine;
    // A state comes from a query. ClickHouse trusts its bytes, so they are never taken from a request.
    case "aggregateFunction":
    case "nothing":
      return () => INVALID;
  }
}
