import { branded, hasBrand } from "./brand";
import type {
  DynamoDBConnectionOptions,
  GCSConnectionOptions,
  KafkaConnectionOptions,
  OtherConnectionOptions,
  S3ConnectionOptions,
} from "./connection-options";

/** Any connection of a type, defined here or with `@tinybirdco/sdk`. */
export interface ConnectionLike<TType extends string = string> {
  readonly _name: string;
  readonly _type: "connection";
  readonly _connectionType: TType;
  readonly options: object;
}

export interface Connection<TType extends string, TOptions extends object> extends ConnectionLike<TType> {
  readonly kind: "connection";
  readonly options: TOptions;
}

export type KafkaConnectionDefinition = Connection<"kafka", KafkaConnectionOptions>;
export type S3ConnectionDefinition = Connection<"s3", S3ConnectionOptions>;
export type GCSConnectionDefinition = Connection<"gcs", GCSConnectionOptions>;
export type DynamoDBConnectionDefinition = Connection<"dynamodb", DynamoDBConnectionOptions>;
export type ConnectionDefinition =
  KafkaConnectionDefinition | S3ConnectionDefinition | GCSConnectionDefinition | DynamoDBConnectionDefinition;

function connection<TType extends string, TOptions extends object>(
  _connectionType: TType,
  _name: string,
  options: TOptions,
): Connection<TType, TOptions> {
  const tags = { kind: "connection", _type: "connection" } as const;
  return branded("connection", { ...tags, _name, _connectionType, options: Object.freeze({ ...options }) });
}

/**
 * A Kafka cluster, for datasources to read and sinks to write. Any option can be a Pulumi Output.
 * @example defineKafkaConnection("clicks", { bootstrapServers: cluster.endpoint, key: apiKey.id, secret: apiKey.secret })
 */
export function defineKafkaConnection(name: string, options: KafkaConnectionOptions): KafkaConnectionDefinition {
  return connection("kafka", name, options);
}

/** Another name for `defineKafkaConnection`. */
export const createKafkaConnection = defineKafkaConnection;

/**
 * Access to Amazon S3, for datasources to import from and sinks to write to. Any option can be a Pulumi Output.
 * @example defineS3Connection("lake", { region: "us-east-1", arn: role.arn })
 */
export function defineS3Connection(name: string, options: S3ConnectionOptions): S3ConnectionDefinition {
  return connection("s3", name, options);
}

/** Access to Google Cloud Storage. Any option can be a Pulumi Output. */
export function defineGCSConnection(name: string, options: GCSConnectionOptions): GCSConnectionDefinition {
  return connection("gcs", name, options);
}

/** Access to DynamoDB, for datasources that follow a table. Any option can be a Pulumi Output. */
export function defineDynamoDBConnection(
  name: string,
  options: DynamoDBConnectionOptions,
): DynamoDBConnectionDefinition {
  return connection("dynamodb", name, options);
}

/**
 * A connection of a type that has no function of its own.
 * @example defineConnection("orders", { type: "postgres", directives: { PG_HOST: "db.example.com" } })
 */
export function defineConnection(
  name: string,
  options: OtherConnectionOptions,
): Connection<string, OtherConnectionOptions> {
  return connection(options.type, name, options);
}

/** Whether a value is a connection. */
export function isConnectionDefinition(value: unknown): value is ConnectionDefinition {
  return hasBrand(value, "connection");
}

/** Whether a value is a Kafka connection. */
export function isKafkaConnectionDefinition(value: unknown): value is KafkaConnectionDefinition {
  return isConnectionDefinition(value) && value._connectionType === "kafka";
}

/** Whether a value is an S3 connection. */
export function isS3ConnectionDefinition(value: unknown): value is S3ConnectionDefinition {
  return isConnectionDefinition(value) && value._connectionType === "s3";
}

/** Whether a value is a Google Cloud Storage connection. */
export function isGCSConnectionDefinition(value: unknown): value is GCSConnectionDefinition {
  return isConnectionDefinition(value) && value._connectionType === "gcs";
}

/** Whether a value is a DynamoDB connection. */
export function isDynamoDBConnectionDefinition(value: unknown): value is DynamoDBConnectionDefinition {
  return isConnectionDefinition(value) && value._connectionType === "dynamodb";
}

/** `kafka`, `s3`, `gcs` or `dynamodb`. */
export function getConnectionType<T extends ConnectionLike>(definition: T): T["_connectionType"] {
  return definition._connectionType;
}
