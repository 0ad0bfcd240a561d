import type { SourceModel } from "../../schema/model";
import { IMPORT_SCHEDULES } from "../syntax/schedule";
import { compact } from "./compact";
import { booleanOf, oneOf, type Settings } from "./settings";

const KAFKA = ["KAFKA_CONNECTION_NAME", "KAFKA_TOPIC", "KAFKA_GROUP_ID"];
const BUCKET = ["IMPORT_CONNECTION_NAME", "IMPORT_BUCKET_URI", "IMPORT_SCHEDULE"];
const DYNAMODB = ["IMPORT_TABLE_ARN", "IMPORT_EXPORT_BUCKET"];
const POSTGRES = ["PG_CONNECTION_NAME", "PG_TABLE"];

function kafkaSource(settings: Settings): SourceModel {
  return compact({
    kind: "kafka",
    connection: settings.take("KAFKA_CONNECTION_NAME") ?? "",
    topic: settings.take("KAFKA_TOPIC") ?? "",
    groupId: settings.take("KAFKA_GROUP_ID") ?? "",
    autoOffsetReset: settings.takeIf("KAFKA_AUTO_OFFSET_RESET", oneOf("earliest", "latest")),
    storeRawValue: settings.takeIf("KAFKA_STORE_RAW_VALUE", booleanOf),
    storeHeaders: settings.takeIf("KAFKA_STORE_HEADERS", booleanOf),
    keyFormat: settings.take("KAFKA_KEY_FORMAT"),
    valueFormat: settings.take("KAFKA_VALUE_FORMAT"),
  });
}

function bucketSource(settings: Settings): SourceModel {
  const schedule = (value: string): string | undefined =>
    IMPORT_SCHEDULES.includes(value) || value.startsWith("{{") ? value : undefined;
  const format = settings.take("IMPORT_FORMAT");
  return compact({
    kind: "bucket",
    connection: settings.take("IMPORT_CONNECTION_NAME") ?? "",
    bucketUri: settings.take("IMPORT_BUCKET_URI") ?? "",
    schedule: settings.takeValid("IMPORT_SCHEDULE", `one of ${IMPORT_SCHEDULES.join(", ")}`, schedule) ?? "",
    fromTimestamp: settings.take("IMPORT_FROM_TIMESTAMP"),
    format: format?.includes("{{") ? format : format?.toLowerCase(),
  });
}

function dynamoDBSource(settings: Settings): SourceModel {
  return compact({
    kind: "dynamodb",
    connection: settings.take("IMPORT_CONNECTION_NAME") ?? "",
    tableArn: settings.take("IMPORT_TABLE_ARN") ?? "",
    exportBucket: settings.take("IMPORT_EXPORT_BUCKET") ?? "",
  });
}

function postgresSource(settings: Settings): SourceModel {
  return compact({
    kind: "postgres",
    connection: settings.take("PG_CONNECTION_NAME") ?? "",
    table: settings.take("PG_TABLE") ?? "",
  });
}

/** Where a datasource's rows come from. The directives of a second source stay raw. */
export function parseSource(settings: Settings): SourceModel | undefined {
  const kafka = settings.find(...KAFKA);
  const dynamoDB = settings.find(...DYNAMODB);
  const bucket = dynamoDB ? undefined : settings.find(...BUCKET, "IMPORT_FROM_TIMESTAMP", "IMPORT_FORMAT");
  const postgres = settings.find(...POSTGRES);
  if (kafka) settings.require(KAFKA, kafka, "A Kafka datasource");
  if (dynamoDB) settings.require(["IMPORT_CONNECTION_NAME", ...DYNAMODB], dynamoDB, "A DynamoDB datasource");
  if (bucket) settings.require(BUCKET, bucket, "An S3 or GCS datasource");
  if (postgres) settings.require(POSTGRES, postgres, "A Postgres datasource");

  if (kafka) return kafkaSource(settings);
  if (dynamoDB) return dynamoDBSource(settings);
  if (bucket) return bucketSource(settings);
  return postgres && postgresSource(settings);
}
