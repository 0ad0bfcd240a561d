import { adminToken, hasScope, requireScope } from "../auth";
import { HttpError } from "../http/http-error";
import { json, type ApiRequest, type Reply, type Route } from "../http/route";
import type { Workspace } from "../workspace/workspace";

/** The one user, and the one organisation, of a local server. */
export const USER = { id: "00000000-0000-4000-8000-000000000001", email: "local_testing@tinybird.co" };
const ORGANIZATION = { id: "00000000-0000-4000-8000-000000000002", name: "Local" };
const NAME = /^[A-Za-z_]\w{0,127}$/;

export const workspaceRoutes: readonly Route[] = [
  { method: "GET", path: /^\/v[01]\/workspace$/, handle: current },
  { method: "GET", path: /^\/v[01]\/user\/workspaces$/, handle: list },
  { method: "POST", path: /^\/v[01]\/workspaces$/, handle: create },
  {
    method: "GET",
    path: /^\/v[01]\/workspaces\/(?<id>[^/]+)$/,
    handle: (request) => json(withToken(workspaceOf(request))),
  },
  { method: "DELETE", path: /^\/v[01]\/workspaces\/(?<id>[^/]+)$/, handle: remove },
];

/** What every listing says of a workspace or a branch. */
export function workspaceToJson({ record }: Workspace): object {
  const { id, name, main = null, createdAt } = record;
  return { id, name, main, is_branch: main !== null, is_forward: true, version: "forward", created_at: createdAt };
}

/** The same, with its admin token. */
export function withToken(workspace: Workspace): object {
  return { ...workspaceToJson(workspace), token: adminToken(workspace), role: "admin", plan: "local" };
}

function current({ auth, workspace }: ApiRequest): Reply {
  const scope = hasScope(auth, "ADMIN") ? "admin" : "user";
  return json({
    ...workspaceToJson(workspace),
    scope,
    user_id: USER.id,
    user_email: USER.email,
    organization: ORGANIZATION,
  });
}

/** The default workspace's admin token stands for the user, and reaches every workspace. Another reaches its own. */
function reachable({ auth, workspace, server: { workspaces } }: ApiRequest): Workspace[] {
  requireScope(auth, "ADMIN");
  return workspace === workspaces.default ? workspaces.all() : [workspace, ...workspaces.branchesOf(workspace)];
}

function list(request: ApiRequest): Reply {
  const { query, workspace } = request;
  const only = query.get("only_environments") === "true";
  const branches = only || query.get("with_environments") === "true";
  const wanted = (other: Workspace): boolean =>
    other.record.main === undefined ? !only : branches || other === workspace;
  const workspaces = reachable(request).filter(wanted).map(withToken);
  return json({ id: workspace.id, name: workspace.name, organization_id: ORGANIZATION.id, workspaces });
}

function workspaceOf(request: ApiRequest): Workspace {
  const id = request.param("id");
  const workspace = reachable(request).find((other) => other.id === id || (other.name === id && !other.record.main));
  if (!workspace) throw new HttpError(404, `Workspace '${id}' not found.`);
  return workspace;
}

async function create(request: ApiRequest): Promise<Reply> {
  const { workspaces } = request.server;
  requireScope(request.auth, "ADMIN");
  if (request.workspace !== workspaces.default)
    throw new HttpError(403, "Creating a workspace needs the user token of /tokens.");
  const name = (await request.form()).get("name") ?? "";
  if (!NAME.test(name)) {
    throw new HttpError(
      400,
      `Invalid workspace name '${name}'. Use letters, digits and underscores, and no digit first.`,
    );
  }
  if (workspaces.namesUnder(undefined).includes(name))
    throw new HttpError(409, `A workspace named '${name}' already exists.`);
  return json(withToken(await workspaces.create({ name })));
}

async function remove(request: ApiRequest): Promise<Reply> {
  const { workspaces } = request.server;
  const workspace = workspaceOf(request);
  const form = await request.form();
  if (workspace === workspaces.default) throw new HttpError(400, "The default workspace cannot be deleted.");
  const confirmation = form.get("hard_delete_confirmation") ?? form.get("confirmation");
  if (confirmation !== "yes" && confirmation !== workspace.name) {
    throw new HttpError(400, `To delete the workspace and its rows, send confirmation=${workspace.name}.`);
  }
  await workspaces.delete(workspace);
  return json({ response: "Workspace deleted" });
}
