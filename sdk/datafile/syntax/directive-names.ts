import type { EngineModel, EngineType, ResourceKind } from "../../schema/model";

export const ENGINE_TYPES: readonly EngineType[] = [
  "MergeTree",
  "ReplacingMergeTree",
  "SummingMergeTree",
  "AggregatingMergeTree",
  "CollapsingMergeTree",
  "VersionedCollapsingMergeTree",
  "Null",
];

/** Each engine option and its directive, in the order they are written. */
export const ENGINE_OPTIONS: readonly (readonly [Exclude<keyof EngineModel, "type">, string])[] = [
  ["partitionKey", "ENGINE_PARTITION_KEY"],
  ["sortingKey", "ENGINE_SORTING_KEY"],
  ["primaryKey", "ENGINE_PRIMARY_KEY"],
  ["samplingKey", "ENGINE_SAMPLING_KEY"],
  ["ttl", "ENGINE_TTL"],
  ["ver", "ENGINE_VER"],
  ["isDeleted", "ENGINE_IS_DELETED"],
  ["sign", "ENGINE_SIGN"],
  ["version", "ENGINE_VERSION"],
  ["columns", "ENGINE_COLUMNS"],
  ["settings", "ENGINE_SETTINGS"],
];

function names(list: string): string[] {
  return list.trim().split(/\s+/);
}

const ENGINE_DIRECTIVES = ["ENGINE", ...ENGINE_OPTIONS.map(([, directive]) => directive)];

/** The settings of every type of connection, in the order they are written. */
export const CONNECTION_SETTINGS: readonly string[] = names(`
  KAFKA_BOOTSTRAP_SERVERS KAFKA_SECURITY_PROTOCOL KAFKA_SASL_MECHANISM KAFKA_SASL_OAUTHBEARER_METHOD
  KAFKA_SASL_OAUTHBEARER_AWS_REGION KAFKA_SASL_OAUTHBEARER_AWS_ROLE_ARN KAFKA_SASL_OAUTHBEARER_AWS_EXTERNAL_ID
  KAFKA_KEY KAFKA_SECRET KAFKA_SCHEMA_REGISTRY_URL KAFKA_SSL_CA_PEM
  S3_REGION S3_ARN S3_ACCESS_KEY S3_SECRET DYNAMODB_ARN DYNAMODB_REGION
  GCS_SERVICE_ACCOUNT_CREDENTIALS_JSON GCS_HMAC_ACCESS_ID GCS_HMAC_SECRET
  PG_HOST PG_PORT PG_DATABASE PG_USER PG_PASSWORD PG_SSL_MODE`);

/** Other spellings of a directive. */
export const ALIASES: ReadonlyMap<string, string> = new Map([
  ...names("PARTITION_KEY SORTING_KEY PRIMARY_KEY SAMPLING_KEY TTL").map((name) => [name, `ENGINE_${name}`] as const),
  ["ENGINE_SUMMING_COLUMNS", "ENGINE_COLUMNS"],
  ["SCOPE", "NODE"],
  ["MODE", "COPY_MODE"],
  ["GCS_ACCESS_ID", "GCS_HMAC_ACCESS_ID"],
  ["GCS_SECRET", "GCS_HMAC_SECRET"],
]);

/** Directives that Forward reads and ignores. */
export const IGNORED: ReadonlySet<string> = new Set(
  names("VERSION KAFKA_TARGET_PARTITIONS IMPORT_SERVICE IMPORT_EXTERNAL_DATASOURCE EXPORT_SERVICE"),
);

/** Directives that Forward knows and refuses, each with the fix. */
export const RETIRED: ReadonlyMap<string, string> = new Map([
  ["INCLUDE", "Paste the included lines here, or convert the project with `pulumi-tinybird render`."],
  ["SOURCE", "Remove it, and append the data after deploying."],
  ["IMPORT_STRATEGY", "Remove it: imports always append."],
  ["KAFKA_STORE_BINARY_HEADERS", "Remove it: __headers is always a Map(String, String)."],
  ["KAFKA_KEY_AVRO_DESERIALIZATION", "Write KAFKA_KEY_FORMAT avro in the datasource."],
]);

/** Directives that may open a block. */
export const BLOCKS: ReadonlySet<string> = new Set([
  ...names("DESCRIPTION SCHEMA INDEXES SQL FORWARD_QUERY TAGS SHARED_WITH KAFKA_SSL_CA_PEM"),
  ...ENGINE_DIRECTIVES,
]);

/**
 * The directives of each kind of file. Two are not in `tb`'s parser, and are read because Tinybird's TypeScript SDK
 * writes them: `CACHE` and `ENGINE_SUMMING_COLUMNS`.
 */
export const DIRECTIVES: Readonly<Record<ResourceKind, ReadonlySet<string>>> = {
  datasource: new Set([
    ...ENGINE_DIRECTIVES,
    ...names(`
      DESCRIPTION TAGS TOKEN SCHEMA INDEXES SHARED_WITH FORWARD_QUERY BACKFILL INCLUDE VERSION SOURCE EXPORT_SERVICE
      PARTITION_KEY SORTING_KEY PRIMARY_KEY SAMPLING_KEY TTL ENGINE_SUMMING_COLUMNS
      KAFKA_CONNECTION_NAME KAFKA_TOPIC KAFKA_GROUP_ID KAFKA_AUTO_OFFSET_RESET KAFKA_STORE_RAW_VALUE
      KAFKA_STORE_HEADERS KAFKA_STORE_BINARY_HEADERS KAFKA_KEY_FORMAT KAFKA_VALUE_FORMAT KAFKA_TARGET_PARTITIONS
      IMPORT_CONNECTION_NAME IMPORT_SCHEDULE IMPORT_STRATEGY IMPORT_BUCKET_URI IMPORT_FORMAT IMPORT_FROM_TIMESTAMP
      IMPORT_SERVICE IMPORT_EXTERNAL_DATASOURCE IMPORT_QUERY IMPORT_TABLE_ARN IMPORT_EXPORT_BUCKET
      PG_CONNECTION_NAME PG_TABLE`),
  ]),
  pipe: new Set(
    names(`
      DESCRIPTION TAGS TOKEN NODE SCOPE SQL TYPE INCLUDE VERSION FILTER CACHE DATASOURCE DEPLOYMENT_METHOD
      TARGET_DATASOURCE COPY_SCHEDULE COPY_MODE MODE ON_DEMAND_COMPUTE
      EXPORT_SERVICE EXPORT_CONNECTION_NAME EXPORT_SCHEDULE EXPORT_BUCKET_URI EXPORT_FILE_TEMPLATE EXPORT_FORMAT
      EXPORT_STRATEGY EXPORT_WRITE_STRATEGY EXPORT_COMPRESSION EXPORT_KAFKA_TOPIC`),
  ),
  connection: new Set([
    ...CONNECTION_SETTINGS,
    ...names("DESCRIPTION TYPE INCLUDE GCS_ACCESS_ID GCS_SECRET KAFKA_KEY_AVRO_DESERIALIZATION"),
  ]),
};
