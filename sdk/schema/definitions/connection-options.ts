import type { SecretText } from "../secret";
import type { Deferred, Pending } from "./common-options";

export type KafkaSecurityProtocol = "SASL_SSL" | "PLAINTEXT" | "SASL_PLAINTEXT";
export type KafkaSaslMechanism = "PLAIN" | "SCRAM-SHA-256" | "SCRAM-SHA-512" | "OAUTHBEARER";
export type KafkaSaslOauthbearerMethod = "AWS";

/** What every connection can have. */
export interface BaseConnectionOptions {
  /** Shown in Tinybird's UI. */
  readonly description?: string;
  /**
   * Settings that have no option here, by directive.
   * @example { PG_SSL_MODE: "require" }
   */
  readonly directives?: Readonly<Record<string, Deferred<string>>>;
}

export interface KafkaConnectionOptions extends BaseConnectionOptions {
  /**
   * The brokers, as a list or joined by commas. A scheme before each, as Confluent Cloud gives it, is removed.
   * @example "SASL_SSL://pkc-1.confluent.cloud:9092"
   */
  readonly bootstrapServers: Deferred<string> | readonly Deferred<string>[];
  /**
   * How the connection is encrypted and authenticated.
   * @default "SASL_SSL"
   */
  readonly securityProtocol?: KafkaSecurityProtocol | SecretText | Pending<string>;
  /**
   * How `key` and `secret` are presented. Amazon MSK's IAM authentication is `OAUTHBEARER`.
   * @default "PLAIN"
   */
  readonly saslMechanism?: KafkaSaslMechanism | SecretText | Pending<string>;
  /** `"AWS"` for Amazon MSK's IAM authentication. */
  readonly saslOauthbearerMethod?: KafkaSaslOauthbearerMethod | SecretText | Pending<string>;
  /** The region of the MSK cluster. */
  readonly saslOauthbearerAwsRegion?: Deferred<string>;
  /** The IAM role that Tinybird assumes to reach the MSK cluster. */
  readonly saslOauthbearerAwsRoleArn?: Deferred<string>;
  /** The external id that the role's trust policy asks for. */
  readonly saslOauthbearerAwsExternalId?: Deferred<string>;
  /** The SASL user name or API key. Stored as a Tinybird secret. */
  readonly key?: Deferred<string>;
  /** The SASL password or API secret. Stored as a Tinybird secret. */
  readonly secret?: Deferred<string>;
  /**
   * The schema registry. Stored as a Tinybird secret when it may hold credentials.
   * @example "https://KEY:SECRET@psrc-1.confluent.cloud"
   */
  readonly schemaRegistryUrl?: Deferred<string>;
  /** The certificate of a private certificate authority, in PEM form. */
  readonly sslCaPem?: Deferred<string>;
}

export interface S3ConnectionOptions extends BaseConnectionOptions {
  /**
   * The bucket's region.
   * @example "us-east-1"
   */
  readonly region: Deferred<string>;
  /** The IAM role that Tinybird assumes. Give this, or `accessKey` and `secret`. */
  readonly arn?: Deferred<string>;
  /** The id of an access key. Stored as a Tinybird secret. */
  readonly accessKey?: Deferred<string>;
  /** The secret of that access key. Stored as a Tinybird secret. */
  readonly secret?: Deferred<string>;
}

export interface GCSConnectionOptions extends BaseConnectionOptions {
  /** A service account's key file, as JSON text. Stored as a Tinybird secret. Give this, or the two HMAC options. */
  readonly serviceAccountCredentialsJson?: Deferred<string>;
  /** The id of an HMAC key. Stored as a Tinybird secret. */
  readonly hmacAccessId?: Deferred<string>;
  /** The secret of that HMAC key. Stored as a Tinybird secret. */
  readonly hmacSecret?: Deferred<string>;
}

export interface DynamoDBConnectionOptions extends BaseConnectionOptions {
  /**
   * The table's region.
   * @example "us-east-1"
   */
  readonly region: Deferred<string>;
  /** The IAM role that Tinybird assumes; not the table's ARN. */
  readonly arn: Deferred<string>;
}

export interface OtherConnectionOptions extends BaseConnectionOptions {
  /** The value of the datafile's `TYPE` line. */
  readonly type: string;
}
