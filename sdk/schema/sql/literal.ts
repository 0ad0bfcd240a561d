import { parseType, unwrapType, type ColumnType } from "./column-type";
import { quoteString } from "./quote";

/** The length of `2024-01-15 10:30:00`, and of the date alone. */
const SECONDS_LENGTH = 19;
const DATE_LENGTH = 10;

function dateLiteral(date: Date, type: ColumnType | undefined): string {
  const text = date.toISOString().replace("T", " ").slice(0, -1);
  if (type?.kind === "date" || type?.kind === "date32") return quoteString(text.slice(0, DATE_LENGTH));
  const literal = quoteString(type?.kind === "dateTime64" ? text : text.slice(0, SECONDS_LENGTH));
  // Bare text would be read in the column's own time zone.
  return type && "timezone" in type && type.timezone !== "UTC" ? `toDateTime64(${literal}, 3, 'UTC')` : literal;
}

function collectionLiteral(value: object, type: ColumnType | undefined): string {
  if (type?.kind === "tuple") {
    const items = type.elements.map((element, index) =>
      literal(Reflect.get(value, Array.isArray(value) ? index : (element.name ?? index)), element.type),
    );
    return `tuple(${items.join(", ")})`;
  }
  if (type?.kind === "map") {
    const entries: [unknown, unknown][] = value instanceof Map ? [...value] : Object.entries(value);
    return `map(${entries.flatMap(([key, item]) => [literal(key, type.key), literal(item, type.value)]).join(", ")})`;
  }
  if (!Array.isArray(value)) return quoteString(JSON.stringify(value));
  return `[${value.map((item) => literal(item, type?.kind === "array" ? type.element : undefined)).join(", ")}]`;
}

function literal(value: unknown, wrapped: ColumnType | undefined): string {
  const type = wrapped && unwrapType(wrapped);
  if (value === null || value === undefined) return "NULL";
  if (typeof value === "string") return quoteString(value);
  if (typeof value === "boolean") return value ? "1" : "0";
  if (typeof value !== "object") return String(value).replace("Infinity", "inf").replace("NaN", "nan");
  if (Object.prototype.toString.call(value) === "[object Date]") return dateLiteral(value as Date, type);
  return type?.kind === "json" ? quoteString(JSON.stringify(value)) : collectionLiteral(value, type);
}

/** A JavaScript value as a ClickHouse expression for a column of a type. Throws a `UserError` for a bad type. */
export function sqlLiteral(value: unknown, type: string): string {
  return literal(value, typeof value === "object" ? parseType(type) : undefined);
}
