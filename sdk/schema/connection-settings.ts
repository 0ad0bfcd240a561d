import { secretReferences } from "./secret";

/** The directive behind each option, for each type of connection, in the order that a datafile has them. */
export const CONNECTION_DIRECTIVES: ReadonlyMap<string, Readonly<Record<string, string>>> = new Map<
  string,
  Record<string, string>
>([
  [
    "kafka",
    {
      bootstrapServers: "KAFKA_BOOTSTRAP_SERVERS",
      securityProtocol: "KAFKA_SECURITY_PROTOCOL",
      saslMechanism: "KAFKA_SASL_MECHANISM",
      saslOauthbearerMethod: "KAFKA_SASL_OAUTHBEARER_METHOD",
      saslOauthbearerAwsRegion: "KAFKA_SASL_OAUTHBEARER_AWS_REGION",
      saslOauthbearerAwsRoleArn: "KAFKA_SASL_OAUTHBEARER_AWS_ROLE_ARN",
      saslOauthbearerAwsExternalId: "KAFKA_SASL_OAUTHBEARER_AWS_EXTERNAL_ID",
      key: "KAFKA_KEY",
      secret: "KAFKA_SECRET",
      schemaRegistryUrl: "KAFKA_SCHEMA_REGISTRY_URL",
      sslCaPem: "KAFKA_SSL_CA_PEM",
    },
  ],
  ["s3", { region: "S3_REGION", arn: "S3_ARN", accessKey: "S3_ACCESS_KEY", secret: "S3_SECRET" }],
  [
    "gcs",
    {
      serviceAccountCredentialsJson: "GCS_SERVICE_ACCOUNT_CREDENTIALS_JSON",
      hmacAccessId: "GCS_HMAC_ACCESS_ID",
      hmacSecret: "GCS_HMAC_SECRET",
    },
  ],
  ["dynamodb", { arn: "DYNAMODB_ARN", region: "DYNAMODB_REGION" }],
]);

const OPTIONS = new Map(
  [...CONNECTION_DIRECTIVES.values()].flatMap(Object.entries<string>).map(([option, directive]) => [directive, option]),
);
const CREDENTIAL = /^KAFKA_KEY$|_(?:SECRET|PASSWORD|ACCESS_KEY|ACCESS_ID|PRIVATE_KEY|CREDENTIALS_JSON|TOKEN)$/;
const URL_WITH_USER = /^(?:[a-z][\w+.-]*:\/\/)?[^/@\s]*@|^[a-z][\w+.-]*:\/\/[^/:@\s]*:\S*@/i;

/** Whether a setting must be kept in a secret. Pass no `value` when it is not known yet. */
export function isCredential(directive: string, value?: string): boolean {
  if (value !== undefined && (value === "" || secretReferences(value).length > 0)) return false;
  return (
    CREDENTIAL.test(directive) || (directive.endsWith("_URL") && (value === undefined || URL_WITH_USER.test(value)))
  );
}

/**
 * The name of the secret that holds a credential: `CLICKS_SECRET` for the `secret` of the connection `clicks`.
 * `field` is an option or its directive; both give the same name.
 */
export function credentialSecretName(connection: string, field: string): string {
  const words = (OPTIONS.get(field) ?? field).replace(/([a-z\d])([A-Z])/g, "$1_$2");
  return `${connection}_${words}`.replace(/\W/g, "_").toUpperCase();
}

function oneLineJson(text: string): string {
  try {
    return JSON.stringify(JSON.parse(text));
  } catch {
    return text;
  }
}

/** A setting as Tinybird takes it, from the forms in which cloud providers hand it out. */
export function normalizeSetting(directive: string, value: string): string {
  if (secretReferences(value).length > 0) return value.trim();
  if (directive === "KAFKA_BOOTSTRAP_SERVERS") {
    const brokers = value.split(/[\s,]+/).filter(Boolean);
    return brokers.map((broker) => broker.replace(/^\w+:\/\/|\/$/g, "")).join(",");
  }
  if (directive === "KAFKA_SSL_CA_PEM")
    return value
      .trim()
      .split(/\s*\n\s*/)
      .join("\n");
  // A secret's value is pasted into the datafile, where this directive must stay on one line.
  if (directive === "GCS_SERVICE_ACCOUNT_CREDENTIALS_JSON") return oneLineJson(value);
  return CREDENTIAL.test(directive) ? value : value.trim();
}

/** Whether a connection can have this name, which is also its file's. */
export function isConnectionName(name: string): boolean {
  return /^\w[\w.-]*$/.test(name);
}
