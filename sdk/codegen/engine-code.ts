import type { EngineModel } from "../schema/model";
import { quoteString, unquote } from "../schema/sql/quote";
import { splitTopLevel } from "../schema/sql/tokenize";
import { keyItems } from "../schema/validate/expression-columns";
import type { Scope } from "./scope";
import { array, call, inlineObject, literal, object, quoted, type Code } from "./syntax";

function keyCode(key: string | undefined): Code | undefined {
  return key === undefined ? undefined : (array(keyItems(key).map(quoted)) ?? quoted(key));
}

function settingValue(text: string): Code | undefined {
  if (text === "true" || text === "false" || (Number.isFinite(Number(text)) && String(Number(text)) === text))
    return text;
  return quoteString(unquote(text)) === text ? quoted(unquote(text)) : undefined;
}

/** An object, if each setting survives being one of its properties; otherwise the SQL text. */
function settingsCode(settings: string | undefined): Code | undefined {
  if (settings === undefined) return undefined;
  const entries = splitTopLevel(settings).map((item) => {
    const [, name = "", value = ""] = /^([A-Za-z_]\w*)\s*=\s*(.+)$/s.exec(item) ?? [];
    return [name, name === "" ? undefined : settingValue(value)] as const;
  });
  const fits = entries.every(([, value]) => value !== undefined) && new Map(entries).size === entries.length;
  return fits ? inlineObject(entries) : quoted(settings);
}

/** The `engine.*` call of a table, or undefined for the default. */
export function engineCode(engine: EngineModel, scope: Scope): Code | undefined {
  const options = object({
    sortingKey: keyCode(engine.sortingKey),
    primaryKey: keyCode(engine.primaryKey),
    partitionKey: literal(engine.partitionKey),
    samplingKey: literal(engine.samplingKey),
    ttl: literal(engine.ttl),
    ver: literal(engine.ver),
    isDeleted: literal(engine.isDeleted),
    sign: literal(engine.sign),
    version: literal(engine.version),
    columns: array(keyItems(engine.columns ?? "").map(quoted)),
    settings: settingsCode(engine.settings),
  });
  if (engine.type === "MergeTree" && options === undefined) return undefined;
  const builder = engine.type.charAt(0).toLowerCase() + engine.type.slice(1);
  return call(`${scope.sdk("engine")}.${builder}`, options);
}
