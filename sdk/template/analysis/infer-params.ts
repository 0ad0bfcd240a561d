import type { JsonValue, ParamModel } from "../../schema/model";
import { DATE_FUNCTIONS } from "../functions/date-functions";
import { SCALAR_TYPES } from "../functions/scalar-types";
import { toFlag, TYPE_FUNCTIONS } from "../functions/type-functions";
import { fromJavaScript } from "../runtime/json";
import type { Call } from "../syntax/ast";
import { constantOf, defaultOf, takesDefault, type ParamUse } from "./param-uses";

/** The time of the run, which Tinybird supplies when the caller does not. */
export const JOB_TIMESTAMP = "job_timestamp";

function dateTypeOf({ name, args, keywords }: Call): string | undefined {
  if (!Object.hasOwn(DATE_FUNCTIONS, name) || args.length > 2 || keywords.size > 0) return undefined;
  return name.includes("day") ? "Date" : "DateTime";
}

function typeOf(calls: readonly Call[]): Pick<ParamModel, "type" | "elementType"> {
  const names = calls.map((call) => (call.name === "bool" ? "Boolean" : call.name));
  const array = calls.find((call) => call.name === "Array");
  if (array) {
    const written = constantOf(array.args[1]);
    const isKnown = typeof written === "string" && (SCALAR_TYPES.has(written) || written === "Boolean");
    return { type: "Array", elementType: isKnown ? written : "String" };
  }
  // Where several functions read a parameter, its value has to pass the strictest.
  const strict =
    names.find((name) => TYPE_FUNCTIONS.has(name) && name !== "String") ?? calls.map(dateTypeOf).find(Boolean);
  return { type: strict ?? (names.includes("column") && !names.includes("String") ? "column" : "String") };
}

/** A default belongs to the parameter only if no place goes without one. */
function commonDefault(calls: readonly Call[]): JsonValue | undefined {
  const written = calls.filter((call) => takesDefault(call.name)).map(defaultOf);
  return written.every(Boolean) ? (constantOf(written[0]) ?? undefined) : undefined;
}

function isRequired({ name, needsValue, always, guarded, call }: ParamUse): boolean {
  if (!needsValue || guarded || name === JOB_TIMESTAMP) return false;
  return always || constantOf(call?.keywords.get("required")) === true;
}

function paramOf(name: string, uses: readonly ParamUse[]): ParamModel {
  const calls = uses.flatMap((use) => use.call ?? []);
  const fallback = commonDefault(calls);
  const description = calls
    .map((call) => constantOf(call.keywords.get("description")))
    .find((text) => typeof text === "string");
  return {
    name,
    ...typeOf(calls),
    required: uses.some(isRequired),
    ...(fallback === undefined ? {} : { default: fallback }),
    ...(description === undefined ? {} : { description }),
  };
}

/** One parameter for each name, in order of first use. It is required if the template cannot be rendered without it. */
export function inferParams(uses: readonly ParamUse[]): ParamModel[] {
  const byName = new Map<string, ParamUse[]>();
  for (const use of uses) {
    const known = byName.get(use.name);
    if (known) known.push(use);
    else byName.set(use.name, [use]);
  }
  return [...byName].map(([name, all]) => paramOf(name, all));
}

/** A valid value for the parameter. A flag is the opposite of its default, so that it selects the other branch. */
export function sampleValue(param: ParamModel): JsonValue {
  if (param.type === "Boolean") return toFlag(fromJavaScript(param.default)) ? "0" : "1";
  if (param.default !== undefined && param.default !== "") return param.default;
  if (param.type === "JSON") return "{}";
  const standIn = SCALAR_TYPES.get(param.elementType ?? param.type)?.standIn;
  return param.elementType === "Boolean" || standIn === "0" ? "1" : (standIn ?? "__no_value__");
}
