import type { ConnectionModel } from "../../sdk/schema/model";

/** A Kafka connection's directives, with Tinybird's defaults. */
export interface KafkaSettings {
  /** `host:port` */
  readonly brokers: readonly string[];
  readonly tls: boolean;
  readonly caPem?: string;
  readonly sasl?: { readonly mechanism: string; readonly username: string; readonly password: string };
}

const DEFAULT_PORT = 9092;

/** Reads a connection whose secrets have been resolved. */
export function kafkaSettings({ settings }: ConnectionModel): KafkaSettings {
  const protocol = (settings.KAFKA_SECURITY_PROTOCOL || "SASL_SSL").toUpperCase();
  const sasl = {
    mechanism: (settings.KAFKA_SASL_MECHANISM || "PLAIN").toLowerCase(),
    username: settings.KAFKA_KEY ?? "",
    password: settings.KAFKA_SECRET ?? "",
  };
  return {
    brokers: (settings.KAFKA_BOOTSTRAP_SERVERS ?? "")
      .split(/[\s,]+/)
      .filter(Boolean)
      .map((server) => server.replace(/^\w+:\/\//, "").toLowerCase())
      .map((server) => (/:\d+$/.test(server) ? server : `${server}:${DEFAULT_PORT}`)),
    tls: protocol.endsWith("SSL"),
    // A certificate that came through a one-line secret has its line breaks escaped.
    caPem: settings.KAFKA_SSL_CA_PEM?.replaceAll("\\n", "\n") || undefined,
    sasl: protocol.startsWith("SASL") ? sasl : undefined,
  };
}

/** The host of `host:port`. */
export function hostOf(broker: string): string {
  return broker.replace(/:\d+$/, "");
}

/** Whether a host is this machine. */
export function isLoopback(host: string): boolean {
  return host === "localhost" || /^127(?:\.\d{1,3}){3}$/.test(host);
}
