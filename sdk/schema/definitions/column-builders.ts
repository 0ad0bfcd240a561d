import type { InputOf, OutputOf } from "../infer/values";
import type { Bigint, ColumnLike, TypeModifiers, TypeValidator } from "./type-validator";

/** Makes `t.string` without its brackets a compile error that says so. */
export interface Uncalled {
  readonly _type: unknown;
  readonly _tinybirdType: string;
  readonly _notAColumn: "This is a function. Call it: t.string(), not t.string";
  readonly _notAParameter: "This is a function. Call it: p.string(), not p.string";
}

type Plain<TType, TName extends string> = TypeValidator<TType, TName, TypeModifiers, TType, TType>;

// Each builder has a signature without a type argument first, so that the usual call needs no inference.

/** Builds a column type. A type argument narrows it, for a branded type or a union of literals. */
export interface Builder<TType, TName extends string, TArguments extends unknown[] = []> extends Uncalled {
  (...args: TArguments): Plain<TType, TName>;
  <T extends TType>(...args: TArguments): Plain<T, TName>;
}

/** Builds a column type that is read as a string, and that `ingest` also takes as a `Date`. */
export interface DateBuilder<TName extends string, TArguments extends unknown[] = []> extends Uncalled {
  (...args: TArguments): TypeValidator<string, TName, TypeModifiers, string, string | Date>;
  <T extends string>(...args: TArguments): TypeValidator<T, TName, TypeModifiers, T, T | Date>;
}

/** Builds a 64-bit integer type: a `bigint` in a row, a `number` out of an endpoint, either for `ingest`. */
export interface Int64Builder<TName extends string> extends Uncalled {
  (): TypeValidator<bigint, TName, TypeModifiers, number, number | bigint>;
  <T extends number | bigint>(): TypeValidator<T, TName, TypeModifiers, T extends bigint ? number : T, T>;
}

/** Builds a 128-bit or 256-bit integer type: a `bigint`, which `ingest` also takes as a `number`. */
export interface WideIntegerBuilder<TName extends string> extends Uncalled {
  (): TypeValidator<bigint, TName, TypeModifiers, bigint, number | bigint>;
  <T extends bigint>(): Plain<T, TName>;
}

export interface EnumBuilder<TName extends string> {
  /** Numbers the names from 1, in order. */
  <TValue extends string>(...values: readonly TValue[]): Plain<TValue, `${TName}(${string})`>;
  /** Gives each name its number, so that names can be added and reordered without changing the others. */
  <TValue extends string>(values: Readonly<Record<TValue, number>>): Plain<TValue, `${TName}(${string})`>;
}

/** One `.bigint()` among the parts makes the whole column exact. */
type Compound<TPart extends ColumnLike, TName extends string, TType, TOutput, TInput> = [
  Extract<TPart["_modifiers"], Bigint>,
] extends [never]
  ? TypeValidator<TType, TName, TypeModifiers, TOutput, TInput>
  : TypeValidator<TType, TName, TypeModifiers & Bigint, TType, TInput>;

type TupleOf<TElements, TPart extends ColumnLike> = Compound<
  TPart,
  `Tuple(${string}${TPart["_tinybirdType"]}${string})`,
  { -readonly [K in keyof TElements]: TElements[K] extends ColumnLike ? TElements[K]["_type"] : never },
  { -readonly [K in keyof TElements]: OutputOf<TElements[K]> },
  { readonly [K in keyof TElements]: InputOf<TElements[K]> }
>;

export interface TupleBuilder {
  /** A tuple by position, read as an array. */
  <TElements extends readonly ColumnLike[]>(...elements: TElements): TupleOf<TElements, TElements[number]>;
  /** A tuple with names, read as an object. */
  <TFields extends Record<string, ColumnLike>>(fields: TFields): TupleOf<TFields, TFields[keyof TFields]>;
}

export type ArrayOf<TElement extends ColumnLike> = Compound<
  TElement,
  `Array(${TElement["_tinybirdType"]})`,
  TElement["_type"][],
  OutputOf<TElement>[],
  readonly InputOf<TElement>[]
>;

type MapInput<TKey, TValue> =
  | ReadonlyMap<TKey, TValue>
  | (string extends TKey
      ? Readonly<Record<string, TValue>>
      : { readonly [K in Extract<TKey, string | number>]?: TValue });

export type MapOf<TKey extends ColumnLike, TValue extends ColumnLike> = Compound<
  TKey | TValue,
  `Map(${TKey["_tinybirdType"]}, ${TValue["_tinybirdType"]})`,
  Map<TKey["_type"], TValue["_type"]>,
  Map<OutputOf<TKey>, OutputOf<TValue>>,
  MapInput<InputOf<TKey>, InputOf<TValue>>
>;

export type SimpleAggregateOf<TFunction extends string, TValue extends ColumnLike> = Compound<
  TValue,
  `SimpleAggregateFunction(${TFunction}, ${TValue["_tinybirdType"]})`,
  TValue["_type"],
  OutputOf<TValue>,
  InputOf<TValue>
>;

export interface AggregateBuilder {
  <TFunction extends string>(func: TFunction): TypeValidator<unknown, `AggregateFunction(${TFunction})`>;
  <TFunction extends string, TFirst extends ColumnLike>(
    func: TFunction,
    first: TFirst,
    ...others: ColumnLike[]
  ): TypeValidator<TFirst["_type"], `AggregateFunction(${TFunction}, ${string})`>;
}
