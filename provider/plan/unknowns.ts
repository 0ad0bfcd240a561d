import type { ProjectModel, ResourceModel } from "../../sdk/schema/model";
import { UNKNOWN_VALUE } from "../../sdk/schema/placeholder";
import { keyOf, projectOf, resourcesOf } from "../../sdk/schema/project-model";

/** The desired project with live's value standing in for each unknown one. */
export interface Settled {
  readonly project: ProjectModel;
  /** By key, the fields that are decided at apply. */
  readonly undecided: ReadonlyMap<string, readonly string[]>;
}

type Tree = Readonly<Record<string, unknown>>;

function isTree(value: unknown): value is Tree {
  return typeof value === "object" && value !== null;
}

/** Whether any text in a value waits for another resource. */
export function holdsUnknown(value: unknown): boolean {
  if (typeof value === "string") return value.includes(UNKNOWN_VALUE);
  return isTree(value) && Object.values(value).some(holdsUnknown);
}

function identityOf(item: unknown): unknown {
  return isTree(item) ? (item.name ?? item.token) : item;
}

/** An item whose very name is unknown may turn out to be any of the live ones, so none of those counts as removed. */
function settleList(live: readonly unknown[], desired: readonly unknown[], path: string, found: string[]): unknown[] {
  const counterparts = new Map(live.map((item) => [identityOf(item), item]));
  const named = desired.filter((item) => !holdsUnknown(identityOf(item)));
  const settled = named.map((item) =>
    settle(counterparts.get(identityOf(item)), item, `${path}.${identityOf(item)}`, found),
  );
  if (named.length === desired.length) return settled;
  found.push(path);
  const byIdentity = new Map(named.map((item, at) => [identityOf(item), settled[at]]));
  const fresh = settled.filter((item) => !counterparts.has(identityOf(item)));
  return [...live.map((item) => byIdentity.get(identityOf(item)) ?? item), ...fresh];
}

function settle(live: unknown, desired: unknown, path: string, found: string[]): unknown {
  if (!holdsUnknown(desired)) return desired;
  if (Array.isArray(desired)) return settleList(Array.isArray(live) ? live : [], desired, path, found);
  if (!isTree(desired)) {
    found.push(path);
    return live ?? desired;
  }
  const field = ([name, value]: [string, unknown]): [string, unknown] => {
    const before = isTree(live) && Object.hasOwn(live, name) ? live[name] : undefined;
    return [name, settle(before, value, path ? `${path}.${name}` : name, found)];
  };
  return Object.fromEntries(Object.entries(desired).map(field));
}

/** Makes sure that nothing unknown reads as a change to something else, or as a removal. */
export function settleUnknowns(live: ProjectModel, desired: ProjectModel): Settled {
  const before = new Map(resourcesOf(live).map((resource) => [keyOf(resource), resource]));
  const undecided = new Map<string, string[]>();
  const resources = resourcesOf(desired).map((resource) => {
    const counterpart = before.get(keyOf(resource));
    before.delete(keyOf(resource));
    const found: string[] = [];
    const settled = counterpart === resource ? resource : (settle(counterpart, resource, "", found) as ResourceModel);
    if (found.length > 0) undecided.set(keyOf(resource), found);
    return settled;
  });
  if (undecided.size === 0) return { project: desired, undecided };
  const unnamedKinds = new Set(resources.filter(({ name }) => holdsUnknown(name)).map(({ kind }) => kind));
  const maybeKept = [...before.values()].filter(({ kind }) => unnamedKinds.has(kind));
  return { project: projectOf([...resources, ...maybeKept], desired.tokens), undecided };
}
