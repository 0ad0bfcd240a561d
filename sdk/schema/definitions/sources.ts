import type { Deferred } from "./common-options";
import type { ConnectionLike } from "./connections";

/** A connection's definition, or the name of one that a datafile or another stack defines. */
export type ConnectionReference<TType extends string = string> = ConnectionLike<TType> | string;

/** Feeds a datasource from a Kafka topic. */
export interface KafkaConfig<TConnection = ConnectionReference<"kafka">, THeaders = boolean> {
  /** The cluster. */
  readonly connection: TConnection;
  /** The topic to read. */
  readonly topic: Deferred<string>;
  /**
   * The consumer group, which holds the offsets. No two datasources may share a topic and a group.
   * @default a stable name that differs for each stack
   */
  readonly groupId?: Deferred<string>;
  /**
   * Where a new consumer group starts.
   * @default "latest"
   */
  readonly autoOffsetReset?: "earliest" | "latest";
  /**
   * Keeps each message's text in the `__value` column.
   * @default false
   */
  readonly storeRawValue?: boolean;
  /**
   * Keeps each message's headers in a `__headers` column.
   * @default false
   */
  readonly storeHeaders?: THeaders;
  /**
   * How message keys are encoded.
   * @example "avro"
   */
  readonly keyFormat?: string;
  /**
   * How message values are encoded.
   * @example "avro"
   */
  readonly valueFormat?: string;
}

/** Feeds a datasource from the files of a bucket. */
export interface BucketConfig<TType extends string> {
  /** The access to the bucket. */
  readonly connection: ConnectionReference<TType>;
  /**
   * The files to import.
   * @example "s3://my-bucket/events/*.ndjson"
   */
  readonly bucketUri: Deferred<string>;
  /**
   * `@auto` imports new files as they arrive; `@on-demand` and `@once` do not.
   * @default "@auto" for S3, "@on-demand" for Google Cloud Storage
   */
  readonly schedule?: string;
  /**
   * Leaves out older files.
   * @example "2024-01-01T00:00:00Z"
   */
  readonly fromTimestamp?: string;
  /**
   * `csv`, `ndjson` or `parquet`.
   * @default the files' extension
   */
  readonly format?: string;
}

export type S3Config = BucketConfig<"s3">;
export type GCSConfig = BucketConfig<"gcs">;

/** Feeds a datasource from the changes of a DynamoDB table. */
export interface DynamoDBConfig {
  /** The access to the table. */
  readonly connection: ConnectionReference<"dynamodb">;
  /** The table to follow. */
  readonly tableArn: Deferred<string>;
  /** The S3 bucket through which the table's first export goes. */
  readonly exportBucket: Deferred<string>;
}

/** Feeds a datasource from a Postgres table. */
export interface PostgresConfig {
  /** The database. */
  readonly connection: ConnectionReference;
  /** The table to read. */
  readonly table: Deferred<string>;
}

/** The columns that Tinybird adds to a datasource fed by Kafka. */
export interface KafkaMetaColumns {
  /** The message's text, with `storeRawValue`; otherwise empty. */
  __value: string;
  __topic: string;
  __partition: number;
  __offset: bigint;
  __timestamp: string;
  __key: string;
}

/** The meta columns of a Kafka source. `storeHeaders` adds one. */
export type KafkaMeta<THeaders> = [THeaders] extends [true]
  ? KafkaMetaColumns & { __headers: Map<string, string> }
  : KafkaMetaColumns;
