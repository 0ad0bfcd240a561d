import { hasBrand } from "../../sdk/schema/definitions/brand";
import type { ProjectConfig } from "../../sdk/schema/definitions/project-config";

const KINDS = ["datasource", "pipe", "connection", "token"] as const;

type Group = `${(typeof KINDS)[number]}s`;
type Entry = readonly [group: Group, key: string, definition: unknown];
type Exports = Readonly<Record<string, unknown>>;

function entriesOf(value: unknown): [string, unknown][] {
  return typeof value === "object" && value !== null ? Object.entries(value) : [];
}

function membersOf(project: unknown): Entry[] {
  return KINDS.flatMap((kind) =>
    entriesOf(Reflect.get(Object(project), `${kind}s`)).map(([key, value]): Entry => [`${kind}s`, key, value]),
  );
}

function looseDefinitions(exports: unknown): Entry[] {
  return entriesOf(exports).flatMap(([key, value]) =>
    KINDS.filter((kind) => hasBrand(value, kind)).map((kind): Entry => [`${kind}s`, key, value]),
  );
}

/** What a module says its project is: its `defineProject`, or else every definition that it exports. */
export function definitionsIn(exports: Exports): Entry[] {
  if (hasBrand(exports.default, "project")) return membersOf(exports.default);
  const projects = Object.values(exports).filter((value) => hasBrand(value, "project"));
  if (projects.length > 0) return projects.flatMap(membersOf);
  return [...membersOf(exports.default), ...looseDefinitions(exports)];
}

/** The definitions of several modules as one project. */
export function projectConfigOf(entries: readonly Entry[]): ProjectConfig {
  const groups = new Map(KINDS.map((kind) => [`${kind}s`, new Map<string, unknown>()]));
  for (const [index, [name, key, definition]] of entries.entries()) {
    const group = groups.get(name);
    group?.set(group.has(key) ? `${key} (${index})` : key, definition);
  }
  return Object.fromEntries([...groups].map(([name, group]) => [name, Object.fromEntries(group)]));
}
