import { requireScope } from "../auth";
import { HttpError, notSupported } from "../http/http-error";
import { json, type ApiRequest, type Reply, type Route } from "../http/route";
import { jobToJson, type Job } from "../jobs/jobs";
import { timestamp } from "../workspace/stamps";

const MAX_LISTED = 100;
const LISTED_FOR_MS = 48 * 60 * 60 * 1000;
const FILTERS = ["kind", "status", "pipe_id", "pipe_name"];

export const jobRoutes: readonly Route[] = [
  { method: "GET", path: "/v0/jobs", handle: list },
  // Whoever started a job may follow it: its id cannot be guessed.
  { method: "GET", path: "/v0/jobs/:id", handle: (request) => json(jobToJson(jobOf(request), request.origin)) },
  { method: "POST", path: "/v0/jobs/:id/cancel", handle: cancel },
  {
    method: "POST",
    path: "/v0/jobs/:id/retry",
    handle: () => Promise.reject(notSupported("Retrying a job", "Send its request again.")),
  },
];

function jobOf({ workspace, param }: ApiRequest): Job {
  const job = workspace.jobs.get(param("id"));
  if (!job) throw new HttpError(404, `Job ${param("id")} not found.`);
  return job;
}

function list({ auth, workspace, query, origin }: ApiRequest): Reply {
  requireScope(auth, "WORKSPACE:DEPLOY", "WORKSPACE:READ_ALL", "DATASOURCES:CREATE");
  const after = momentOf(query, "created_after") ?? timestamp(new Date(Date.now() - LISTED_FOR_MS));
  const before = momentOf(query, "created_before");
  const jobs = workspace.jobs
    .list()
    .filter(({ createdAt }) => createdAt >= after && (before === undefined || createdAt <= before))
    .map((job) => jobToJson(job, origin))
    .filter((job) => FILTERS.every((field) => !query.get(field) || job[field] === query.get(field)));
  return json({ jobs: jobs.slice(0, MAX_LISTED) });
}

function momentOf(query: URLSearchParams, name: string): string | undefined {
  const value = query.get(name);
  if (!value) return undefined;
  const date = new Date(value);
  if (Number.isNaN(date.getTime())) throw new HttpError(400, `The parameter '${name}' must be an ISO 8601 date.`);
  return timestamp(date);
}

function cancel(request: ApiRequest): Reply {
  requireScope(request.auth, "DATASOURCES:CREATE");
  request.workspace.jobs.cancel(jobOf(request).id);
  return json(jobToJson(jobOf(request), request.origin));
}
