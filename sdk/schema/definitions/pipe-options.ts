import type { Deferred, OtherString, ResourceOptions } from "./common-options";
import type { DatasourceLike } from "./datasource";
import type { NodeLike } from "./node";
import type { ParamLike } from "./params";
import type { ConnectionReference } from "./sources";
import type { PipeTokenConfig } from "./token";
import type { ColumnLike } from "./type-validator";

/** A pipe's parameters, by name. */
export type ParamsDefinition = Record<string, ParamLike>;
/** The columns of a pipe's result, by name. */
export type OutputDefinition = Record<string, ColumnLike>;
/** A datasource's definition, or the name of one that a datafile or another stack defines. */
export type DatasourceReference = DatasourceLike | string;

/** What every kind of pipe takes. */
export interface BasePipeOptions extends ResourceOptions {
  /** The steps. Each can select from those before it. */
  readonly nodes: readonly NodeLike[];
  /**
   * The name of the node whose result is the pipe's result.
   * @default the last node
   */
  readonly outputNode?: string;
  /**
   * Who may read it.
   * @example [{ token: dashboard, scope: "READ" }]
   */
  readonly tokens?: readonly PipeTokenConfig[];
}

export interface WithParams<TParams> {
  /**
   * The parameters that its templates use, those of the pipes it reads included.
   * @example { limit: p.int32().optional(10) }
   */
  readonly params?: TParams;
}

export interface WithOutput<TOutput> {
  /**
   * The columns of its result, which type the client's rows. `pulumi preview` checks them against the SQL.
   * @example { path: t.string(), views: t.uint64() }
   */
  readonly output?: TOutput;
}

export interface CacheConfig {
  /** Whether responses are cached. */
  readonly enabled: boolean;
  /**
   * For how many seconds.
   * @default 60
   */
  readonly ttl?: number;
}

export interface EndpointConfig {
  /** Whether the pipe is published. */
  readonly enabled: boolean;
  /** Accepted for `@tinybirdco/sdk`. It has no effect, and a preview warns of that. */
  readonly cache?: CacheConfig;
}

export interface MaterializedConfig<TDatasource = DatasourceReference> {
  /** Where its rows go. The SQL must yield exactly that datasource's columns. */
  readonly datasource: TDatasource;
  /** `"alter"` applies a changed query to new rows only, instead of rebuilding the target. */
  readonly deploymentMethod?: "alter";
}

export interface CopyConfig<TDatasource = DatasourceReference> {
  /** Where its rows go. */
  readonly datasource: TDatasource;
  /**
   * Whether a run adds to the target's rows or replaces them.
   * @default "append"
   */
  readonly copy_mode?: "append" | "replace";
  /**
   * When it runs: a cron expression in UTC, or `@on-demand`.
   * @default "@on-demand"
   */
  readonly copy_schedule?: string;
  /**
   * Runs on a machine of its own instead of the workspace's.
   * @default false
   */
  readonly onDemandCompute?: boolean;
}

export type SinkStrategy = "create_new" | "replace" | OtherString;
export type SinkCompression = "none" | "gzip" | "snappy" | OtherString;

export interface KafkaSinkConfig {
  /** The cluster. */
  readonly connection: ConnectionReference<"kafka">;
  /** The topic to write to. */
  readonly topic: Deferred<string>;
  /** When it runs: a cron expression in UTC, or `@on-demand`. */
  readonly schedule: string;
}

export interface S3SinkConfig {
  /** The access to the bucket, in S3 or Google Cloud Storage. */
  readonly connection: ConnectionReference<"s3" | "gcs">;
  /**
   * Where the files go.
   * @example "s3://my-bucket/exports/"
   */
  readonly bucketUri: Deferred<string>;
  /**
   * The files' name. A `{column}` in it makes one file for each value.
   * @example "events_{date}"
   */
  readonly fileTemplate: string;
  /** `csv`, `ndjson` or `parquet`. */
  readonly format?: string;
  /** When it runs: a cron expression in UTC, or `@on-demand`. */
  readonly schedule: string;
  /** Whether a file that exists is kept or overwritten. */
  readonly strategy?: SinkStrategy;
  /** How the files are compressed. */
  readonly compression?: SinkCompression;
}

export type SinkConfig = KafkaSinkConfig | S3SinkConfig;

export interface PipeOptions<TParams, TOutput, TTarget = DatasourceReference>
  extends BasePipeOptions, WithParams<TParams>, WithOutput<TOutput> {
  /** Publishes it over HTTP. A pipe has one of `endpoint`, `materialized` and `copy` at most. */
  readonly endpoint?: boolean | EndpointConfig;
  /** Runs it on every insert into the datasource that it reads. */
  readonly materialized?: MaterializedConfig<TTarget>;
  /** Copies its result into a datasource, on a schedule or on demand. */
  readonly copy?: CopyConfig;
}

export interface EndpointOptions<TParams, TOutput> extends BasePipeOptions, WithParams<TParams>, WithOutput<TOutput> {
  /** Accepted for `@tinybirdco/sdk`. It has no effect, and a preview warns of that. */
  readonly cache?: CacheConfig;
}

export interface MaterializedViewOptions<TDatasource> extends BasePipeOptions, MaterializedConfig<TDatasource> {}

/** The first type argument, the target's schema, is accepted for code written against `@tinybirdco/sdk`. */
export interface CopyPipeOptions<
  TSchema,
  TDatasource = DatasourceLike & { _schema: TSchema },
  TParams = ParamsDefinition,
>
  extends BasePipeOptions, WithParams<TParams>, CopyConfig<TDatasource> {}

export interface SinkPipeOptions<TParams> extends BasePipeOptions, WithParams<TParams> {
  /** Where its result goes, and when. */
  readonly sink: SinkConfig;
}
