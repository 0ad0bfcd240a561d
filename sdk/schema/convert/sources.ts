import type { SchemaDefinition } from "../definitions/column";
import type { DatasourceOptions } from "../definitions/datasource";
import type { BucketConfig, DynamoDBConfig, KafkaConfig, PostgresConfig } from "../definitions/sources";
import type { SourceModel } from "../model";
import { compact, type Conversion } from "./conversion";

export const SOURCE_OPTIONS = ["kafka", "s3", "gcs", "dynamodb", "postgres"] as const;
const KAFKA_OPTIONS = "connection topic groupId autoOffsetReset storeRawValue storeHeaders keyFormat valueFormat".split(
  " ",
);

/** The consumer group of a Kafka datasource that names none. Each stack has its own, and so its own offsets. */
export function defaultGroupId(datasourceName: string, stack = "prod"): string {
  return `pulumi_${stack}_${datasourceName}`;
}

function kafkaSource(conversion: Conversion, given: KafkaConfig): SourceModel {
  const { connection, topic, groupId, autoOffsetReset, storeRawValue, storeHeaders, keyFormat, valueFormat } =
    conversion.known(given, "kafka", KAFKA_OPTIONS);
  const group = groupId || (conversion.options.groupId ?? defaultGroupId)(conversion.name);
  return compact({
    kind: "kafka",
    connection: conversion.reference(connection, "kafka.connection", "connection"),
    topic: conversion.text(topic, "topic", "KAFKA_TOPIC"),
    groupId: conversion.text(group, "groupId", "KAFKA_GROUP_ID"),
    ...{ autoOffsetReset, storeRawValue, storeHeaders, keyFormat, valueFormat },
  });
}

function bucketSource(conversion: Conversion, option: "s3" | "gcs", given: BucketConfig<string>): SourceModel {
  const config = conversion.known(given, option, ["connection", "bucketUri", "schedule", "fromTimestamp", "format"]);
  return compact({
    kind: "bucket",
    connection: conversion.reference(config.connection, `${option}.connection`, "connection"),
    bucketUri: conversion.text(config.bucketUri, "bucketUri", "IMPORT_BUCKET_URI"),
    schedule: config.schedule || (option === "s3" ? "@auto" : "@on-demand"),
    fromTimestamp: config.fromTimestamp,
    format: config.format,
  });
}

function dynamoSource(conversion: Conversion, given: DynamoDBConfig): SourceModel {
  const config = conversion.known(given, "dynamodb", ["connection", "tableArn", "exportBucket"]);
  return {
    kind: "dynamodb",
    connection: conversion.reference(config.connection, "dynamodb.connection", "connection"),
    tableArn: conversion.text(config.tableArn, "tableArn", "IMPORT_TABLE_ARN"),
    exportBucket: conversion.text(config.exportBucket, "exportBucket", "IMPORT_EXPORT_BUCKET"),
  };
}

function postgresSource(conversion: Conversion, given: PostgresConfig): SourceModel {
  const config = conversion.known(given, "postgres", ["connection", "table"]);
  const connection = conversion.reference(config.connection, "postgres.connection", "connection");
  return { kind: "postgres", connection, table: conversion.text(config.table, "table", "PG_TABLE") };
}

/** What feeds a datasource, if anything does. */
export function convertSource(
  conversion: Conversion,
  options: DatasourceOptions<SchemaDefinition>,
): SourceModel | undefined {
  const given = SOURCE_OPTIONS.filter((option) => options[option]);
  if (given.length > 1) conversion.report(`it has ${given.join(" and ")}, but a datasource has one source at most.`);
  if (options.kafka) return kafkaSource(conversion, options.kafka);
  if (options.s3) return bucketSource(conversion, "s3", options.s3);
  if (options.gcs) return bucketSource(conversion, "gcs", options.gcs);
  if (options.dynamodb) return dynamoSource(conversion, options.dynamodb);
  return options.postgres ? postgresSource(conversion, options.postgres) : undefined;
}
