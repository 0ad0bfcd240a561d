import { outputNodeOf } from "../../../sdk/schema/project-model";
import { canAppend, canSee, requireScope } from "../../auth";
import { HttpError } from "../../http/http-error";
import { type ApiRequest, json, type Reply } from "../../http/route";
import { jobToJson } from "../../jobs/jobs";
import { option, queryInputOf } from "../../query/query-params";
import { type DeployedPipe, find, nodeId } from "../../workspace/catalog";
import { columnsOf } from "../scratch";
import { choiceOf, MANAGE_SCOPE, requireDatasource } from "../target";
import { checkCopy, startCopy } from "./copy";
import { activeJobsOf, cronOf, setPaused } from "./schedules";
import { startSink } from "./sink";
import { withPipeSql } from "./with-pipe-sql";

function requirePipe(request: ApiRequest): DeployedPipe {
  const pipe = find(request.workspace.live.pipes, request.param("name"));
  if (!pipe) throw new HttpError(404, `Pipe "${request.param("name")}" not found.`);
  return pipe;
}

function notA(kind: "copy" | "sink", pipe: DeployedPipe): HttpError {
  return new HttpError(400, `Pipe "${pipe.name}" is not a ${kind} pipe.`);
}

/** `POST /v0/pipes/:name/copy` */
export async function postCopy(request: ApiRequest): Promise<Reply> {
  const { auth, workspace } = request;
  const pipe = requirePipe(request);
  const { role } = pipe.model;
  if (role.kind !== "copy") throw notA("copy", pipe);
  const input = await queryInputOf(request, false);
  const usual = role.mode ?? "append";
  const mode = choiceOf(new URLSearchParams({ _mode: option(input, "_mode") ?? usual }), "_mode", [
    "append",
    "replace",
  ]);
  const granted = canSee(auth, pipe) && canAppend(auth, role.datasource) && (mode === "append" || mode === usual);
  if (!granted) requireScope(auth, MANAGE_SCOPE);
  const target = requireDatasource(workspace.live, role.datasource);
  const copy = { pipe, target, mode, parameters: input.params };
  await checkCopy(workspace, copy);
  const node = outputNodeOf(pipe.model);
  return json({
    id: node && nodeId(pipe, node),
    name: node?.name,
    sql: node?.sql,
    node_type: "copy",
    tags: { copy_target_datasource: target.id },
    job: jobToJson(startCopy(workspace, copy), request.origin),
  });
}

/** `POST /v0/pipes/:name/copy/pause`, `resume` and `cancel`. Cancelling also pauses the schedule. */
export function postScheduleAction(request: ApiRequest): Reply {
  const { auth, workspace } = request;
  requireScope(auth, MANAGE_SCOPE);
  const pipe = requirePipe(request);
  if (pipe.model.role.kind !== "copy") throw notA("copy", pipe);
  const [action, cron] = [request.param("action"), cronOf(pipe)];
  if (cron === undefined && action !== "cancel") throw new HttpError(404, `Pipe "${pipe.name}" is not scheduled.`);
  if (cron !== undefined) setPaused(workspace, pipe, action !== "resume");
  const cancelled =
    action === "cancel" ? activeJobsOf(workspace, pipe).filter(({ status }) => status !== "cancelling") : [];
  cancelled.forEach(({ id }) => workspace.jobs.cancel(id));
  return json({
    id: pipe.id,
    name: pipe.name,
    type: "copy",
    ...(cron && { schedule: { cron, timezone: "Etc/UTC", status: action === "resume" ? "running" : "paused" } }),
    ...(action === "cancel" && {
      cancelled_jobs: cancelled.map((job) => jobToJson(workspace.jobs.get(job.id) ?? job, request.origin)),
      not_cancelled_jobs: [],
    }),
  });
}

/** `POST /v0/pipes/:name/sink` */
export async function postSink(request: ApiRequest): Promise<Reply> {
  const { auth, workspace } = request;
  const pipe = requirePipe(request);
  if (!canSee(auth, pipe)) requireScope(auth, MANAGE_SCOPE);
  if (pipe.model.role.kind !== "sink") throw notA("sink", pipe);
  const { params: parameters } = await queryInputOf(request, false);
  // Bad parameters are refused here, before there is a job.
  await withPipeSql(workspace, pipe, parameters, (sql) => columnsOf(workspace, sql));
  return json({ id: pipe.id, name: pipe.name, job: jobToJson(startSink(workspace, pipe, parameters), request.origin) });
}
