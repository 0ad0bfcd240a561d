import { createRequire } from "node:module";
import { EngineClient } from "@pulumi/pulumi/proto/engine_grpc_pb";
import { LogRequest, LogSeverity } from "@pulumi/pulumi/proto/engine_pb";
import { redact } from "../../api/redact";
import type { Severity } from "../../plan/plan-types";

type ChannelCredentials = ConstructorParameters<typeof EngineClient>[1];

const SEVERITIES = { info: LogSeverity.INFO, warning: LogSeverity.WARNING, error: LogSeverity.ERROR } as const;

let engine: EngineClient | undefined;

/** The engine's address is the last argument of the provider's process. */
function connect(): EngineClient | undefined {
  const address = process.argv.at(-1) ?? "";
  if (engine || !/^[\w.[\]:-]+:\d+$/.test(address)) return engine;
  // Pulumi's own copy: credentials from another would be refused.
  const grpc: { credentials: { createInsecure(): ChannelCredentials } } = createRequire(
    require.resolve("@pulumi/pulumi"),
  )("@grpc/grpc-js");
  return (engine = new EngineClient(address, grpc.credentials.createInsecure()));
}

/** Prints text under a resource's name, even one that is not registered yet. Without a URN it goes under the stack's. */
export async function log(severity: Severity, message: string, urn = ""): Promise<void> {
  const text = redact(message);
  const request = new LogRequest().setSeverity(SEVERITIES[severity]).setMessage(text).setUrn(urn);
  const client = connect();
  const delivered = client && (await new Promise((resolve) => client.log(request, (error) => resolve(!error))));
  if (!delivered) console.log(text);
}
