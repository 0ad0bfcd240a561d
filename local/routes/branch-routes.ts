import { randomUUID } from "node:crypto";
import { requireScope } from "../auth";
import { HttpError, notSupported } from "../http/http-error";
import { json, type ApiRequest, type Reply, type Route } from "../http/route";
import { jobToJson } from "../jobs/jobs";
import { fillBranch } from "../workspace/branch";
import type { Workspace } from "../workspace/workspace";
import { USER, withToken, workspaceToJson } from "./workspace-routes";

const NAME = /^\w{1,128}$/;
/** What older clients send. */
const RETIRED_OPTIONS = ["last_partition", "all_partitions", "ignore_datasources"];
const ONE_BRANCH = /^\/v[01]\/environments\/(?<name>[^/]+)$/;

export const branchRoutes: readonly Route[] = [
  { method: "GET", path: /^\/v[01]\/environments$/, handle: list },
  { method: "POST", path: /^\/v[01]\/environments$/, handle: create },
  { method: "GET", path: ONE_BRANCH, handle: detail },
  { method: "DELETE", path: ONE_BRANCH, handle: remove },
];

/** A branch's token reaches that branch alone. */
function branchesOf({ auth, server, workspace }: ApiRequest): Workspace[] {
  requireScope(auth, "ADMIN");
  return workspace.record.main === undefined ? server.workspaces.branchesOf(workspace) : [workspace];
}

function list(request: ApiRequest): Reply {
  const environments = branchesOf(request).map((branch) => ({
    ...workspaceToJson(branch),
    owner: USER.id,
    members: [USER],
  }));
  return json({ environments });
}

function detail(request: ApiRequest): Reply {
  const wanted = request.param("name");
  const branch = branchesOf(request).find(({ id, name }) => id === wanted || name === wanted);
  if (!branch) throw new HttpError(404, `Branch '${wanted}' not found.`);
  return json(request.query.get("with_token") === "true" ? withToken(branch) : workspaceToJson(branch));
}

async function remove(request: ApiRequest): Promise<Reply> {
  const branch = branchesOf(request).find(({ id }) => id === request.param("name"));
  if (!branch) throw new HttpError(404, `There is no branch with the id '${request.param("name")}'.`);
  await request.server.workspaces.delete(branch);
  return json({ response: "Branch deleted" });
}

async function create(request: ApiRequest): Promise<Reply> {
  const { auth, server, workspace: parent } = request;
  requireScope(auth, "ADMIN");
  if (parent.record.main !== undefined)
    throw new HttpError(403, "A branch cannot have branches. Use the main workspace's token.");
  const form = await request.form();
  const [name, data] = [form.get("name") ?? "", form.get("data")];
  if (!NAME.test(name) || name === "main") {
    throw new HttpError(400, `Invalid branch name '${name}'. Use letters, digits and underscores; 'main' is reserved.`);
  }
  if (data !== null && data !== "last_partition") throw notSupported(`data=${data}`, "Use data=last_partition.");
  const retired = RETIRED_OPTIONS.find((option) => form.has(option));
  if (retired)
    throw notSupported(`The option ${retired}`, "Use data=last_partition, or no option for an empty branch.");
  const taken = server.workspaces.namesUnder(parent.id);
  const { maxBranches } = server.behaviour;
  if (taken.includes(name)) throw new HttpError(409, `A branch named '${name}' already exists.`);
  if (taken.length >= maxBranches) {
    throw new HttpError(400, `The workspace has reached its limit of ${maxBranches} branches. Delete one first.`);
  }

  const id = randomUUID();
  const created = server.workspaces.create({ id, name, main: parent.id }, (branch) =>
    fillBranch(parent, branch, data !== null),
  );
  const job = parent.jobs.start({
    kind: "create_branch",
    details: { branch_id: id },
    run: () => created.then(() => undefined),
  });
  // Answering only now spares clients their first pause between polls, and a lost reply leaves a branch that can be found.
  return json({ job: jobToJson((await parent.jobs.finished(job.id)) ?? job, request.origin), workspace: { id, name } });
}
