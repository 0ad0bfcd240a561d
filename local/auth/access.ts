import { HttpError } from "../http/http-error";
import type { Workspace } from "../workspace/workspace";
import type { Scope } from "./token-store";

/** Who is asking. */
export interface Auth {
  readonly workspace: Workspace;
  /** For `pipe_stats_rt`. Never the token's value. */
  readonly token: { readonly id: string; readonly name: string };
  readonly scopes: readonly Scope[];
}

interface Resource {
  readonly kind: string;
  readonly name: string;
}

/** Whether the token has any of these scopes over the whole workspace. `ADMIN` has them all. */
export function hasScope(auth: Auth, ...anyOf: string[]): boolean {
  return auth.scopes.some(({ type, resource }) => resource === undefined && (type === "ADMIN" || anyOf.includes(type)));
}

/** Throws a 403 unless `hasScope`. */
export function requireScope(auth: Auth, ...anyOf: string[]): void {
  if (hasScope(auth, ...anyOf)) return;
  const wanted = [...new Set([...anyOf, "ADMIN"])].join(" or ");
  throw new HttpError(403, `Not enough permissions: token '${auth.token.name}' needs the scope ${wanted}.`);
}

function scopeOn(auth: Auth, { kind, name }: Resource, permission: "READ" | "APPEND"): Scope | undefined {
  if (kind !== "pipe" && kind !== "datasource") return undefined;
  const { pipes, datasources } = auth.workspace.live;
  const id = (kind === "pipe" ? pipes : datasources).get(name)?.id ?? name;
  const wanted = `${kind === "pipe" ? "PIPES" : "DATASOURCES"}:${permission}`;
  return auth.scopes.find(({ type, resource }) => type === wanted && (resource === name || resource === id));
}

/** Whether the token reads every row of the workspace. */
export function readsEverything(auth: Auth): boolean {
  return hasScope(auth, "WORKSPACE:READ_ALL");
}

/** The terms on which the token reads a pipe or a datasource. Throws a 403 if it does not. */
export function requireRead(auth: Auth, resource: Resource): Pick<Scope, "filter" | "fixedParams"> {
  const scope = readsEverything(auth) ? {} : scopeOn(auth, resource, "READ");
  if (scope) return scope;
  const { kind, name } = resource;
  const needed = `${kind === "pipe" ? "PIPES" : "DATASOURCES"}:READ:${name}`;
  throw new HttpError(403, `Not enough permissions for ${kind} '${name}', token needs ${needed} scope`);
}

export function canAppend(auth: Auth, datasourceName: string): boolean {
  return (
    hasScope(auth, "DATASOURCES:CREATE") ||
    scopeOn(auth, { kind: "datasource", name: datasourceName }, "APPEND") !== undefined
  );
}

/** Whether the token may know a resource's definition. */
export function canSee(auth: Auth, resource: Resource): boolean {
  if (hasScope(auth, "WORKSPACE:READ_ALL", "WORKSPACE:DEPLOY") || scopeOn(auth, resource, "READ")) return true;
  return resource.kind === "datasource" && canAppend(auth, resource.name);
}
