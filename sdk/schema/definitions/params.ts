import type { InputOf } from "../infer/values";
import { branded, hasBrand } from "./brand";
import type { Uncalled } from "./column-builders";

/** Any parameter, from `p` here or in `@tinybirdco/sdk`. */
export interface ParamLike {
  /** The TypeScript type of a value. It exists for the compiler only. */
  readonly _type: unknown;
  /** The template function that reads it: `String`, `Int32`, `Array`, `column`. */
  readonly _tinybirdType: string;
  readonly _required?: boolean;
  readonly _default?: unknown;
  readonly _description?: string;
  /** Which of `.required()` and `.optional()` was called last. */
  readonly _requiredModifier?: "required" | "optional";
  /** Of an array: its elements. */
  readonly _element?: ParamLike;
  /** Of an array: what joins its elements, when that is not a comma. */
  readonly _separator?: string;
  /** For the compiler only: whatever is mistaken for a parameter explains itself here. */
  readonly _notAParameter?: undefined;
}

/** A parameter of a pipe. `TInput` is what the client takes, or `unknown` where that is `TType`. */
export interface ParamValidator<
  TType,
  TName extends string = string,
  TRequired extends boolean = true,
  TInput = unknown,
> extends ParamLike {
  readonly kind: "param";
  readonly _type: TType;
  readonly _tinybirdType: TName;
  readonly _required: TRequired;
  readonly _default?: TType;
  readonly _input: TInput;
  readonly _notAColumn: "p.* declares a parameter. A column takes t.*, such as t.string()";

  /** Callers may leave it out. A default is written into each use in the SQL that has none of its own. */
  optional(defaultValue?: TType): ParamValidator<TType, TName, false, TInput>;
  /** Callers must give it, as they must by default; this also writes `required=True` into the SQL. */
  required(): ParamValidator<TType, TName, true, TInput>;
  /** Documents it in Tinybird's API pages. */
  describe(description: string): this;
}

/** Any parameter, with its methods. */
export type AnyParamValidator = ParamValidator<unknown, string, boolean>;
/** The TypeScript type of a parameter, with `undefined` when it is optional. */
export type InferParamType<T extends ParamLike> = T["_required"] extends true ? T["_type"] : T["_type"] | undefined;

/** Builds a parameter. A type argument narrows it, for a branded type or a union of literals. */
export interface ParamBuilder<TType, TName extends string, TAlso = never> extends Uncalled {
  (): ParamValidator<TType, TName, true, TType | TAlso>;
  <T extends TType>(): ParamValidator<T, TName, true, T | TAlso>;
}

/** The builders of parameters. */
export interface ParamTypes {
  readonly string: ParamBuilder<string, "String">;
  readonly uuid: ParamBuilder<string, "UUID">;
  readonly int8: ParamBuilder<number, "Int8">;
  readonly int16: ParamBuilder<number, "Int16">;
  readonly int32: ParamBuilder<number, "Int32">;
  readonly int64: ParamBuilder<number, "Int64", bigint>;
  readonly int128: ParamBuilder<number | bigint, "Int128">;
  readonly int256: ParamBuilder<number | bigint, "Int256">;
  readonly uint8: ParamBuilder<number, "UInt8">;
  readonly uint16: ParamBuilder<number, "UInt16">;
  readonly uint32: ParamBuilder<number, "UInt32">;
  readonly uint64: ParamBuilder<number, "UInt64", bigint>;
  readonly uint128: ParamBuilder<number | bigint, "UInt128">;
  readonly uint256: ParamBuilder<number | bigint, "UInt256">;
  readonly float32: ParamBuilder<number, "Float32">;
  readonly float64: ParamBuilder<number, "Float64">;
  readonly boolean: ParamBuilder<boolean, "Boolean">;
  /** `2024-01-15`. The client also takes a `Date`. */
  readonly date: ParamBuilder<string, "Date", Date>;
  /** `2024-01-15 10:30:00`. The client also takes a `Date`. */
  readonly dateTime: ParamBuilder<string, "DateTime", Date>;
  /** `2024-01-15 10:30:00.123`. The client also takes a `Date`. */
  readonly dateTime64: ParamBuilder<string, "DateTime64", Date>;
  /** The name of a column, for `{{ column(order_by) }}`. */
  readonly column: ParamBuilder<string, "column">;
  /** Any JSON value. A type argument gives it a shape. */
  readonly json: ParamBuilder<unknown, "JSON">;
  /**
   * A list, sent joined by `separator`, a comma by default.
   * @example p.array(p.int32())
   */
  array<TElement extends ParamLike>(
    element: TElement,
    separator?: string,
  ): ParamValidator<TElement["_type"][], "Array", true, readonly InputOf<TElement>[]>;
}

type Fields = Omit<ParamLike, "_type">;

function createParam(fields: Fields): object {
  return branded("param", {
    kind: "param",
    _required: true,
    ...fields,
    optional: (_default?: unknown) =>
      createParam({ ...fields, _required: false, _requiredModifier: "optional", _default }),
    required: () => createParam({ ...fields, _required: true, _requiredModifier: "required", _default: undefined }),
    describe: (_description: string) => createParam({ ...fields, _description }),
  });
}

const plain = (_tinybirdType: string) => (): object => createParam({ _tinybirdType });

const builders: Record<keyof ParamTypes, (...args: never[]) => object> = {
  string: plain("String"),
  uuid: plain("UUID"),
  int8: plain("Int8"),
  int16: plain("Int16"),
  int32: plain("Int32"),
  int64: plain("Int64"),
  int128: plain("Int128"),
  int256: plain("Int256"),
  uint8: plain("UInt8"),
  uint16: plain("UInt16"),
  uint32: plain("UInt32"),
  uint64: plain("UInt64"),
  uint128: plain("UInt128"),
  uint256: plain("UInt256"),
  float32: plain("Float32"),
  float64: plain("Float64"),
  boolean: plain("Boolean"),
  date: plain("Date"),
  dateTime: plain("DateTime"),
  dateTime64: plain("DateTime64"),
  column: plain("column"),
  json: plain("JSON"),
  array: (_element: ParamLike, _separator?: string) => createParam({ _tinybirdType: "Array", _element, _separator }),
};

/**
 * Parameter types, for a pipe's `params`.
 * @example { tenant: p.string(), limit: p.int32().optional(10) }
 */
export const p = Object.freeze(builders) as unknown as ParamTypes;

/** Whether a value is a parameter. */
export function isParamValidator(value: unknown): value is AnyParamValidator {
  return hasBrand(value, "param");
}

/** The template function that reads a parameter. */
export function getParamTinybirdType(validator: ParamLike): string {
  return validator._tinybirdType;
}

/** Whether callers must give a parameter. */
export function isParamRequired(validator: ParamLike): boolean {
  return validator._required !== false;
}

/** The value given to `.optional()`. */
export function getParamDefault<T>(validator: { readonly _default?: T }): T | undefined {
  return validator._default;
}

/** The text given to `.describe()`. */
export function getParamDescription(validator: ParamLike): string | undefined {
  return validator._description;
}
