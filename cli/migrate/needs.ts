import type { ResourceModel } from "../../sdk/schema/model";
import { connectionOf, keyOf } from "../../sdk/schema/project-model";
import { pipeDependencies } from "../../sdk/schema/sql/table-references";

/** Something that a resource refers to. */
export interface Need {
  readonly name: string;
  /** The keys of the resources that would meet it. */
  readonly keys: readonly string[];
}

function need(name: string, ...kinds: string[]): Need {
  return { name, keys: kinds.map((kind) => keyOf({ kind, name })) };
}

/** The datasources and pipes that a resource's SQL reads. Those of other databases are no project's. */
export function tablesNeeded(resource: ResourceModel): Need[] {
  const names = resource.kind === "pipe" ? pipeDependencies(resource) : [];
  return names.filter((name) => !name.includes(".")).map((name) => need(name, "datasource", "pipe"));
}

/** The connection and the target that a resource names. */
export function linksNeeded(resource: ResourceModel): Need[] {
  const connection = connectionOf(resource);
  const target = resource.kind === "pipe" && "datasource" in resource.role ? resource.role.datasource : undefined;
  return [...(connection ? [need(connection, "connection")] : []), ...(target ? [need(target, "datasource")] : [])];
}

/** What some resources refer to and do not hold. */
export function unmetNeeds(resources: readonly ResourceModel[]): Need[] {
  const keys = new Set(resources.map(keyOf));
  const all = resources.flatMap((resource) => [...linksNeeded(resource), ...tablesNeeded(resource)]);
  return all.filter((other) => !other.keys.some((key) => keys.has(key)));
}
