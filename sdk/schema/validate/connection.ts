import { CONNECTION_DIRECTIVES, isConnectionName } from "../connection-settings";
import type { ConnectionModel } from "../model";
import { isPlaceholder } from "../placeholder";

const CHOICES: Readonly<Record<string, readonly string[]>> = {
  KAFKA_SECURITY_PROTOCOL: ["SASL_SSL", "SASL_PLAINTEXT", "PLAINTEXT", "SSL"],
  KAFKA_SASL_MECHANISM: ["PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512", "OAUTHBEARER"],
};

const REQUIRED = new Map([
  ["kafka", ["KAFKA_BOOTSTRAP_SERVERS"]],
  ["s3", ["S3_REGION"]],
  ["dynamodb", ["DYNAMODB_ARN", "DYNAMODB_REGION"]],
]);

/** Each setting that is of no use without some others. */
const NEEDS: Readonly<Record<string, readonly string[]>> = {
  KAFKA_KEY: ["KAFKA_SECRET"],
  KAFKA_SECRET: ["KAFKA_KEY"],
  KAFKA_SASL_OAUTHBEARER_METHOD: ["KAFKA_SASL_OAUTHBEARER_AWS_REGION", "KAFKA_SASL_OAUTHBEARER_AWS_ROLE_ARN"],
  S3_ACCESS_KEY: ["S3_SECRET"],
  S3_SECRET: ["S3_ACCESS_KEY"],
};

/** What is wrong with a connection, taken alone. No value that may be a credential is quoted. */
export function* connectionProblems({ name, type, settings }: ConnectionModel): Iterable<string> {
  const options = Object.entries(CONNECTION_DIRECTIVES.get(type) ?? {});
  const label = (directive: string): string => {
    const option = options.find(([, other]) => other === directive)?.[0];
    return option ? `${option} (${directive})` : directive;
  };
  const lacks = (directive: string): boolean => settings[directive] === undefined;

  if (!isConnectionName(name)) yield "the name can hold only letters, digits, underscores, dots and hyphens.";
  for (const directive of REQUIRED.get(type)?.filter(lacks) ?? []) yield `${label(directive)} is missing.`;
  for (const [directive, value] of Object.entries(settings)) {
    if (!/^[A-Z][A-Z\d_]*$/.test(directive)) {
      yield `"${directive}" is not the name of a directive.`;
      continue;
    }
    for (const other of NEEDS[directive]?.filter(lacks) ?? []) yield `${label(directive)} needs ${label(other)} too.`;
    if (/[\r\n]/.test(value) && directive !== "KAFKA_SSL_CA_PEM") yield `${label(directive)} must be on one line.`;
    const choices = CHOICES[directive];
    if (choices && !isPlaceholder(value) && !choices.includes(value.toUpperCase())) {
      yield `${label(directive)} must be one of ${choices.join(", ")}, not "${value}".`;
    }
  }
  if (type === "s3" && ["S3_ARN", "S3_ACCESS_KEY", "S3_SECRET"].every(lacks)) {
    yield `it needs ${label("S3_ARN")}, or ${label("S3_ACCESS_KEY")} and ${label("S3_SECRET")}.`;
  }
  if (type === "gcs" && Object.keys(settings).length === 0) {
    yield `it needs ${label("GCS_SERVICE_ACCOUNT_CREDENTIALS_JSON")}, or hmacAccessId and hmacSecret.`;
  }
}
