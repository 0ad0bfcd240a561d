import type { ColumnHints } from "../model";
import { branded, hasBrand } from "./brand";

/** What the methods of a column type have recorded. */
export interface TypeModifiers {
  readonly optional?: boolean;
  readonly nullable?: boolean;
  readonly lowCardinality?: boolean;
  readonly hasDefault?: boolean;
  readonly defaultValue?: unknown;
  readonly defaultExpression?: string;
  readonly codec?: string;
  /** Empty for a column that has none. */
  readonly jsonPath?: string;
  /** Every 64-bit integer in the column, at any depth, comes out of an endpoint as a `bigint`. */
  readonly bigint?: boolean;
  readonly hints?: ColumnHints;
}

/** Any column type, from `t` here or in `@tinybirdco/sdk`. It has no methods, which keeps it cheap to check. */
export interface ColumnLike {
  /** The TypeScript type of a stored value. It exists for the compiler only. */
  readonly _type: unknown;
  /** The ClickHouse type. */
  readonly _tinybirdType: string;
  readonly _modifiers?: TypeModifiers;
  /** For the compiler only: whatever is mistaken for a column explains itself here. */
  readonly _notAColumn?: undefined;
}

type HasInt64<TName extends string> = string extends TName
  ? unknown
  : TName extends `${string}Int64${string}`
    ? unknown
    : "bigint() is for t.int64() and t.uint64(), and for types that hold them";

/**
 * A column type. Each method returns a new one.
 *
 * `TType` is a stored value. `TOutput` is what an endpoint returns, and `TInput` what `ingest` takes; where an
 * annotation leaves them out, they count as `TType`. `TPath` is the JSONPath that it was given.
 */
export interface TypeValidator<
  TType,
  TName extends string = string,
  TModifiers extends TypeModifiers = TypeModifiers,
  TOutput = unknown,
  TInput = unknown,
  TPath = unknown,
> {
  readonly kind: "column";
  readonly _type: TType;
  readonly _tinybirdType: TName;
  readonly _modifiers: TModifiers;
  readonly _output: TOutput;
  readonly _input: TInput;
  readonly _path: TPath;
  readonly _notAParameter: "t.* declares a column. A parameter takes p.*, such as p.string()";

  /** Allows NULL. */
  nullable(): TypeValidator<TType | null, `Nullable(${TName})`, TModifiers, TOutput | null, TInput | null, TPath>;
  /** Stores the column as a dictionary, which suits up to about 10,000 distinct values. */
  lowCardinality(): TypeValidator<TType, `LowCardinality(${TName})`, TModifiers, TOutput, TInput, TPath>;
  /** The value of the column in an event that leaves it out. */
  default(value: TInput): TypeValidator<TType, TName, TModifiers & Defaulted, TOutput, TInput, TPath>;
  /**
   * A default that ClickHouse computes.
   * @example t.dateTime().defaultExpr("now()")
   */
  defaultExpr(expression: string): TypeValidator<TType, TName, TModifiers & Defaulted, TOutput, TInput, TPath>;
  /**
   * How the column is compressed.
   * @example t.dateTime().codec("Delta, ZSTD(1)")
   */
  codec(codec: string): this;
  /**
   * Where the value is in an event.
   * @default "$.<column name>"
   * @example t.string().jsonPath("$.user.id")
   */
  jsonPath<T extends string>(path: T): TypeValidator<TType, TName, TModifiers, TOutput, TInput, T>;
  /** Leaves this one column without a JSONPath. `jsonPaths: false` does it for a whole datasource. */
  noJsonPath(): TypeValidator<TType, TName, TModifiers, TOutput, TInput, "">;
  /** In an endpoint's `output`: the column is there only with some parameters. */
  optional(): TypeValidator<TType, TName, TModifiers & Optional, TOutput, TInput, TPath>;
  /** In an endpoint's `output`: 64-bit integers are exact `bigint`s instead of `number`s. */
  bigint<TSelf extends string>(
    this: { readonly _tinybirdType: TSelf } & HasInt64<TSelf>,
  ): TypeValidator<TType, TName, TModifiers & Bigint, TType, TInput, TPath>;
  /** The column's name in the live table, so that its values move to the new name. */
  renamedFrom(name: string): this;
  /**
   * For a new column: its value in the rows that are there already, computed from the live columns.
   * @example t.float64().backfill("price * quantity")
   */
  backfill(expression: string): this;
  /**
   * For a changed type: how a live value becomes a new one.
   * @example t.uuid().migrate("toUUIDOrZero(session_id)")
   */
  migrate(expression: string): this;
  /** For a changed type: a live value that cannot be converted becomes the default. */
  castOrDefault(): this;
}

