import { fail } from "../template-error";
import { asItems, NO_VALUE, tagged, type Value } from "./value";

type Target = "python" | "sql";

const CONTROLS = new Map(Object.entries({ "\0": "0", "\r": "r", "\b": "b", "\t": "t", "\n": "n" }));

/** Escapes text as Tinybird does. The backslash before `%` keeps a value from being a `LIKE` wildcard. */
export function escapeSql(text: string, keep = ""): string {
  return text.replace(/[\0\r\b\t\n"'\\%`]/g, (char) =>
    "%`".includes(char) && keep.includes(char) ? char : `\\${CONTROLS.get(char) ?? char}`,
  );
}

/** As Python writes a float: `1.0`, `1e+16`, `1e-05`. */
function formatFloat(value: number): string {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? "nan" : value > 0 ? "inf" : "-inf";
  const size = Math.abs(value);
  if (size !== 0 && (size >= 1e16 || size < 1e-4)) return value.toExponential().replace(/e([+-])(\d)$/, "e$10$2");
  return Number.isInteger(value) ? `${Object.is(value, -0) ? "-0" : value}.0` : String(value);
}

/** An item of a list or a dict. Python would put `it's` in double quotes, which is a column's name in SQL. */
function formatItem(value: Value, target: Target): string {
  const object = tagged(value);
  if (object?.kind === "number") return format(object.value, target);
  if (object?.kind === "placeholder") return `'${NO_VALUE}'`;
  return typeof value === "string"
    ? `'${escapeSql(value, "%`").replace(/\\([^])/g, (all, char) => (char === '"' ? char : all))}'`
    : format(value, target);
}

function format(value: Value, target: Target): string {
  if (value === null) return target === "sql" ? "NULL" : "None";
  if (typeof value === "boolean") return value ? "True" : "False";
  if (typeof value === "number") return formatFloat(value);
  if (typeof value !== "object") return String(value);
  const item = (inner: Value): string => formatItem(inner, target);
  if (value instanceof Map) return `{${[...value].map((entry) => entry.map(item).join(": ")).join(", ")}}`;
  const items = asItems(value)?.map(item) ?? [];
  if (Array.isArray(value)) return `[${items.join(", ")}]`;
  if (value.kind === "tuple") return `(${items.join(", ")}${items.length === 1 ? "," : ""})`;
  if (value.kind === "number") return `to${value.type}('${format(value.value, target)}')`;
  if (value.kind === "secret" && target === "sql") return value.sql;
  return value.kind === "placeholder" ? NO_VALUE : value.text;
}

/** Python's `str()`. */
export function str(value: Value): string {
  return format(value, "python");
}

/** The SQL for a value: always a literal, or what a template function has already escaped. */
export function toSql(value: Value, source: string): string {
  if (value === null)
    fail(`expression "${source.length > 20 ? `${source.slice(0, 20)}...` : source}" evaluated to null`);
  const isText = typeof value === "string" || tagged(value)?.kind === "placeholder";
  return isText ? `'${escapeSql(str(value))}'` : format(value, "sql");
}
