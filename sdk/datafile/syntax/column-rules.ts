/** What Tinybird refuses in a table before ClickHouse sees it. Reading and writing share these rules. */
import type { ColumnModel, EngineModel } from "../../schema/model";
import { parseType } from "../../schema/sql/column-type";
import { UserError } from "../../schema/user-error";

const AGGREGATE_CALL = /\b(?:sum|count|avg|min|max|any|groupArray|groupUniqArray|uniq)(?:Merge)?(?=\s*\()/i;
const KEY_PART = /\b\w+\s*\(([^)]*)(?:\)|$)|`([^`]+)`|\w+/g;

/** Why Tinybird refuses a type, as it is written in the file. */
export function typeProblem(type: string): string | undefined {
  if (/boolean/i.test(type)) return "Tinybird refuses the type Boolean. Write Bool.";
  if (/datetime64/i.test(type) && !/datetime64\(/i.test(type)) return "DateTime64 needs a precision: DateTime64(3).";
  if (type === "Int" || type === "UInt") return `${type} needs a size: ${type}32 or ${type}64, for example.`;
  try {
    parseType(type);
    return undefined;
  } catch (error) {
    if (error instanceof UserError) return error.message;
    throw error;
  }
}

/** The columns that Tinybird finds in a key. It does not look inside nested calls. */
function keyColumns(key: string): string[] {
  const list = key.startsWith("tuple(") && key.endsWith(")") ? key.slice("tuple(".length, -1) : key;
  return [...list.matchAll(KEY_PART)].flatMap(([part, inside, quoted]) =>
    inside === undefined ? [quoted ?? part] : inside.split(",").map((name) => name.trim().replaceAll("`", "")),
  );
}

/** Why Tinybird refuses a sorting key. */
export function sortingKeyProblem(engine: EngineModel, columns: readonly ColumnModel[]): string | undefined {
  const key = engine.sortingKey;
  if (!key || key === "tuple()") return undefined;
  if (engine.type === "ReplacingMergeTree" && engine.ver && key.includes(engine.ver)) {
    return `The sorting key contains "${engine.ver}", the version column. Tinybird refuses that, even as part of a longer name.`;
  }
  const aggregate = AGGREGATE_CALL.exec(key)?.[0];
  if (aggregate) return `The sorting key calls the aggregate function ${aggregate}(). Sort by columns.`;
  const used = new Set(keyColumns(key));
  const unfit = columns.find(({ name, type }) => used.has(name) && /Nullable\(|AggregateFunction/i.test(type));
  return (
    unfit && `The sorting key has column "${unfit.name}", whose type is ${unfit.type}. Tinybird cannot sort by it.`
  );
}
