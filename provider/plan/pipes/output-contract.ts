import type { OutputColumnModel, PipeModel } from "../../../sdk/schema/model";
import { keyOf } from "../../../sdk/schema/project-model";
import { isNullable, unwrapType, type ColumnType } from "../../../sdk/schema/sql/column-type";
import { UserError } from "../../../sdk/schema/user-error";
import { describeSql } from "../../../sdk/template";
import { finding } from "../codes";
import { isForeign, type Context } from "../context";
import type { Finding, Probe, ProbeResult } from "../plan-types";
import { typeOf } from "../sql/type-spelling";
import { holdsUnknown } from "../unknowns";
import { listed } from "../words";

type RealColumns = ReadonlyMap<string, string>;

const NUMBERS = new Set(["integer", "float", "decimal"]);
const TEXTS = new Set([
  "string",
  "fixedString",
  "uuid",
  "date",
  "date32",
  "dateTime",
  "dateTime64",
  "ipv4",
  "ipv6",
  "enum",
]);
/** TypeScript types these as `unknown`, or as the user says. */
const UNTYPED = new Set(["json", "other", "aggregateFunction"]);

/** Whether the TypeScript type of `declaredType` is true of the values of `realType`. */
function describes(declaredType: ColumnType, realType: ColumnType): boolean {
  const [declared, real] = [unwrapType(declaredType), unwrapType(realType)];
  if (UNTYPED.has(declared.kind)) return true;
  if (isNullable(realType) && !isNullable(declaredType)) return false;
  if (real.kind === "nothing" || real.kind === "other") return true;
  if (declared.kind === "array") return real.kind === "array" && describes(declared.element, real.element);
  if (declared.kind === "map") {
    return real.kind === "map" && describes(declared.key, real.key) && describes(declared.value, real.value);
  }
  if (declared.kind === "tuple") {
    if (real.kind !== "tuple" || real.elements.length !== declared.elements.length) return false;
    return real.elements.every(({ name, type }, at) => {
      const element = declared.elements[at];
      return element !== undefined && element.name === name && describes(element.type, type);
    });
  }
  if (declared.kind === "enum" && real.kind === "enum") {
    return real.members.every(({ name }) => declared.members.some((member) => member.name === name));
  }
  if (declared.kind === "integer" && declared.bits > 64) return real.kind === "integer";
  return (
    declared.kind === real.kind || [NUMBERS, TEXTS].some((kinds) => kinds.has(declared.kind) && kinds.has(real.kind))
  );
}

/** What an endpoint declares, if it is ours and either it or its declaration may have changed. */
function outputToCheck(context: Context, pipe: PipeModel): readonly OutputColumnModel[] | undefined {
  const output = pipe.contract?.output;
  if (pipe.role.kind !== "endpoint" || !output?.length || isForeign(context, pipe)) return undefined;
  return context.affected.has(pipe.name) || context.before.pipes.get(pipe.name) !== pipe ? output : undefined;
}

function probeKeys(pipe: PipeModel): [string, string] {
  return [keyOf(pipe), `${keyOf(pipe)} with all parameters`];
}

/** Asks ClickHouse for an endpoint's columns: with no parameters and, where that is another query, with all of them. */
export function outputProbes(context: Context, pipe: PipeModel): Probe[] {
  if (!outputToCheck(context, pipe)) return [];
  const { project } = context.after;
  const branches = context.after.queryOf(pipe).nodes.some(({ sql, template }) => template && sql.includes("{%"));
  const probes = probeKeys(pipe)
    .slice(0, branches ? 2 : 1)
    .flatMap((key, at) => {
      try {
        return [{ key, sql: describeSql(project, pipe, { allParams: at > 0 }) }];
      } catch (error) {
        // A broken template has a finding of its own.
        if (error instanceof UserError) return [];
        throw error;
      }
    });
  return probes.filter(({ sql }, at) => !holdsUnknown(sql) && sql !== probes[at - 1]?.sql);
}

function columnsIn(result: ProbeResult | undefined): RealColumns[] {
  return result?.kind === "rows" ? [new Map(result.rows.map(({ name, type }) => [String(name), String(type)]))] : [];
}

function problemWith({ name, type, optional }: OutputColumnModel, variants: readonly RealColumns[]): string[] {
  const real = variants.flatMap((columns) => columns.get(name) ?? []);
  const wrong = type === undefined ? undefined : real.find((candidate) => !describes(typeOf(type), typeOf(candidate)));
  if (wrong !== undefined) return [`${name} is declared ${type} and is really ${wrong}`];
  if (optional || real.length === variants.length) return [];
  return [
    real.length === 0
      ? `${name} is declared and not returned`
      : `${name} is returned only with some parameters, so it is optional`,
  ];
}

/** Holds an endpoint's declared output against the columns that ClickHouse gives it. */
export function outputFindings(context: Context, pipe: PipeModel): Finding[] {
  const { probes } = context.input;
  const output = probes && outputToCheck(context, pipe);
  if (!output) return [];
  const results = probeKeys(pipe).map((key) => probes[key]);
  const variants = results.flatMap(columnsIn);
  if (variants.length === 0) {
    const failure = results.find((result) => result?.kind === "failed");
    return failure
      ? [finding("warning", "outputNotChecked", `Its declared output was not checked: ${failure.reason}`)]
      : [];
  }
  const problems = output.flatMap((column) => problemWith(column, variants));
  const returned = new Set(variants.flatMap((columns) => [...columns.keys()]));
  const undeclared = [...returned].filter((name) => !output.some((column) => column.name === name));
  const wrong = `The TypeScript type of its rows would be wrong: ${problems.join("; ")}. Correct the output or the SQL.`;
  return [
    problems.length > 0 && finding("error", "outputMismatch", wrong),
    undeclared.length > 0 &&
      finding("warning", "outputUndeclared", `It also returns ${listed(undeclared)}, which output leaves out.`),
  ].filter((item) => item !== false);
}
