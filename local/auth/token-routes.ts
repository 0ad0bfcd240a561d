import { HttpError } from "../http/http-error";
import { json, type ApiRequest, type Reply, type Route } from "../http/route";
import { find } from "../workspace/catalog";
import { hasScope, requireScope } from "./access";
import { isRecord, scopesClaimed, signJwt } from "./jwt";
import { grantsOf, newToken, newValue, saveTokens, scopesOf, tokensOf, type StaticToken } from "./token-store";

const WORKSPACE_SCOPES = [
  "ADMIN",
  "TOKENS",
  "WORKSPACE:READ_ALL",
  "WORKSPACE:DEPLOY",
  "ORG_DATASOURCES:READ",
  "DATASOURCES:CREATE",
];
const RESOURCE_SCOPE = /^(?:PIPES|DATASOURCES):\w+:/;

const onlyByDeployment = (action: string): HttpError =>
  new HttpError(
    403,
    `${action} a resource-scoped token can only be done via deployments: edit the TOKEN lines of the datafiles.`,
  );

function badRequest(reason: string): never {
  throw new HttpError(400, `Invalid token request: ${reason}.`);
}

function toJson({ workspace }: ApiRequest, token: StaticToken): object {
  const { id, name, description, value } = token;
  return { id, name, description, token: value, scopes: scopesOf(workspace, token), host: "local" };
}

/** A token that manages tokens does not get to see, or make, an admin's. */
function visibleTokens({ auth, workspace }: ApiRequest): readonly StaticToken[] {
  requireScope(auth, "TOKENS");
  return tokensOf(workspace).filter(({ scopes }) => hasScope(auth) || !scopes.includes("ADMIN"));
}

/** As on Tinybird, an unknown token is a 403. */
function requested(request: ApiRequest): StaticToken {
  const wanted = request.param("token");
  const token = visibleTokens(request).find(({ id, name, value }) => [id, name, value].includes(wanted));
  if (!token) throw new HttpError(403, "The token does not exist, or there are not enough permissions to get it.");
  return token;
}

function scopesIn({ auth }: ApiRequest, form: URLSearchParams): string[] {
  const scopes = [...new Set(form.getAll("scope"))];
  if (scopes.some((scope) => RESOURCE_SCOPE.test(scope))) throw onlyByDeployment("Creating or changing");
  const unknown = scopes.find((scope) => !WORKSPACE_SCOPES.includes(scope));
  if (unknown) badRequest(`'${unknown}' is not a scope; use ${WORKSPACE_SCOPES.join(", ")}`);
  if (scopes.includes("ADMIN")) requireScope(auth);
  return scopes;
}

function save(request: ApiRequest, token: StaticToken): Reply {
  const tokens = tokensOf(request.workspace);
  if (tokens.some(({ id, name }) => name === token.name && id !== token.id))
    badRequest(`a token named '${token.name}' already exists`);
  const at = tokens.findIndex(({ id }) => id === token.id);
  saveTokens(request.workspace, at < 0 ? [...tokens, token] : tokens.with(at, token));
  return json(toJson(request, token));
}

async function mintJwt(request: ApiRequest, expiry: string): Promise<Reply> {
  const body: unknown = await request
    .body()
    .then((bytes) => JSON.parse(bytes.toString()))
    .catch(() => undefined);
  if (!isRecord(body)) badRequest("the body must be a JSON object with scopes");
  if (!/^\d+$/.test(expiry)) badRequest("expiration_time is in Unix seconds");
  const name = request.query.get("name") || body.name;
  if (typeof name !== "string" || !name) badRequest("a token needs a name");
  const { pipes, datasources } = request.workspace.live;
  for (const { type, resource = "" } of scopesClaimed(body.scopes, badRequest)) {
    const exists =
      type === "PIPES:READ"
        ? find(pipes, resource)
        : (find(datasources, resource) ?? request.workspace.shared().get(resource));
    if (!exists) badRequest(`the resource '${resource}' of ${type} does not exist`);
  }
  const claims = { name, exp: Number(expiry), scopes: body.scopes, limits: body.limits ?? undefined };
  return json({ ...claims, token: await signJwt(request.workspace, claims) });
}

async function create(request: ApiRequest): Promise<Reply> {
  requireScope(request.auth, "TOKENS");
  const expiry = request.query.get("expiration_time");
  if (expiry) return mintJwt(request, expiry);
  const form = await request.form();
  const name = form.get("name") ?? badRequest("a token needs a name");
  const fields = { name, description: form.get("description") ?? "", scopes: scopesIn(request, form) };
  return save(request, newToken(request.workspace, { ...fields, origin: "api" }));
}

async function update(request: ApiRequest): Promise<Reply> {
  const form = await request.form();
  const token = requested(request);
  const name = form.get("name") ?? token.name;
  const isInDatafiles = grantsOf(request.workspace.live).has(token.name);
  if (token.origin === "deployment" || (isInDatafiles && name !== token.name)) throw onlyByDeployment("Changing");
  const scopes = form.has("scope") ? scopesIn(request, form) : token.scopes;
  if (token.origin === "workspace" && !scopes.includes("ADMIN"))
    throw new HttpError(403, "The workspace admin token cannot lose the ADMIN scope.");
  return save(request, { ...token, name, scopes, description: form.get("description") ?? token.description });
}

function refresh(request: ApiRequest): Reply {
  const token = requested(request);
  return save(request, { ...token, value: newValue(request.workspace, token.id) });
}

function remove(request: ApiRequest): Reply {
  const token = requested(request);
  if (token.origin === "workspace")
    throw new HttpError(403, "The workspace admin token cannot be deleted. Refresh it instead.");
  if (grantsOf(request.workspace.live).has(token.name)) throw onlyByDeployment("Deleting");
  saveTokens(
    request.workspace,
    tokensOf(request.workspace).filter((other) => other !== token),
  );
  return json({ ok: true });
}

export const tokenRoutes: readonly Route[] = [
  {
    method: "GET",
    path: "/v0/tokens",
    handle: (request) => json({ tokens: visibleTokens(request).map((token) => toJson(request, token)) }),
  },
  { method: "POST", path: "/v0/tokens", handle: create },
  { method: "GET", path: "/v0/tokens/:token", handle: (request) => json(toJson(request, requested(request))) },
  { method: "PUT", path: "/v0/tokens/:token", handle: update },
  { method: "DELETE", path: "/v0/tokens/:token", handle: remove },
  { method: "POST", path: "/v0/tokens/:token/refresh", handle: refresh },
];
