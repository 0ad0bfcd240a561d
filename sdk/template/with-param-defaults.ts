import type { JsonValue, ParamModel } from "../schema/model";
import { defaultOf, paramUses, takesDefault } from "./analysis/param-uses";
import type { Call } from "./syntax/ast";
import { parseTemplate } from "./syntax/parse-template";
import { TemplateError } from "./template-error";

/** A Python literal that stays on one line and cannot close the tag around it. */
function literal(value: JsonValue): string {
  if (typeof value === "boolean") return value ? "True" : "False";
  if (typeof value === "number") return String(value);
  if (Array.isArray(value)) return `[${value.map(literal).join(", ")}]`;
  const text = typeof value === "string" ? value : JSON.stringify(value);
  const escape = (char: string): string =>
    "\\'".includes(char) ? `\\${char}` : `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return `'${text.replace(/[\\'\p{Cc}\u2028\u2029]|(?<=[}%])\}/gu, escape)}'`;
}

function argumentFor(call: Call, value: JsonValue): string {
  if (call.name === "JSON") return `, ${literal(typeof value === "string" ? value : JSON.stringify(value))}`;
  if (call.name === "Array") return `, ${call.args.length === 1 ? "default=" : ""}${literal(value)}`;
  return `, ${literal(Array.isArray(value) ? value.join(",") : value)}`;
}

/**
 * Writes declared defaults into the calls that have none, which is the only place where Tinybird looks for them.
 * A template that cannot be parsed comes back as it is.
 */
export function withParamDefaults(source: string, params: readonly ParamModel[]): string {
  const defaults = new Map(
    params.flatMap(({ name, default: value }) => (value === undefined || value === null ? [] : [[name, value]])),
  );
  if (defaults.size === 0) return source;
  try {
    const insertions = paramUses(parseTemplate(source)).flatMap(({ name, call }) => {
      const value = defaults.get(name);
      const isOpen = call && takesDefault(call.name) && !defaultOf(call) && !Number.isNaN(call.argsEnd);
      return isOpen && value !== undefined ? [{ at: call.argsEnd, text: argumentFor(call, value) }] : [];
    });
    return insertions
      .sort((a, b) => b.at - a.at)
      .reduce((sql, { at, text }) => sql.slice(0, at) + text + sql.slice(at), source);
  } catch (error) {
    if (error instanceof TemplateError) return source;
    throw error;
  }
}
