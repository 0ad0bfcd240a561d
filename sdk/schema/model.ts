/**
 * The plain JSON model that definitions and datafiles both reduce to.
 *
 * An absent option is an absent key. Expressions, types and keys are ClickHouse SQL text as the user spelled it.
 * A value that Tinybird takes from a secret holds the reference text, `{{ tb_secret("NAME") }}`; all other text is
 * literal. `hints` and `contract` are the only parts that a datafile cannot hold.
 */

/** A directive that has no option of its own, written to the datafile as it is. */
export interface RawDirective {
  readonly name: string;
  readonly value: string;
}

/** One `TOKEN` line. */
export interface TokenGrant {
  readonly token: string;
  readonly scope: "READ" | "APPEND";
}

export interface ColumnModel {
  readonly name: string;
  readonly type: string;
  readonly jsonPath?: string;
  /** A SQL expression: `'none'`, `now()`. */
  readonly default?: string;
  /** What stands inside `CODEC(...)`. */
  readonly codec?: string;
}

export type EngineType =
  | "MergeTree"
  | "ReplacingMergeTree"
  | "SummingMergeTree"
  | "AggregatingMergeTree"
  | "CollapsingMergeTree"
  | "VersionedCollapsingMergeTree"
  | "Null";

export interface EngineModel {
  readonly type: EngineType;
  readonly sortingKey?: string;
  readonly partitionKey?: string;
  readonly primaryKey?: string;
  readonly samplingKey?: string;
  readonly ttl?: string;
  /** `a=1, b='x'` */
  readonly settings?: string;
  readonly ver?: string;
  readonly isDeleted?: string;
  readonly sign?: string;
  readonly version?: string;
  /** The columns that a SummingMergeTree adds up. */
  readonly columns?: string;
}

export interface IndexModel {
  readonly name: string;
  readonly expr: string;
  readonly type: string;
  readonly granularity?: number;
}

export interface KafkaSource {
  readonly kind: "kafka";
  readonly connection: string;
  readonly topic: string;
  readonly groupId: string;
  readonly autoOffsetReset?: "earliest" | "latest";
  readonly storeRawValue?: boolean;
  readonly storeHeaders?: boolean;
  readonly keyFormat?: string;
  readonly valueFormat?: string;
}

/** S3 or GCS; the connection's type says which. */
export interface BucketSource {
  readonly kind: "bucket";
  readonly connection: string;
  readonly bucketUri: string;
  readonly schedule: string;
  readonly fromTimestamp?: string;
  readonly format?: string;
}

export interface DynamoDBSource {
  readonly kind: "dynamodb";
  readonly connection: string;
  readonly tableArn: string;
  readonly exportBucket: string;
}

export interface PostgresSource {
  readonly kind: "postgres";
  readonly connection: string;
  readonly table: string;
}

export type SourceModel = KafkaSource | BucketSource | DynamoDBSource | PostgresSource;

/** How a column's existing rows are carried through a change. Each does nothing once live has the change. */
export interface ColumnHints {
  readonly renamedFrom?: string;
  readonly backfill?: string;
  readonly migrate?: string;
  readonly castOrDefault?: true;
}

export interface EvolutionHints {
  readonly columns?: Readonly<Record<string, ColumnHints>>;
  /** Carry a materialized target's rows over instead of rebuilding them from its views. */
  readonly keepRows?: true;
}

export interface DatasourceModel {
  readonly kind: "datasource";
  readonly name: string;
  readonly description?: string;
  readonly tags: readonly string[];
  readonly columns: readonly ColumnModel[];
  readonly engine: EngineModel;
  readonly indexes: readonly IndexModel[];
  readonly tokens: readonly TokenGrant[];
  readonly sharedWith: readonly string[];
  readonly forwardQuery?: string;
  readonly backfill?: "skip";
  readonly source?: SourceModel;
  readonly directives: readonly RawDirective[];
  readonly hints?: EvolutionHints;
}

