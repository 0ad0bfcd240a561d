import type { ResourceModel } from "../../../sdk/schema/model";
import { secretReferences, splitSecrets } from "../../../sdk/schema/secret";

type Values = Readonly<Record<string, string>>;

/** Prose is literal, and a pipe's SQL looks its secrets up each time it runs. */
const LEFT_AS_WRITTEN = new Set(["description", "nodes"]);

function mapStrings<Value>(value: Value, change: (text: string) => string): Value {
  if (typeof value === "string") return change(value) as Value;
  if (Array.isArray(value)) return value.map((item: unknown) => mapStrings(item, change)) as Value;
  if (typeof value !== "object" || value === null) return value;
  const entries = Object.entries(value).map(([key, item]) => [
    key,
    LEFT_AS_WRITTEN.has(key) ? item : mapStrings(item, change),
  ]);
  return Object.fromEntries(entries) as Value;
}

export interface Resolved<Model> {
  readonly model: Model;
  /** The values that went into the model. */
  readonly secrets: Values;
  /** Secrets that the resource needs, in its SQL too, and that have neither a value nor a default. */
  readonly missing: readonly string[];
}

/** Puts the values of secrets into a resource's settings, as Tinybird does when it deploys one. */
export function resolveSecrets<Model extends ResourceModel>(declared: Model, values: Values): Resolved<Model> {
  const used = new Map<string, string>();
  const missing = new Set<string>();
  const valueOf = (name: string): string | undefined => (Object.hasOwn(values, name) ? values[name] : undefined);

  const resolve = (part: ReturnType<typeof splitSecrets>[number]): string => {
    if (typeof part === "string") return part;
    const value = valueOf(part.name);
    if (value !== undefined) used.set(part.name, value);
    else if (part.default === undefined) missing.add(part.name);
    return value ?? part.default ?? "";
  };
  const model = mapStrings(declared, (text) =>
    text.includes("tb_") ? splitSecrets(text).map(resolve).join("") : text,
  );

  const templates = declared.kind === "pipe" ? declared.nodes.filter((node) => node.template) : [];
  for (const reference of templates.flatMap((node) => secretReferences(node.sql))) {
    if (reference.default === undefined && valueOf(reference.name) === undefined) missing.add(reference.name);
  }
  return { model, secrets: Object.fromEntries(used), missing: [...missing] };
}
