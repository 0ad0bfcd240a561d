import { randomUUID } from "node:crypto";
import { HttpError, messageOf } from "../http/http-error";
import type { Store } from "../storage/store";
import { timestamp } from "../workspace/stamps";

export type JobStatus = "waiting" | "working" | "cancelling" | "done" | "error" | "cancelled";
/** Fields of the job's kind, as the API shows them: `pipe_id`, `datasource`, `blocks`. */
export type JobDetails = Readonly<Record<string, unknown>>;

export interface Job {
  readonly id: string;
  readonly kind: string;
  readonly status: JobStatus;
  readonly cancellable: boolean;
  readonly createdAt: string;
  readonly updatedAt: string;
  readonly error?: string;
  readonly details: JobDetails;
}

export interface JobContext {
  readonly id: string;
  /** Aborted when the job is cancelled or the server closes. A job that then throws ends as `cancelled`. */
  readonly signal: AbortSignal;
  update(details: JobDetails): void;
}

export interface JobSpec {
  readonly kind: string;
  readonly details?: JobDetails;
  /** @default false */
  readonly cancellable?: boolean;
  /** What it returns is added to the details; what it throws becomes the job's `error`. */
  run(context: JobContext): Promise<JobDetails | undefined>;
}

const KEY_PREFIX = "job-";
const MAX_KEPT = 1000;

/** A workspace's background work. */
export class Jobs {
  /** Oldest first. */
  private readonly jobs = new Map<string, Job>();
  private readonly running = new Map<string, { readonly abort: AbortController; readonly finished: Promise<void> }>();

  constructor(private readonly store: Store) {
    const stored = store.keys(KEY_PREFIX).flatMap((key) => store.get<Job>(key) ?? []);
    for (const job of stored.sort((a, b) => a.createdAt.localeCompare(b.createdAt))) {
      this.jobs.set(job.id, job);
      if (isActive(job)) this.change(job.id, { status: "error", error: "The server stopped while the job ran." });
    }
  }

  /** Registers a job and runs it in the background. */
  start(spec: JobSpec): Job {
    const { kind, details = {}, cancellable = false } = spec;
    const now = timestamp();
    const job: Job = {
      id: randomUUID(),
      kind,
      status: "waiting",
      cancellable,
      createdAt: now,
      updatedAt: now,
      details,
    };
    this.save(job);
    const abort = new AbortController();
    const finished = Promise.resolve().then(() => this.run(job.id, spec, abort.signal));
    this.running.set(job.id, { abort, finished });
    this.forgetOldest();
    return job;
  }

  get(id: string): Job | undefined {
    return this.jobs.get(id);
  }

  /** Newest first. */
  list(): Job[] {
    return [...this.jobs.values()].reverse();
  }

  /** The job, once it has ended. */
  async finished(id: string): Promise<Job | undefined> {
    await this.running.get(id)?.finished;
    return this.get(id);
  }

  cancel(id: string): void {
    const job = this.get(id);
    if (!job || !isCancellable(job)) throw new HttpError(400, `Job ${id} is not in a cancellable status.`);
    this.change(id, { status: "cancelling" });
    this.running.get(id)?.abort.abort();
  }

  /** Asks every job to stop, and waits until it has. */
  async close(): Promise<void> {
    const running = [...this.running.values()];
    running.forEach(({ abort }) => abort.abort());
    await Promise.all(running.map(({ finished }) => finished));
  }

  private async run(id: string, spec: JobSpec, signal: AbortSignal): Promise<void> {
    const update = (details?: JobDetails): void => this.change(id, { details });
    try {
      signal.throwIfAborted();
      this.change(id, { status: "working" });
      this.change(id, { details: await spec.run({ id, signal, update }), status: "done" });
    } catch (error) {
      this.change(id, signal.aborted ? { status: "cancelled" } : { status: "error", error: messageOf(error) });
    } finally {
      this.running.delete(id);
    }
  }

  private change(id: string, change: Partial<Job>): void {
    const job = this.get(id);
    if (job) this.save({ ...job, ...change, details: { ...job.details, ...change.details }, updatedAt: timestamp() });
  }

  private save(job: Job): void {
    this.jobs.set(job.id, job);
    this.store.set(KEY_PREFIX + job.id, job);
  }

  private forgetOldest(): void {
    for (const job of this.jobs.values()) {
      if (this.jobs.size <= MAX_KEPT) return;
      if (isActive(job)) continue;
      this.jobs.delete(job.id);
      this.store.delete(KEY_PREFIX + job.id);
    }
  }
}

/** Whether the job has yet to end. */
export function isActive(job: Job): boolean {
  return job.status === "waiting" || job.status === "working" || job.status === "cancelling";
}

function isCancellable(job: Job): boolean {
  return job.cancellable && (job.status === "waiting" || job.status === "working");
}

/** A job as the API shows it. */
export function jobToJson(job: Job, origin: string): Record<string, unknown> {
  return {
    ...job.details,
    id: job.id,
    job_id: job.id,
    job_url: `${origin}/v0/jobs/${job.id}`,
    kind: job.kind,
    status: job.status,
    is_cancellable: isCancellable(job),
    created_at: job.createdAt,
    started_at: job.status === "waiting" ? null : job.createdAt,
    updated_at: job.updatedAt,
    ...(job.error !== undefined && { error: job.error }),
  };
}
