import { requireScope } from "../auth";
import { isMultipart } from "../http/body";
import { HttpError } from "../http/http-error";
import { json, type ApiRequest, type Reply, type Route } from "../http/route";
import type { Secret, Secrets } from "../workspace/secrets";

export const secretRoutes: readonly Route[] = [
  {
    method: "GET",
    path: "/v0/variables",
    handle: (request) => json({ variables: secretsOf(request).list().map(secretToJson) }),
  },
  { method: "POST", path: "/v0/variables", handle: create },
  {
    method: "GET",
    path: "/v0/variables/:name",
    handle: (request) => json(secretToJson(secretsOf(request).get(request.param("name")))),
  },
  { method: "PUT", path: "/v0/variables/:name", handle: update },
  { method: "DELETE", path: "/v0/variables/:name", handle: remove },
];

function secretsOf({ auth, workspace }: ApiRequest): Secrets {
  requireScope(auth, "ADMIN");
  return workspace.secrets;
}

async function create(request: ApiRequest): Promise<Reply> {
  const secrets = secretsOf(request);
  const form = await request.form();
  const name = form.get("name");
  if (name === null) throw new HttpError(400, "The parameter 'name' is required.");
  if ((form.get("type") ?? "secret") !== "secret") throw new HttpError(400, "The only type of variable is 'secret'.");
  return json(secretToJson(secrets.create(name, await valueOf(request))));
}

async function update(request: ApiRequest): Promise<Reply> {
  const secrets = secretsOf(request);
  return json(secretToJson(secrets.update(request.param("name"), await valueOf(request))));
}

function remove(request: ApiRequest): Reply {
  secretsOf(request).delete(request.param("name"));
  return json({ ok: true });
}

/** Unlike other parameters, an empty value is a value. */
async function valueOf(request: ApiRequest): Promise<string> {
  const posted = isMultipart(request.headers["content-type"])
    ? await request.multipart()
    : new URLSearchParams((await request.body()).toString());
  const value = posted.get("value") ?? request.query.get("value");
  if (typeof value !== "string") throw new HttpError(400, "The parameter 'value' is required.");
  return value;
}

/** The value is never given back. */
function secretToJson({ name, createdAt, updatedAt }: Secret): object {
  return {
    name,
    type: "secret",
    created_at: createdAt,
    updated_at: updatedAt,
    edited_by: "token: 'workspace admin token'",
  };
}
