import { formatType, isNullable, unwrapType, type ColumnType } from "../../../sdk/schema/sql/column-type";
import { quoteString } from "../../../sdk/schema/sql/quote";
import { anyOf, isSafe, withType, type Around, type Conversion } from "./conversion-type";
import { notAmong, scalarRule, type ScalarRule } from "./scalar-rules";

/** One part of an array, a map or a tuple, and how to reach its values. */
interface Part {
  readonly conversion: Conversion | undefined;
  readonly map: (value: string, convert: Around) => string;
  readonly exists: (value: string, test: Around) => string;
}

function unchanged(to: ColumnType): Conversion {
  const cast: Around = (value) => withType("CAST", value, to);
  return { cast, lenient: cast, plain: true, mayFail: false, narrows: false };
}

function lenientScalar(to: ColumnType, { leniently }: ScalarRule): Conversion["lenient"] {
  const base = unwrapType(to);
  const nullable = isNullable(to);
  return (given, fallback) => {
    const value = leniently?.(given) ?? given;
    if (base.kind === "enum") {
      const other = nullable ? "NULL" : (fallback ?? quoteString(base.members[0]?.name ?? ""));
      return withType("CAST", `if(ifNull(${notAmong(base.members)(value)}, 1), ${other}, toString(${value}))`, to);
    }
    if (nullable) return withType("accurateCastOrNull", value, base);
    if (fallback === undefined) return withType("accurateCastOrDefault", value, base);
    return `ifNull(${withType("accurateCastOrNull", value, base)}, ${withType("CAST", fallback, base)})`;
  };
}

function scalar(from: ColumnType, to: ColumnType, rule: ScalarRule): Conversion {
  const whenSet = (condition: Around | undefined): Around | undefined =>
    condition && isNullable(from)
      ? (value) => `(isNotNull(${value}) AND ${condition(`assumeNotNull(${value})`)})`
      : condition;
  const refusesNull = isNullable(from) && !isNullable(to) ? (value: string) => `isNull(${value})` : undefined;
  // A cast to a nullable type does not throw: it quietly gives NULL.
  const quiet = isNullable(to) ? rule.fails : undefined;
  const fails = anyOf(refusesNull, quiet ? undefined : whenSet(rule.fails));
  return {
    cast: (value) =>
      withType(
        rule.via === "accurate" ? "accurateCast" : "CAST",
        rule.via === "byName" ? `toString(${value})` : value,
        to,
      ),
    lenient: lenientScalar(to, rule),
    plain: rule.via === undefined,
    renumbers: rule.via === "byName",
    mayFail: fails !== undefined,
    fails,
    alters: whenSet(anyOf(quiet, rule.alters)),
    narrows: rule.narrows === true || quiet !== undefined,
  };
}

function container(to: ColumnType, parts: readonly Part[], join: (parts: string[]) => string): Conversion | undefined {
  const known = parts.flatMap(({ conversion, ...reach }) => (conversion ? [{ ...conversion, ...reach }] : []));
  if (known.length < parts.length) return undefined;
  const each =
    (pick: "cast" | "lenient"): Around =>
    (value) =>
      withType("CAST", join(known.map((part) => part.map(value, isSafe(part) ? part.cast : part[pick]))), to);
  const inAny = (pick: "fails" | "alters"): Around | undefined =>
    anyOf(...known.map(({ exists, [pick]: test }) => test && ((value: string) => exists(value, test))));
  const plain = known.every((part) => part.plain);
  return {
    cast: plain ? unchanged(to).cast : each("cast"),
    lenient: each("lenient"),
    plain,
    renumbers: known.some((part) => part.renumbers),
    mayFail: known.some((part) => part.mayFail),
    fails: inAny("fails"),
    alters: inAny("alters"),
    narrows: known.some((part) => part.narrows),
  };
}

function elements(from: ColumnType, to: ColumnType, depth: number, list: Around = (value) => value): Part {
  const item = `item_${depth}`;
  return {
    conversion: conversionOf(from, to, depth + 1),
    map: (value, convert) => `arrayMap(${item} -> ${convert(item)}, ${list(value)})`,
    exists: (value, test) => `arrayExists(${item} -> ${test(item)}, ${list(value)})`,
  };
}

function tuple(
  from: ColumnType & { kind: "tuple" },
  to: ColumnType & { kind: "tuple" },
  depth: number,
): Conversion | undefined {
  // ClickHouse matches named elements by name, and fills in the ones it does not find.
  const byName = from.elements[0]?.name !== undefined && to.elements[0]?.name !== undefined;
  const parts = from.elements.map(({ name, type }, index): Part => {
    const target = byName ? to.elements.find((element) => element.name === name) : to.elements[index];
    const reach = (value: string, around: Around): string => around(`tupleElement(${value}, ${index + 1})`);
    return { conversion: target && conversionOf(type, target.type, depth), map: reach, exists: reach };
  });
  const sameShape =
    from.elements.length === to.elements.length &&
    (!byName || from.elements.every(({ name }, index) => name === to.elements[index]?.name));
  const whole = container(to, parts, (items) => `tuple(${items.join(", ")})`);
  return sameShape ? whole : byName && whole?.plain && isSafe(whole) ? unchanged(to) : undefined;
}

/** How to turn a column's values into another type. Undefined when it takes an expression of the user's. */
export function conversionOf(fromType: ColumnType, toType: ColumnType, depth = 0): Conversion | undefined {
  const [from, to] = [unwrapType(fromType), unwrapType(toType)];
  if (formatType(fromType) === formatType(toType)) return unchanged(toType);
  if (from.kind === "aggregateFunction" || to.kind === "aggregateFunction") {
    // The state of count() is the same whatever it counts. No other state can be converted.
    const counts = (type: ColumnType): boolean => type.kind === "aggregateFunction" && type.function === "count";
    return counts(from) && counts(to) ? unchanged(toType) : undefined;
  }
  if (from.kind === "array" && to.kind === "array") {
    return container(toType, [elements(from.element, to.element, depth)], (items) => items.join(""));
  }
  if (from.kind === "map" && to.kind === "map") {
    const keys = elements(from.key, to.key, depth, (value) => `mapKeys(${value})`);
    const values = elements(from.value, to.value, depth, (value) => `mapValues(${value})`);
    return container(toType, [keys, values], (items) => `mapFromArrays(${items.join(", ")})`);
  }
  if (from.kind === "tuple" && to.kind === "tuple") return tuple(from, to, depth);
  if (from.kind === "string" && (to.kind === "array" || to.kind === "tuple"))
    return { ...unchanged(toType), mayFail: true };
  const rule = scalarRule(from, to);
  return rule && scalar(fromType, toType, rule);
}
