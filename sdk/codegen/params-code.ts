import { withDeclaredParams } from "../schema/declared-params";
import { p } from "../schema/definitions/params";
import type { JsonValue, ParamModel, PipeModel, ProjectModel } from "../schema/model";
import { pipeParams } from "../template";
import type { Scope } from "./scope";
import { call, object, quoted, type Code } from "./syntax";

const BUILDERS = new Map([
  ...Object.keys(p).map((builder) => [builder.toLowerCase(), builder] as const),
  ["int", "int32"],
  ["integer", "int32"],
  ["float", "float64"],
]);

const builderOf = (type = "String"): string => BUILDERS.get(type.toLowerCase()) ?? "string";

/** A default as a value of the builder's TypeScript type. Templates often write a number or a flag as text. */
function scalarDefault(value: JsonValue, builder: string): JsonValue | undefined {
  if (typeof value === "object" || builder === "json") return undefined;
  const text = String(value);
  if (builder === "boolean") return /^(?:true|false|[01])$/i.test(text) ? /^(?:true|1)$/i.test(text) : undefined;
  if (!/^(?:u?int|float)/.test(builder)) return text;
  return Number.isFinite(Number(text)) && String(Number(text)) === text ? Number(text) : undefined;
}

function typedDefault({ type, elementType, default: value }: ParamModel): JsonValue | undefined {
  if (value === undefined || value === null) return undefined;
  if (type !== "Array") return scalarDefault(value, builderOf(type));
  const items: readonly JsonValue[] = Array.isArray(value) ? value : String(value).split(",").filter(Boolean);
  const typed = items.map((item) => scalarDefault(item, builderOf(elementType)));
  return typed.every((item) => item !== undefined) ? typed : undefined;
}

/** Declaring a default or a description writes it into the SQL's calls, and migrating must not change the SQL. */
function leavesSqlAlone(pipe: PipeModel, param: ParamModel): boolean {
  const { nodes } = withDeclaredParams({ ...pipe, contract: { params: [param] } });
  return nodes.every((node, index) => node.sql === pipe.nodes[index]?.sql);
}

function valueCode(value: JsonValue): Code {
  if (Array.isArray(value)) return `[${value.map(valueCode).join(", ")}]`;
  return typeof value === "string" ? quoted(value) : String(value);
}

function paramCode(pipe: PipeModel, param: ParamModel): Code {
  const { name, type, elementType, required, description } = param;
  const fallback = typedDefault(param);
  const declares = (more: Partial<ParamModel>): boolean => leavesSqlAlone(pipe, { name, type, required, ...more });
  const shown = fallback !== undefined && declares({ default: fallback }) ? valueCode(fallback) : undefined;
  return [
    type === "Array" ? `p.array(p.${builderOf(elementType)}())` : `p.${builderOf(type)}()`,
    required ? "" : call(".optional", shown),
    description && declares({ description }) ? call(".describe", quoted(description)) : "",
  ].join("");
}

/** The `params` of a pipe: those that its templates use, and those of the pipes it reads. */
export function paramsCode(project: ProjectModel, pipe: PipeModel, scope: Scope): Code | undefined {
  const params = pipeParams(project, pipe);
  if (params.length > 0) scope.sdk("p");
  return object(params.map((param) => [param.name, paramCode(pipe, param)]));
}
