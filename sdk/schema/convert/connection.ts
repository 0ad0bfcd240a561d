import { CONNECTION_DIRECTIVES, credentialSecretName, isCredential, normalizeSetting } from "../connection-settings";
import type { BaseConnectionOptions } from "../definitions/connection-options";
import type { ConnectionLike } from "../definitions/connections";
import type { ConnectionModel } from "../model";
import { secret } from "../secret";
import { compact, dedent, isDeferred, type Conversion } from "./conversion";

function settingOf(conversion: Conversion, field: string, directive: string, given: unknown): string {
  if (Array.isArray(given) && directive === "KAFKA_BOOTSTRAP_SERVERS") {
    return given.map((broker) => settingOf(conversion, field, directive, broker)).join(",");
  }
  const value = typeof given === "string" ? normalizeSetting(directive, given) : given;
  const hidden =
    typeof value === "string" ? isCredential(directive, value) : isDeferred(value) && isCredential(directive);
  if (!hidden) return conversion.text(value, field, directive);
  const { name, options } = conversion;
  const place = { kind: "connection", name, field, directive, credential: true } as const;
  return options.resolve ? options.resolve(value, place) : secret(credentialSecretName(name, field));
}

/** A connection's definition as a model. No credential gets into it. */
export function convertConnection(conversion: Conversion, definition: ConnectionLike): ConnectionModel {
  const type = definition._connectionType;
  const fields = Object.entries(CONNECTION_DIRECTIVES.get(type) ?? {});
  const names = [...fields.map(([field]) => field), "description", "directives", "type"];
  const options: BaseConnectionOptions = conversion.known(definition.options, `a ${type} connection`, names);
  const raw = conversion.entries(options.directives, "directives");
  const settings = [
    ...fields.map(([field, directive]) => ({ field, directive, value: Reflect.get(options, field) as unknown })),
    ...raw.map(([name, value]) => ({ field: name.toUpperCase(), directive: name.toUpperCase(), value })),
  ];
  return compact({
    kind: "connection",
    name: definition._name,
    type,
    description: dedent(options.description) || undefined,
    settings: Object.fromEntries(
      settings
        .filter(({ value }) => value !== undefined && value !== "")
        .map(({ field, directive, value }) => [directive, settingOf(conversion, field, directive, value)]),
    ),
  });
}
