import type { OtherString } from "./common-options";
import { isTypeValidator, type AnyTypeValidator, type ColumnLike } from "./type-validator";

/** Any string; the first half only keeps a path's literal type, from which `InferEvent` takes its shape. */
type JsonPath = `$${string}` | OtherString;

/** A column type with the place of its value in an event. */
export interface ColumnDefinition<TType extends ColumnLike = ColumnLike, TPath extends string = JsonPath> {
  /** The column's type. */
  readonly type: TType;
  /**
   * Where the value is in an event.
   * @default "$.<column name>"
   */
  readonly jsonPath?: TPath;
}

/** A datasource's columns, in order. */
export type SchemaDefinition = Record<string, ColumnLike | ColumnDefinition>;

/**
 * A column with options. `t.string().jsonPath("$.user.id")` says the same.
 * @example column(t.string(), { jsonPath: "$.user.id" })
 */
export function column<TType extends ColumnLike>(type: TType): ColumnDefinition<TType, never>;
export function column<TType extends ColumnLike, TPath extends string>(
  type: TType,
  options?: { readonly jsonPath?: TPath },
): ColumnDefinition<TType, TPath>;
export function column(type: ColumnLike, options?: { readonly jsonPath?: string }): ColumnDefinition {
  return Object.freeze({ type, ...options });
}

/** The type of a column, however it was declared. */
export function getColumnType(declared: ColumnLike | ColumnDefinition): AnyTypeValidator {
  return ("type" in declared ? declared.type : declared) as AnyTypeValidator;
}

/** The JSONPath that a column was given, if any. */
export function getColumnJsonPath(declared: ColumnLike | ColumnDefinition): string | undefined {
  const own = isTypeValidator(declared) ? undefined : (declared as ColumnDefinition).jsonPath;
  return own ?? getColumnType(declared)._modifiers.jsonPath;
}

/** The names of a schema's columns, in order. */
export function getColumnNames<TSchema extends SchemaDefinition>(schema: TSchema): (keyof TSchema)[] {
  return Object.keys(schema);
}
