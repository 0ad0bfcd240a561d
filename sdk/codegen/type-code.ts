import type { ColumnModel } from "../schema/model";
import { defaultJsonPath } from "../schema/json-path";
import { formatType, isNullable, parseType, unwrapType, type ColumnType } from "../schema/sql/column-type";
import { sqlLiteral } from "../schema/sql/literal";
import { unquote } from "../schema/sql/quote";
import { call, inlineObject, literal, quoted, type Code } from "./syntax";

const TEXT_KINDS = new Set([
  "string",
  "fixedString",
  "uuid",
  "date",
  "date32",
  "dateTime",
  "dateTime64",
  "ipv4",
  "ipv6",
]);
const NUMBER_KINDS = new Set(["integer", "float", "decimal"]);

/** JavaScript moves such a key to the front of its object. */
export const isArrayIndex = (key: string): boolean => /^(?:0|[1-9]\d{0,9})$/.test(key);

const raw = (type: ColumnType): Code => call("t.raw", quoted(formatType(type)));

function enumCode({ bits, members }: Extract<ColumnType, { kind: "enum" }>): Code {
  if (members.every(({ value }, index) => value === index + 1)) {
    return call(`t.enum${bits}`, ...members.map(({ name }) => quoted(name)));
  }
  return call(`t.enum${bits}`, inlineObject(members.map(({ name, value }) => [name, String(value)])));
}

function tupleCode(type: Extract<ColumnType, { kind: "tuple" }>): Code {
  const names = type.elements.flatMap(({ name }) => name ?? []);
  if (type.elements.length === 0) return raw(type);
  if (names.length === 0) return call("t.tuple", ...type.elements.map((element) => typeCode(element.type)));
  if (new Set(names).size < type.elements.length || names.some(isArrayIndex)) return raw(type);
  return call("t.tuple", inlineObject(type.elements.map((element) => [element.name ?? "", typeCode(element.type)])));
}

/** The `t.*` call that builds a type. */
export function typeCode(type: ColumnType): Code {
  switch (type.kind) {
    case "integer":
    case "float":
      return `t.${formatType(type).toLowerCase()}()`;
    case "decimal":
      return `t.decimal(${type.precision}, ${type.scale})`;
    case "fixedString":
      return `t.fixedString(${type.length})`;
    case "dateTime":
      return call("t.dateTime", literal(type.timezone));
    case "dateTime64":
      return call("t.dateTime64", literal(type.precision), literal(type.timezone));
    case "enum":
      return enumCode(type);
    case "nullable":
      return `${typeCode(type.inner)}.nullable()`;
    case "lowCardinality":
      return `${typeCode(type.inner)}.lowCardinality()`;
    case "array":
      return call("t.array", typeCode(type.element));
    case "map":
      return call("t.map", typeCode(type.key), typeCode(type.value));
    case "tuple":
      return tupleCode(type);
    case "json":
      return call("t.json", literal(type.options));
    case "aggregateFunction":
      return call("t.aggregateFunction", quoted(type.function), ...type.arguments.map(typeCode));
    case "simpleAggregateFunction":
      return call("t.simpleAggregateFunction", quoted(type.function), typeCode(type.inner));
    case "nothing":
    case "other":
      return raw(type);
    default:
      return `t.${type.kind}()`;
  }
}

/** The JavaScript value that a default may stand for, if the column's TypeScript type takes it. */
function plainValue(text: string, declared: ColumnType): unknown {
  const type = unwrapType(declared);
  if (text === "NULL") return isNullable(declared) ? null : undefined;
  if (type.kind === "enum") return type.members.find(({ name }) => name === unquote(text))?.name;
  if (type.kind === "bool") return text === "1";
  if (type.kind === "array") return [];
  if (type.kind === "json") return {};
  if (NUMBER_KINDS.has(type.kind)) return Number.isFinite(Number(text)) ? Number(text) : undefined;
  return TEXT_KINDS.has(type.kind) ? unquote(text) : undefined;
}

function defaultCode(text: string, type: ColumnType | undefined): Code {
  const value = type && plainValue(text, type);
  if (!type || value === undefined || sqlLiteral(value, formatType(type)) !== text)
    return call(".defaultExpr", quoted(text));
  return call(".default", typeof value === "string" ? quoted(value) : JSON.stringify(value));
}

function pathCode({ name, jsonPath }: ColumnModel, type: string): Code {
  if (jsonPath === undefined) return ".noJsonPath()";
  return jsonPath === defaultJsonPath(name, type) ? "" : call(".jsonPath", quoted(jsonPath));
}

/** A column of a schema. `jsonPaths` says whether the datasource gives its columns paths by itself. */
export function columnCode(column: ColumnModel, jsonPaths: boolean): Code {
  const type = column.type === "" ? undefined : parseType(column.type);
  return [
    type ? typeCode(type) : 't.raw("")',
    column.default === undefined ? "" : defaultCode(column.default, type),
    column.codec === undefined ? "" : call(".codec", quoted(column.codec)),
    jsonPaths ? pathCode(column, type ? formatType(type) : "") : "",
  ].join("");
}
