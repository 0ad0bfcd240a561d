import type { PipeLike } from "../definitions/pipe";
import type { Optional } from "../definitions/type-validator";
import type { InputOf, OutputOf, Simplify, StoredOf } from "./values";

interface RequiredParam {
  readonly _required: true;
}

interface OptionalColumn {
  readonly _modifiers: Optional;
}

type Params<TParams, TValues extends Record<keyof TParams, unknown>> = Simplify<
  { -readonly [K in keyof TParams as TParams[K] extends RequiredParam ? K : never]: TValues[K] } & {
    -readonly [K in keyof TParams as TParams[K] extends RequiredParam ? never : K]?: TValues[K];
  }
>;

type Row<TOutput> = Simplify<
  { -readonly [K in keyof TOutput as TOutput[K] extends OptionalColumn ? never : K]: OutputOf<TOutput[K]> } & {
    -readonly [K in keyof TOutput as TOutput[K] extends OptionalColumn ? K : never]?: OutputOf<TOutput[K]>;
  }
>;

/** A pipe's parameters. Those marked `.optional()` may be left out. */
export type InferParams<T> = T extends PipeLike
  ? Params<T["_params"], { [K in keyof T["_params"]]: StoredOf<T["_params"][K]> }>
  : never;

/** A pipe's parameters as the client takes them: also a `Date` for a date, and a `bigint` for a 64-bit integer. */
export type InferParamsInput<T> = T extends PipeLike
  ? Params<T["_params"], { [K in keyof T["_params"]]: InputOf<T["_params"][K]> }>
  : never;

/** A row of a pipe's result. A 64-bit integer is a `number`, unless it is marked `.bigint()`. */
export type InferOutputRow<T> = T extends PipeLike ? Row<NonNullable<T["_output"]>> : never;

/** The rows of a pipe's result. */
export type InferOutput<T> = InferOutputRow<T>[];
