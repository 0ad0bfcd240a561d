import { formatType, parseType, type ColumnType } from "../sql/column-type";
import { UserError } from "../user-error";

const NEVER_NULL = new Set(["array", "map", "lowCardinality", "nullable", "aggregateFunction"]);

/** A type, or what is wrong with its text. */
export function readType(text: string): ColumnType | string {
  try {
    return parseType(text);
  } catch (error) {
    if (error instanceof UserError) return error.message;
    throw error;
  }
}

function partsOf(type: ColumnType): readonly ColumnType[] {
  if ("inner" in type) return [type.inner];
  if (type.kind === "array") return [type.element];
  if (type.kind === "map") return [type.key, type.value];
  return type.kind === "tuple" ? type.elements.map((element) => element.type) : [];
}

/** Why ClickHouse cannot store a type that is spelt correctly. */
export function* storageProblems(type: ColumnType): Iterable<string> {
  if (type.kind === "nullable" && NEVER_NULL.has(type.inner.kind)) {
    const fix = type.inner.kind === "lowCardinality" ? "Put Nullable inside it" : "Make what it holds nullable instead";
    yield `${formatType(type.inner)} cannot be nullable. ${fix}.`;
  }
  for (const part of partsOf(type)) yield* storageProblems(part);
}
