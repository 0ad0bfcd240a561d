import { branded, hasBrand } from "./brand";
import type { SchemaDefinition } from "./column";
import type { ResourceOptions } from "./common-options";
import type { EngineConfig } from "./engines";
import type {
  ConnectionReference,
  DynamoDBConfig,
  GCSConfig,
  KafkaConfig,
  KafkaMeta,
  PostgresConfig,
  S3Config,
} from "./sources";
import type { TokenConfig } from "./token";

/** A data-skipping index. */
export interface DatasourceIndex {
  /** Unique in the datasource. */
  readonly name: string;
  /** The column or expression to index. */
  readonly expr: string;
  /**
   * The kind of index, with its arguments.
   * @example "bloom_filter(0.01)"
   */
  readonly type: string;
  /**
   * How many granules one entry of the index covers.
   * @default 1
   */
  readonly granularity?: number;
}

type AnyKafka = ConnectionReference<"kafka">;

export interface DatasourceOptions<
  TSchema extends SchemaDefinition,
  TKafka = AnyKafka,
  THeaders = boolean,
> extends ResourceOptions {
  /**
   * The columns, in order.
   * @example { timestamp: t.dateTime(), path: t.string() }
   */
  readonly schema: TSchema;
  /**
   * Every column's name, in order. Only for names that are numbers, which JavaScript moves to the front of `schema`.
   * @default the order of `schema`
   */
  readonly columnOrder?: readonly string[];
  /**
   * How rows are stored.
   * @default a MergeTree whose keys Tinybird chooses
   */
  readonly engine?: EngineConfig;
  /**
   * Who may read and append.
   * @example [{ token: tracker, scope: "APPEND" }]
   */
  readonly tokens?: readonly TokenConfig[];
  /** The names of other workspaces that may read it. */
  readonly sharedWith?: readonly string[];
  /**
   * Gives each column a JSONPath, which the Events API needs. Turn it off for a target of views or copies, and for CSV.
   * @default true
   */
  readonly jsonPaths?: boolean;
  /**
   * A `SELECT` list that turns live rows into new ones. Column hints such as `.migrate()` write one for you.
   * @example "SELECT * EXCEPT id, toUUID(id) AS id"
   */
  readonly forwardQuery?: string;
  /**
   * For the target of a materialized view: a change carries its rows over instead of rebuilding them from the view.
   * @default false
   */
  readonly keepRows?: boolean;
  /** Data-skipping indexes. */
  readonly indexes?: readonly DatasourceIndex[];
  /** For a new target of a materialized view: start empty instead of being filled from the view. */
  readonly backfill?: "skip";
  /** Reads a Kafka topic. A datasource has one source at most. */
  readonly kafka?: KafkaConfig<TKafka, THeaders>;
  /** Imports files from Amazon S3. */
  readonly s3?: S3Config;
  /** Imports files from Google Cloud Storage. */
  readonly gcs?: GCSConfig;
  /** Follows a DynamoDB table. */
  readonly dynamodb?: DynamoDBConfig;
  /** Reads a Postgres table. */
  readonly postgres?: PostgresConfig;
}

/** Any datasource, defined here or with `@tinybirdco/sdk`. */
export interface DatasourceLike {
  readonly _name: string;
  readonly _type: "datasource";
  readonly _schema: SchemaDefinition;
  readonly options: object;
}

/** A datasource. `TMeta` holds the columns that its source adds. */
export interface DatasourceDefinition<TSchema extends SchemaDefinition = SchemaDefinition, TMeta = unknown> {
  readonly kind: "datasource";
  readonly _name: string;
  readonly _type: "datasource";
  readonly _schema: TSchema;
  /** For the compiler only. */
  readonly _meta?: TMeta;
  readonly options: DatasourceOptions<TSchema>;

  /**
   * The same datasource, fed by a Kafka topic. This keeps Pulumi Outputs out of a file that the application imports.
   * @example events.fromKafka({ connection: kafka, topic: topic.topicName })
   */
  fromKafka<THeaders extends boolean = false>(
    config: KafkaConfig<AnyKafka, THeaders>,
  ): DatasourceDefinition<TSchema, KafkaMeta<THeaders>>;
  /** The same datasource, fed by files in Amazon S3. */
  fromS3(config: S3Config): DatasourceDefinition<TSchema>;
  /** The same datasource, fed by files in Google Cloud Storage. */
  fromGCS(config: GCSConfig): DatasourceDefinition<TSchema>;
  /** The same datasource, fed by a DynamoDB table. */
  fromDynamoDB(config: DynamoDBConfig): DatasourceDefinition<TSchema>;
}

/** The schema of a datasource. */
export type ExtractSchema<T> = T extends { readonly _schema: infer TSchema } ? TSchema : never;

function datasource(_name: string, options: DatasourceOptions<SchemaDefinition>): object {
  const from = (source: string) => (config: object) => {
    const none = { kafka: undefined, s3: undefined, gcs: undefined, dynamodb: undefined, postgres: undefined };
    return datasource(_name, { ...options, ...none, [source]: config });
  };
  return branded("datasource", {
    kind: "datasource",
    _name,
    _type: "datasource",
    _schema: options?.schema,
    options: Object.freeze({ ...options }),
    fromKafka: from("kafka"),
    fromS3: from("s3"),
    fromGCS: from("gcs"),
    fromDynamoDB: from("dynamodb"),
  });
}

/**
 * A table.
 *
 * @example
 * export const events = defineDatasource("events", {
 *   schema: { timestamp: t.dateTime(), path: t.string() },
 *   engine: engine.mergeTree({ sortingKey: ["timestamp"] }),
 * });
 */
export function defineDatasource<
  TSchema extends SchemaDefinition,
  TKafka extends AnyKafka = AnyKafka,
  THeaders extends boolean = false,
>(
  name: string,
  options: DatasourceOptions<TSchema, TKafka, THeaders>,
): DatasourceDefinition<TSchema, AnyKafka extends TKafka ? unknown : KafkaMeta<THeaders>> {
  return datasource(name, options) as never;
}

/** Whether a value is a datasource. */
export function isDatasourceDefinition(value: unknown): value is DatasourceDefinition {
  return hasBrand(value, "datasource");
}
