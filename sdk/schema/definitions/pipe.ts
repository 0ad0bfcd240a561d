import { branded, hasBrand } from "./brand";
import { getColumnType } from "./column";
import type { DatasourceLike } from "./datasource";
import type {
  CopyPipeOptions,
  DatasourceReference,
  EndpointOptions,
  MaterializedViewOptions,
  OutputDefinition,
  ParamsDefinition,
  PipeOptions,
  SinkConfig,
  SinkPipeOptions,
} from "./pipe-options";
import type { ColumnLike } from "./type-validator";

/** The options of a pipe of any kind, as `definePipe` takes them. */
export interface AnyPipeOptions<TParams = ParamsDefinition, TOutput = OutputDefinition> extends PipeOptions<
  TParams,
  TOutput
> {
  readonly sink?: SinkConfig;
}

/** Any pipe, defined here or with `@tinybirdco/sdk`. */
export interface PipeLike {
  readonly _name: string;
  readonly _type: "pipe";
  readonly _params: ParamsDefinition;
  readonly _output?: OutputDefinition;
  readonly options: object;
}

/** A pipe. `TTarget` is the datasource of a materialized view. */
export interface PipeDefinition<
  TParams extends ParamsDefinition = ParamsDefinition,
  TOutput extends OutputDefinition = OutputDefinition,
  TTarget = unknown,
> {
  readonly kind: "pipe";
  readonly _name: string;
  readonly _type: "pipe";
  readonly _params: TParams;
  readonly _output?: TOutput;
  /** For the compiler only. */
  readonly _target?: TTarget;
  readonly options: AnyPipeOptions<TParams, TOutput>;
}

/** The `params` of a pipe that has none. */
export type NoParams = Record<never, never>;

type Unwrapped<TSchema> = {
  [K in keyof TSchema]: Extract<TSchema[K] extends { readonly type: infer TType } ? TType : TSchema[K], ColumnLike>;
};

/** A datasource's columns as a pipe's output. A schema with no `column()` is one already, which spares the compiler. */
export type TargetOutput<TDatasource> = TDatasource extends { readonly _schema: infer TSchema }
  ? TSchema extends OutputDefinition
    ? TSchema
    : Unwrapped<TSchema>
  : OutputDefinition;

function pipe<T>(_name: string, given: AnyPipeOptions): T {
  const options = Object.freeze({ ...given, params: given?.params ?? {} });
  const { params: _params, output: _output } = options;
  return branded("pipe", { kind: "pipe", _name, _type: "pipe", _params, _output, options }) as T;
}

function outputOf(target: DatasourceReference): OutputDefinition | undefined {
  const schema = (target as Partial<DatasourceLike> | undefined)?._schema;
  return schema && Object.fromEntries(Object.entries(schema).map(([name, type]) => [name, getColumnType(type)]));
}

/** A pipe of any kind. With none of `endpoint`, `materialized` and `copy`, it is SQL for other pipes to read. */
export function definePipe<
  TParams extends ParamsDefinition = NoParams,
  TOutput extends OutputDefinition = OutputDefinition,
  TTarget extends DatasourceReference = DatasourceReference,
>(
  name: string,
  options: PipeOptions<TParams, TOutput, TTarget>,
): PipeDefinition<TParams, TOutput, DatasourceReference extends TTarget ? unknown : TTarget> {
  return pipe(name, options);
}

/**
 * A pipe published over HTTP.
 *
 * @example
 * export const topPages = defineEndpoint("top_pages", {
 *   params: { limit: p.int32().optional(10) },
 *   nodes: [node({ sql: "SELECT path, count() AS views FROM events GROUP BY path LIMIT {{ Int32(limit) }}" })],
 *   output: { path: t.string(), views: t.uint64() },
 * });
 */
export function defineEndpoint<
  TParams extends ParamsDefinition = NoParams,
  TOutput extends OutputDefinition = OutputDefinition,
>(name: string, { cache, ...options }: EndpointOptions<TParams, TOutput>): PipeDefinition<TParams, TOutput> {
  return pipe(name, { ...options, endpoint: cache ? { enabled: true, cache } : true });
}

/** A pipe that runs on every insert into the datasource it reads, and writes its result to another. */
export function defineMaterializedView<TDatasource extends DatasourceReference>(
  name: string,
  { datasource, deploymentMethod, ...options }: MaterializedViewOptions<TDatasource>,
): PipeDefinition<NoParams, TargetOutput<TDatasource>, TDatasource> {
  return pipe(name, { ...options, output: outputOf(datasource), materialized: { datasource, deploymentMethod } });
}

/** A pipe whose result is copied into a datasource, on a schedule or on demand. */
export function defineCopyPipe<TDatasource extends DatasourceReference, TParams extends ParamsDefinition = NoParams>(
  name: string,
  { datasource, copy_mode, copy_schedule, onDemandCompute, ...options }: CopyPipeOptions<unknown, TDatasource, TParams>,
): PipeDefinition<TParams, TargetOutput<TDatasource>> {
  const copy = { datasource, copy_mode, copy_schedule, onDemandCompute };
  return pipe(name, { ...options, output: outputOf(datasource), copy });
}

/** A pipe whose result is written to a Kafka topic or a bucket, on a schedule or on demand. */
export function defineSinkPipe<TParams extends ParamsDefinition = NoParams>(
  name: string,
  options: SinkPipeOptions<TParams>,
): PipeDefinition<TParams, Record<never, never>> {
  // An absent `sink` would make it a plain pipe; an empty one is reported.
  return pipe(name, { ...options, sink: options.sink ?? {} });
}

/** Whether a value is a pipe. */
export function isPipeDefinition(value: unknown): value is PipeDefinition {
  return hasBrand(value, "pipe");
}

/** The `params` of a pipe. */
export type ExtractParams<T> = T extends { readonly _params: infer TParams } ? TParams : never;
/** The `output` of a pipe. */
export type ExtractOutput<T> = T extends PipeLike ? NonNullable<T["_output"]> : never;