export interface NodeModel {
  readonly name: string;
  readonly description?: string;
  /** Dedented and trimmed, without the leading `%`. */
  readonly sql: string;
  /** Whether the SQL is a template, which a datafile marks with `%`. */
  readonly template: boolean;
}

export interface KafkaExport {
  readonly kind: "kafka";
  readonly topic: string;
}

export interface BucketExport {
  readonly kind: "bucket";
  readonly bucketUri: string;
  readonly fileTemplate: string;
  readonly format?: string;
  readonly compression?: string;
  readonly strategy?: string;
}

/** What a pipe does with its result. */
export type PipeRole =
  | { readonly kind: "plain" }
  | { readonly kind: "endpoint"; readonly cacheSeconds?: number }
  | { readonly kind: "materialized"; readonly datasource: string; readonly deploymentMethod?: "alter" }
  | {
      readonly kind: "copy";
      readonly datasource: string;
      readonly schedule?: string;
      readonly mode?: "append" | "replace";
      readonly onDemandCompute?: boolean;
    }
  | {
      readonly kind: "sink";
      readonly connection: string;
      readonly schedule: string;
      readonly export: KafkaExport | BucketExport;
    };

export type JsonValue = string | number | boolean | null | readonly JsonValue[] | { readonly [key: string]: JsonValue };

export interface ParamModel {
  readonly name: string;
  /** The template function: `String`, `Int32`, `Array`, `column`, `JSON`. */
  readonly type: string;
  /** The type of an `Array` parameter's elements. */
  readonly elementType?: string;
  readonly required: boolean;
  /** The definition calls `.required()`, which is written into the SQL as `required=True`. */
  readonly markedRequired?: true;
  readonly default?: JsonValue;
  readonly description?: string;
}

export interface OutputColumnModel {
  readonly name: string;
  /** Absent when the type is declared as unknown. */
  readonly type?: string;
  /** The column is there only with some parameters. */
  readonly optional?: true;
}

/** What a TypeScript definition promises its callers. */
export interface PipeContract {
  readonly params?: readonly ParamModel[];
  readonly output?: readonly OutputColumnModel[];
}

export interface PipeModel {
  readonly kind: "pipe";
  readonly name: string;
  readonly description?: string;
  readonly tags: readonly string[];
  readonly tokens: readonly TokenGrant[];
  readonly nodes: readonly NodeModel[];
  readonly role: PipeRole;
  /** The node that carries the role, when it is not the last one. */
  readonly outputNode?: string;
  readonly directives: readonly RawDirective[];
  readonly contract?: PipeContract;
}

export interface ConnectionModel {
  readonly kind: "connection";
  readonly name: string;
  /** `kafka`, `s3`, `gcs` or `dynamodb`; other types pass through. */
  readonly type: string;
  readonly description?: string;
  /** By directive: `{ KAFKA_BOOTSTRAP_SERVERS: "broker:9092" }`. */
  readonly settings: Readonly<Record<string, string>>;
}

/**
 * A token that a definition names. Its grants on datasources and pipes are the `tokens` of those resources.
 * One with `scopes` is a workspace token, which Tinybird manages through its API instead.
 */
export interface TokenModel {
  readonly kind: "token";
  readonly name: string;
  readonly scopes?: readonly string[];
  /** Changing it gives the token a new value. */
  readonly rotation?: string;
}

/** A resource that has a datafile. */
export type ResourceModel = DatasourceModel | PipeModel | ConnectionModel;
export type ResourceKind = ResourceModel["kind"];

export interface ProjectModel {
  readonly datasources: readonly DatasourceModel[];
  readonly pipes: readonly PipeModel[];
  readonly connections: readonly ConnectionModel[];
  readonly tokens: readonly TokenModel[];
}

/** The text of one resource. Its file name is `<name>.<kind>`. */
export interface Datafile {
  readonly kind: ResourceKind;
  readonly name: string;
  readonly text: string;
}
