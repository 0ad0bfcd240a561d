import type { SchemaDefinition } from "../definitions/column";
import type { DatasourceLike, ExtractSchema } from "../definitions/datasource";
import type { PipeLike } from "../definitions/pipe";
import type { InferOutputRow } from "./pipes";
import type { Simplify, StoredOf, TypeOf } from "./values";

type Declared<TSchema> = { -readonly [K in keyof TSchema]: StoredOf<TypeOf<TSchema[K]>> } & unknown;
type MetaOf<T> = T extends { readonly _meta?: infer TMeta } ? TMeta : unknown;

/**
 * A row as a datasource stores it: integers of 64 bits and more are `bigint`s, dates are strings, maps are `Map`s.
 * A datasource fed by Kafka has its meta columns too.
 */
export type InferRow<T> = T extends DatasourceLike
  ? unknown extends MetaOf<T>
    ? Declared<T["_schema"]>
    : Simplify<Omit<Declared<T["_schema"]>, keyof MetaOf<T>> & MetaOf<T>>
  : never;

/** A row in which every column is optional. */
export type PartialRow<T> = Partial<InferRow<T>>;

/** A datasource's `schema`. */
export type InferSchema<T> = ExtractSchema<T>;

/** The ClickHouse type of each column of a schema. */
export type InferTinybirdTypes<TSchema extends SchemaDefinition> = {
  [K in keyof TSchema]: TypeOf<TSchema[K]> extends { readonly _tinybirdType: infer TName } ? TName : never;
};

/** The TypeScript type of a column type or a parameter; also the row of a datasource or of a pipe's result. */
export type Infer<T> = T extends DatasourceLike
  ? InferRow<T>
  : T extends PipeLike
    ? InferOutputRow<T>
    : StoredOf<TypeOf<T>>;

type TargetOf<T> = T extends { readonly _target?: infer TTarget } ? TTarget : unknown;

/** The datasource that a materialized view writes to. */
export type InferMaterializedTarget<T> = Extract<TargetOf<T>, DatasourceLike>;

/** A row of the datasource that a materialized view writes to. */
export type InferMaterializedTargetRow<T> = InferRow<InferMaterializedTarget<T>>;

/** Whether a pipe is a materialized view. */
export type IsMaterializedPipe<T> = unknown extends TargetOf<T> ? false : true;
