import { randomBytes, randomUUID } from "node:crypto";
import { HttpError } from "../http/http-error";
import type { Catalog } from "../workspace/catalog";
import type { Workspace } from "../workspace/workspace";

export interface Scope {
  /** `ADMIN`, `PIPES:READ` */
  readonly type: string;
  /** The name or id of a pipe or a datasource. */
  readonly resource?: string;
  /** In a JWT: the rows of the datasource that may be read. */
  readonly filter?: string;
  /** In a JWT: parameters of the pipe that the caller cannot change. */
  readonly fixedParams?: ReadonlyMap<string, unknown>;
}

export interface StaticToken {
  readonly id: string;
  readonly name: string;
  readonly description: string;
  readonly value: string;
  /** The workspace's own admin token, one made through the API, or one that `TOKEN` lines made. */
  readonly origin: "workspace" | "api" | "deployment";
  /** Its scopes over the whole workspace. Those on resources are read from the live deployment. */
  readonly scopes: readonly string[];
}

const KEY = "tokens";
const ADMIN_TOKEN_NAME = "workspace admin token";
const SECRET_BYTES = 32;

/** Like Tinybird's, a value says which workspace it belongs to. */
export function newValue(workspace: Workspace, id: string): string {
  const claims = Buffer.from(JSON.stringify({ u: workspace.id, id, host: "local" })).toString("base64url");
  return `p.${claims}.${randomBytes(SECRET_BYTES).toString("base64url")}`;
}

export function newToken(workspace: Workspace, fields: Omit<StaticToken, "id" | "value">): StaticToken {
  const id = randomUUID();
  return { ...fields, id, value: newValue(workspace, id) };
}

export function tokensOf(workspace: Workspace): readonly StaticToken[] {
  return workspace.store.get<readonly StaticToken[]>(KEY) ?? [];
}

export function saveTokens(workspace: Workspace, tokens: readonly StaticToken[]): void {
  workspace.store.set(KEY, tokens);
}

const grantsByCatalog = new WeakMap<Catalog, ReadonlyMap<string, readonly Scope[]>>();

/** What a deployment's `TOKEN` lines grant, by token name. */
export function grantsOf(catalog: Catalog): ReadonlyMap<string, readonly Scope[]> {
  const known = grantsByCatalog.get(catalog);
  if (known) return known;
  const grants = new Map<string, Scope[]>();
  for (const { kind, name, tokens } of [...catalog.project.datasources, ...catalog.project.pipes]) {
    for (const { token, scope } of tokens) {
      const scopes = grants.get(token) ?? [];
      scopes.push({ type: `${kind === "pipe" ? "PIPES" : "DATASOURCES"}:${scope}`, resource: name });
      grants.set(token, scopes);
    }
  }
  grantsByCatalog.set(catalog, grants);
  return grants;
}

/** Everything that a static token may do now. */
export function scopesOf(workspace: Workspace, token: StaticToken): Scope[] {
  return [...token.scopes.map((type) => ({ type })), ...(grantsOf(workspace.live).get(token.name) ?? [])];
}

/** Makes the tokens that the live deployment names and drops those it no longer does. The others keep their values. */
export function syncTokens(workspace: Workspace): void {
  const before = tokensOf(workspace);
  const grants = grantsOf(workspace.live);
  const tokens = before.filter(({ origin, name }) => origin !== "deployment" || grants.has(name));
  if (!tokens.some(({ origin }) => origin === "workspace")) {
    tokens.unshift(
      newToken(workspace, { name: ADMIN_TOKEN_NAME, description: "", origin: "workspace", scopes: ["ADMIN"] }),
    );
  }
  const names = new Set(tokens.map(({ name }) => name));
  for (const name of grants.keys()) {
    if (!names.has(name)) tokens.push(newToken(workspace, { name, description: "", origin: "deployment", scopes: [] }));
  }
  if (tokens.length !== before.length || tokens.some((token, at) => token !== before[at]))
    saveTokens(workspace, tokens);
}

/** Gives a new branch its parent's tokens: the same names and scopes, with values of their own. */
export function inheritTokens(parent: Workspace, branch: Workspace): void {
  const inherited = tokensOf(parent).filter(({ origin }) => origin !== "deployment");
  saveTokens(
    branch,
    inherited.map((token) => newToken(branch, token)),
  );
}

/** The value of the workspace admin token, which is also the key that signs JWTs. */
export function adminToken(workspace: Workspace): string {
  const token = tokensOf(workspace).find(({ origin }) => origin === "workspace");
  if (!token) throw new HttpError(404, `Workspace '${workspace.name}' is not ready.`);
  return token.value;
}
