import { keyOf } from "../schema/project-model";
import { Identifiers } from "./identifiers";
import type { Definition } from "./order";
import type { Binding } from "./scope";

/** The module that lists the whole project. */
export const INDEX_MODULE = "index";

/** When two want one identifier, the kind that comes first has it. */
const PRECEDENCE: readonly Definition["kind"][] = ["datasource", "pipe", "connection", "token"];
const WINDOWS_DEVICE = /^(?:con|prn|aux|nul|com\d|lpt\d)$/i;

function nounOf(definition: Definition): string {
  const noun = definition.kind === "pipe" && definition.role.kind === "endpoint" ? "endpoint" : definition.kind;
  return noun.charAt(0).toUpperCase() + noun.slice(1);
}

/** A module's path that no other has, even on a file system that ignores case. */
function claimModule({ kind, name }: Definition, taken: Set<string>): string {
  if (kind === "token") return "tokens";
  const base = `${kind}s/${name.replace(/[^\w-]/g, "_")}${WINDOWS_DEVICE.test(name) ? "_" : ""}`;
  for (let attempt = 1; ; attempt++) {
    const path = attempt === 1 ? base : `${base}-${attempt}`;
    if (taken.has(path.toLowerCase())) continue;
    taken.add(path.toLowerCase());
    return path;
  }
}

/** A constant and a module for each definition, beside those that exist already. */
export function bind(
  definitions: readonly Definition[],
  existing: ReadonlyMap<string, Binding>,
  oneFile: boolean,
): Map<string, Binding> {
  const identifiers = new Identifiers([...existing.values()].map(({ identifier }) => identifier));
  const modules = new Set<string>();
  const bindings = new Map(existing);
  for (const definition of PRECEDENCE.flatMap((kind) => definitions.filter((other) => other.kind === kind))) {
    bindings.set(keyOf(definition), {
      identifier: identifiers.claim(definition.name, nounOf(definition)),
      module: oneFile ? INDEX_MODULE : claimModule(definition, modules),
    });
  }
  return bindings;
}