export interface Defaulted {
  readonly hasDefault: true;
}
export interface Optional {
  readonly optional: true;
}
export interface Bigint {
  readonly bigint: true;
}

/** Any column type, with its methods. */
export type AnyTypeValidator = TypeValidator<unknown>;
/** The TypeScript type of a stored value. */
export type InferType<T extends ColumnLike> = T["_type"];
/** The ClickHouse type, as a string type. */
export type TinybirdType<T extends ColumnLike> = T["_tinybirdType"];

const LOW_CARDINALITY = /^LowCardinality\((.*)\)$/s;

class Column {
  readonly kind = "column";

  constructor(
    readonly _tinybirdType: string,
    readonly _modifiers: TypeModifiers,
  ) {
    Object.freeze(_modifiers);
    branded("validator", this);
  }

  private with(modifiers: TypeModifiers, type = this._tinybirdType): Column {
    return new Column(type, { ...this._modifiers, ...modifiers });
  }
  private hint(hints: ColumnHints): Column {
    return this.with({ hints: { ...this._modifiers.hints, ...hints } });
  }

  nullable(): Column {
    // ClickHouse wants Nullable inside LowCardinality, whichever was asked for first.
    const inner = LOW_CARDINALITY.exec(this._tinybirdType)?.[1];
    const bare = inner ?? this._tinybirdType;
    const type = bare.startsWith("Nullable(") ? bare : `Nullable(${bare})`;
    return this.with({ nullable: true }, inner ? `LowCardinality(${type})` : type);
  }
  lowCardinality(): Column {
    return this.with({ lowCardinality: true }, `LowCardinality(${this._tinybirdType.replace(LOW_CARDINALITY, "$1")})`);
  }
  default(defaultValue: unknown): Column {
    return this.with({ hasDefault: true, defaultValue, defaultExpression: undefined });
  }
  defaultExpr(defaultExpression: string): Column {
    return this.with({ hasDefault: true, defaultValue: undefined, defaultExpression });
  }
  codec(codec: string): Column {
    return this.with({ codec });
  }
  jsonPath(jsonPath: string): Column {
    return this.with({ jsonPath });
  }
  noJsonPath(): Column {
    return this.jsonPath("");
  }
  optional(): Column {
    return this.with({ optional: true });
  }
  bigint(): Column {
    return this.with({ bigint: true });
  }
  renamedFrom(renamedFrom: string): Column {
    return this.hint({ renamedFrom });
  }
  backfill(backfill: string): Column {
    return this.hint({ backfill });
  }
  migrate(migrate: string): Column {
    return this.hint({ migrate });
  }
  castOrDefault(): Column {
    return this.hint({ castOrDefault: true });
  }
}

/** A column type. Its static type is whatever the builder that calls this declares. */
export function createColumn<T>(type: string, parts: readonly ColumnLike[] = []): T {
  return new Column(type, parts.some((part) => part._modifiers?.bigint) ? { bigint: true } : {}) as T;
}

/** Whether a value is a column type. */
export function isTypeValidator(value: unknown): value is AnyTypeValidator {
  return hasBrand(value, "validator");
}

/** The ClickHouse type of a column type. */
export function getTinybirdType(validator: ColumnLike): string {
  return validator._tinybirdType;
}

/** What the methods of a column type have recorded. */
export function getModifiers(validator: ColumnLike): TypeModifiers {
  return validator._modifiers ?? {};
}
