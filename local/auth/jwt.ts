import { HttpError, messageOf } from "../http/http-error";
import type { Workspace } from "../workspace/workspace";
import type { Auth } from "./access";
import { adminToken, type Scope } from "./token-store";

const SCOPE_TYPES = ["PIPES:READ", "DATASOURCES:READ", "DATASOURCES:APPEND"];
const ALGORITHM = "HS256";

export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

const keyOf = (workspace: Workspace): Uint8Array => Buffer.from(adminToken(workspace));

/** A restriction that cannot be understood must refuse the token, never widen it. */
function scopeOf(claim: unknown, refuse: (reason: string) => never): Scope {
  const { type, resource, filter, fixed_params: fixed } = isRecord(claim) ? claim : refuse("a scope must be an object");
  if (typeof type !== "string" || !SCOPE_TYPES.includes(type))
    refuse(`the type of a scope is one of ${SCOPE_TYPES.join(", ")}`);
  if (typeof resource !== "string" || !resource) refuse("every scope needs a resource");
  if (filter && (typeof filter !== "string" || type !== "DATASOURCES:READ"))
    refuse("a filter is SQL text, on DATASOURCES:READ");
  const entries = Object.entries(isRecord(fixed) ? fixed : fixed ? refuse("fixed_params must be an object") : {});
  if (entries.length > 0 && type !== "PIPES:READ") refuse("fixed_params belong on PIPES:READ");
  return {
    type,
    resource,
    filter: typeof filter === "string" && filter ? filter : undefined,
    fixedParams: new Map(entries),
  };
}

/** The `scopes` claim of a JWT. */
export function scopesClaimed(claim: unknown, refuse: (reason: string) => never): Scope[] {
  return Array.isArray(claim) ? claim.map((scope) => scopeOf(scope, refuse)) : refuse("scopes must be a list");
}

const windows = new WeakMap<Workspace, { second: number; counts: Map<string, number> }>();

/** JWTs of one name share `limits.rps`. */
function throttle(workspace: Workspace, name: string, rps: number): void {
  const second = Math.floor(Date.now() / 1000);
  const current = windows.get(workspace);
  const counts = current?.second === second ? current.counts : new Map<string, number>();
  const count = (counts.get(name) ?? 0) + 1;
  windows.set(workspace, { second, counts: counts.set(name, count) });
  if (count <= rps) return;
  const headers = {
    "retry-after": "1",
    "x-ratelimit-limit": String(rps),
    "x-ratelimit-remaining": "0",
    "x-ratelimit-reset": "1",
  };
  throw new HttpError(429, `Too many requests: token '${name}' allows ${rps} a second.`, { headers });
}

/** Checks a JWT's signature, expiry and rate limit. */
export async function authenticateJwt(workspace: Workspace, jwt: string): Promise<Auth> {
  const refuse = (reason: string): never => {
    throw new HttpError(403, `Invalid authentication token: ${reason}.`);
  };
  const { jwtVerify } = await import("jose");
  const { payload } = await jwtVerify(jwt, keyOf(workspace), {
    algorithms: [ALGORITHM],
    requiredClaims: ["exp"],
  }).catch((error: { code?: string }) =>
    refuse(error.code === "ERR_JWT_EXPIRED" ? "the JWT has expired" : messageOf(error)),
  );
  const name = typeof payload.name === "string" ? payload.name : refuse("the JWT has no name");
  const scopes = scopesClaimed(payload.scopes, refuse);
  const rps = isRecord(payload.limits) ? Number(payload.limits.rps) : 0;
  if (rps > 0) throttle(workspace, name, rps);
  return { workspace, token: { id: name, name }, scopes };
}

export async function signJwt(workspace: Workspace, claims: Readonly<Record<string, unknown>>): Promise<string> {
  const { SignJWT } = await import("jose");
  return new SignJWT({ workspace_id: workspace.id, ...claims })
    .setProtectedHeader({ alg: ALGORITHM, typ: "JWT" })
    .sign(keyOf(workspace));
}
