import { CONNECTION_DIRECTIVES, credentialSecretName, isCredential } from "../schema/connection-settings";
import type { ConnectionModel } from "../schema/model";
import { isSecretReference, secret } from "../schema/secret";
import type { Scope } from "./scope";
import { block, call, literal, object, quoted, type Code } from "./syntax";

const FUNCTIONS = new Map([
  ["kafka", "defineKafkaConnection"],
  ["s3", "defineS3Connection"],
  ["gcs", "defineGCSConnection"],
  ["dynamodb", "defineDynamoDBConnection"],
]);

/** The values that these options' types take. Any other spelling goes among the directives. */
const TYPED_VALUES = new Map([
  ["KAFKA_SECURITY_PROTOCOL", ["SASL_SSL", "SASL_PLAINTEXT", "PLAINTEXT"]],
  ["KAFKA_SASL_MECHANISM", ["PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512", "OAUTHBEARER"]],
  ["KAFKA_SASL_OAUTHBEARER_METHOD", ["AWS"]],
]);

/** The `define*Connection` call. A credential in plain text becomes a reference to a secret. */
export function connectionCode(connection: ConnectionModel, scope: Scope): Code {
  const { name, type } = connection;
  const rest = new Map(Object.entries(connection.settings));
  const valueCode = (directive: string, value: string): Code | undefined => {
    if (isCredential(directive, value)) return scope.setting(secret(credentialSecretName(name, directive)));
    return directive === "KAFKA_SSL_CA_PEM" && value.includes("\n") ? block(value, 1) : scope.setting(value);
  };
  const options = Object.entries(CONNECTION_DIRECTIVES.get(type) ?? {}).flatMap(([option, directive]) => {
    const value = rest.get(directive);
    if (value === undefined || (TYPED_VALUES.get(directive)?.includes(value) === false && !isSecretReference(value)))
      return [];
    rest.delete(directive);
    return [[option, valueCode(directive, value)] as const];
  });
  const own = FUNCTIONS.get(type);
  return call(
    scope.sdk(own ?? "defineConnection"),
    quoted(name),
    object([
      ["type", literal(own ? undefined : type)],
      ["description", block(connection.description, 1)],
      ...options,
      ["directives", object([...rest].map(([directive, value]) => [directive, valueCode(directive, value)]))],
    ]),
  );
}
