import type { ResourceKind, ResourceModel } from "../../../sdk/schema/model";
import { keyOf } from "../../../sdk/schema/project-model";
import type { Catalog, DeployedResource } from "../../workspace/catalog";
import type { Candidate } from "./read-project";

interface Permission {
  readonly resource_name: string;
  readonly resource_type: string;
  readonly permission: string;
}

export interface TokenChange {
  readonly token_name: string;
  readonly change_type: "created" | "modified" | "deleted";
  readonly permission_changes: {
    readonly added_permissions: readonly Permission[];
    readonly removed_permissions: readonly Permission[];
  };
}

export interface DataMovement {
  readonly datasource_name: string;
  readonly kind: "backfill_with_forward_query" | "backfill_with_mv_queries";
  readonly source_mv_name?: string;
}

type NameList = `${"new" | "changed" | "deleted"}_${"datasource" | "pipe" | "data_connector"}_names`;

/** What a deployment changes, as the API shows it. */
export interface Changes extends Readonly<Record<NameList, readonly string[]>> {
  readonly disconnected_data_source_names: readonly string[];
  readonly new_data_connector_ids: readonly string[];
  readonly token_changes: readonly TokenChange[];
  readonly data_movements: readonly DataMovement[];
}

/** The live resources that the project has no file for. */
export function deletedFrom(live: Catalog, candidates: readonly Candidate[]): DeployedResource[] {
  const kept = new Set(candidates.map(keyOf));
  return live.resources.filter((resource) => !kept.has(keyOf(resource)));
}

/** The changes that follow from the files alone; ids and data movements are left empty. */
export function changesOf(candidates: readonly Candidate[], deleted: readonly DeployedResource[]): Changes {
  const names = (state: Candidate["state"] | "deleted", kind: ResourceKind): string[] =>
    (state === "deleted" ? deleted : candidates.filter((candidate) => candidate.state === state))
      .flatMap((resource) => (resource.kind === kind ? [resource.name] : []))
      .sort();
  const before = [...candidates.flatMap(({ live }) => live ?? []), ...deleted].map(({ model }) => model);
  return {
    new_datasource_names: names("new", "datasource"),
    changed_datasource_names: names("changed", "datasource"),
    deleted_datasource_names: names("deleted", "datasource"),
    new_pipe_names: names("new", "pipe"),
    changed_pipe_names: names("changed", "pipe"),
    deleted_pipe_names: names("deleted", "pipe"),
    new_data_connector_names: names("new", "connection"),
    changed_data_connector_names: names("changed", "connection"),
    deleted_data_connector_names: names("deleted", "connection"),
    disconnected_data_source_names: candidates.filter(isDisconnected).map(({ name }) => name),
    new_data_connector_ids: [],
    token_changes: tokenChanges(grantsOf(before), grantsOf(candidates.map(({ model }) => model))),
    data_movements: [],
  };
}

export const NO_CHANGES: Changes = changesOf([], []);

function isDisconnected({ live, model }: Candidate): boolean {
  return live?.kind === "datasource" && model.kind === "datasource" && Boolean(live.model.source) && !model.source;
}

/** By token, then by a key that is equal for equal permissions. */
type Grants = Map<string, Map<string, Permission>>;

function grantsOf(resources: readonly ResourceModel[]): Grants {
  const grants: Grants = new Map();
  for (const resource of resources) {
    for (const { token, scope } of resource.kind === "connection" ? [] : resource.tokens) {
      const permission = { resource_name: resource.name, resource_type: resource.kind, permission: scope };
      grants.set(token, (grants.get(token) ?? new Map()).set(`${keyOf(resource)} ${scope}`, permission));
    }
  }
  return grants;
}

function tokenChanges(before: Grants, after: Grants): TokenChange[] {
  const only = (token: string, side: Grants, other: Grants): Permission[] =>
    [...(side.get(token) ?? [])].filter(([key]) => !other.get(token)?.has(key)).map(([, permission]) => permission);
  return [...new Set([...before.keys(), ...after.keys()])].sort().flatMap((token): TokenChange[] => {
    const [added, removed] = [only(token, after, before), only(token, before, after)];
    if (added.length + removed.length === 0) return [];
    return [
      {
        token_name: token,
        change_type: !before.has(token) ? "created" : after.has(token) ? "modified" : "deleted",
        permission_changes: { added_permissions: added, removed_permissions: removed },
      },
    ];
  });
}
