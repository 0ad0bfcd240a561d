import { getColumnJsonPath, getColumnType, type SchemaDefinition } from "../definitions/column";
import { isParamValidator } from "../definitions/params";
import { isTypeValidator, type AnyTypeValidator } from "../definitions/type-validator";
import { defaultJsonPath } from "../json-path";
import type { ColumnHints, ColumnModel } from "../model";
import { sqlLiteral } from "../sql/literal";
import { UserError } from "../user-error";
import { compact, type Conversion } from "./conversion";

/** The type of a schema or output entry, or undefined after reporting what it is instead. */
export function columnTypeOf(conversion: Conversion, what: string, declared: unknown): AnyTypeValidator | undefined {
  const type = typeof declared === "object" && declared !== null ? getColumnType(declared as never) : declared;
  if (isTypeValidator(type)) return type;
  const fix = isParamValidator(type) ? "use t.*, not p.*" : "it must be a type such as t.string()";
  conversion.report(`${what}: ${typeof type === "function" ? "call the function, as in t.string()" : fix}.`);
  return undefined;
}

function defaultOf(conversion: Conversion, name: string, type: AnyTypeValidator): string | undefined {
  const { defaultExpression, defaultValue } = type._modifiers;
  if (defaultExpression !== undefined) return String(defaultExpression).trim();
  try {
    return defaultValue === undefined ? undefined : sqlLiteral(defaultValue, type._tinybirdType);
  } catch (error) {
    // A bad type is validation's to report.
    if (!(error instanceof UserError)) conversion.report(`column "${name}": its default cannot be written as SQL.`);
    return undefined;
  }
}

export interface ConvertedColumns {
  readonly columns: ColumnModel[];
  readonly hints: [column: string, hints: ColumnHints][];
}

/** A schema's columns, and the hints of those that have any. */
export function convertColumns(conversion: Conversion, schema: SchemaDefinition, jsonPaths: boolean): ConvertedColumns {
  const converted: ConvertedColumns = { columns: [], hints: [] };
  for (const [name, declared] of conversion.entries(schema, "schema")) {
    const type = columnTypeOf(conversion, `column "${name}"`, declared);
    if (!type) {
      // It stands in for the column, so that the keys that use it are not reported too.
      converted.columns.push({ name, type: "String" });
      continue;
    }
    const { codec, hints } = type._modifiers;
    converted.columns.push(
      compact({
        name,
        type: type._tinybirdType,
        jsonPath: jsonPathOf(name, type, getColumnJsonPath(declared), jsonPaths),
        default: defaultOf(conversion, name, type),
        codec: typeof codec === "string" ? codec.trim().replace(/^CODEC\s*\((.*)\)$/is, "$1") || undefined : codec,
      }),
    );
    if (hints) converted.hints.push([name, hints]);
  }
  return converted;
}

function jsonPathOf(
  name: string,
  type: AnyTypeValidator,
  given: string | undefined,
  wanted: boolean,
): string | undefined {
  if (!wanted || given === "") return undefined;
  return given ?? defaultJsonPath(name, type._tinybirdType);
}
