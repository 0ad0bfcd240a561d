import type { ConnectionModel, KafkaSource } from "../../sdk/schema/model";
import { HttpError, notSupported } from "../http/http-error";
import type { Behaviour } from "../server";
import { hostOf, isLoopback, kafkaSettings } from "./settings";

const MECHANISMS = ["plain", "scram-sha-256", "scram-sha-512"];

/** Why this server will not use a Kafka connection, if it will not. */
export function obstacleOf(
  connection: ConnectionModel,
  behaviour: Behaviour,
  source?: KafkaSource,
): HttpError | undefined {
  const { brokers, sasl } = kafkaSettings(connection);
  if (sasl && !MECHANISMS.includes(sasl.mechanism)) return notSupported(`SASL ${sasl.mechanism.toUpperCase()}`);
  if ([source?.keyFormat, source?.valueFormat].some((format) => format?.toLowerCase() === "avro")) {
    return notSupported("Reading Avro messages");
  }
  // A project often names production's broker and group. Joining that group would take messages away from production.
  const allowed = behaviour.kafkaHosts.map((host) => hostOf(host.toLowerCase()));
  const remote = brokers.map(hostOf).some((host) => !isLoopback(host) && !allowed.includes(host));
  if (!remote || allowed.includes("*")) return undefined;
  const advice = "To use it, start the server with --kafka-hosts and the broker's host name.";
  return new HttpError(
    400,
    `Connection "${connection.name}" is not used, because its broker is not on this machine. ${advice}`,
  );
}
