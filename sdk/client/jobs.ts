import { encodeParams } from "./encode-params";
import type { JobFilter, JobOptions, QueryOptions } from "./options";
import type { Job } from "./results";
import { sleep } from "./runtime";
import { asTinybirdError, failure } from "./tinybird-error";
import { request, type Settings } from "./transport";

const DEFAULT_JOB_TIMEOUT = 600_000;
const FIRST_POLL = 50;
const SLOWEST_POLL = 2000;

export interface JobsNamespace {
  get(id: string, options?: QueryOptions): Promise<Job>;
  /** Tinybird keeps jobs for 48 hours, and lists at most 100. */
  list(filter?: JobFilter, options?: QueryOptions): Promise<Job[]>;
  cancel(id: string, options?: QueryOptions): Promise<Job>;
  /** Resolves when the job is done, and rejects when it fails or is cancelled. */
  wait(id: string, options?: Omit<JobOptions, "wait">): Promise<Job>;
}

const getJob = async (settings: Settings, id: string): Promise<Job> =>
  request(settings, { path: `/v0/jobs/${encodeURIComponent(id)}` });

/** Polls a job to its end. Whatever stops the wait, the job may have written by then, and the error holds it. */
export async function waitForJob(settings: Settings<JobOptions>, job: Job): Promise<Job> {
  const deadline = Date.now() + ((settings.jobTimeout ?? DEFAULT_JOB_TIMEOUT) || Infinity);
  try {
    for (let pause = FIRST_POLL; ; pause = Math.min(pause * 2, SLOWEST_POLL)) {
      job = await getJob(settings, job.id);
      const state = `Job ${job.id}: ${job.error || job.status}`;
      if (job.status === "done") return job;
      if (job.status === "error" || job.status === "cancelled") throw failure("job", state);
      if (Date.now() >= deadline) throw failure("timeout", state);
      await sleep(Math.min(pause, deadline - Date.now()), settings.signal);
    }
  } catch (error) {
    throw Object.assign(asTinybirdError(error), { job, mayHaveWritten: true });
  }
}

export function createJobs(settingsFor: (options?: object) => Settings): JobsNamespace {
  return {
    get: (id, options) => getJob(settingsFor(options), id),
    list: async (filter, options) =>
      (await request<{ jobs: Job[] }>(settingsFor(options), { path: `/v0/jobs?${encodeParams(filter)}` })).jobs,
    cancel: async (id, options) =>
      request(settingsFor(options), { path: `/v0/jobs/${encodeURIComponent(id)}/cancel`, body: "", writes: true }),
    wait: (id, options) => waitForJob(settingsFor(options), { id } as Job),
  };
}
