import { type Job, jobToJson } from "../jobs/jobs";

/** The reply to a request that started a job. */
export function jobReply(job: Job, origin: string): Record<string, unknown> {
  const details = jobToJson(job, origin);
  return { id: job.id, job_id: job.id, job_url: details.job_url, status: job.status, job: details };
}
