import type { IngestResult, Job } from "./results";

/**
 * - `invalid`: the client refused the call or a row before sending it.
 * - `http`: Tinybird answered with an error.
 * - `network`, `timeout`, `aborted`: no whole answer came.
 * - `quarantine`: Tinybird set some rows aside and stored the others.
 * - `precision`: a result holds an integer that a `number` would round.
 * - `job`: a job ended in `error` or `cancelled`.
 */
export type TinybirdErrorKind =
  "invalid" | "http" | "network" | "timeout" | "aborted" | "quarantine" | "precision" | "job";

/** The JSON body of an error reply. */
export interface TinybirdErrorResponse {
  error: string;
  status?: number;
  documentation?: string;
}

/** Every failure of the client. It never holds the token. */
export class TinybirdError extends Error {
  override readonly name: string = "TinybirdError";
  kind: TinybirdErrorKind = "http";
  /** When false, the call changed nothing and can be repeated. */
  mayHaveWritten = false;
  /** The rows that Tinybird acknowledged before the failure. */
  declare result?: IngestResult;
  /** The job that failed, or that the client stopped waiting for. */
  declare job?: Job;
  /** How long Tinybird asked callers to wait, in milliseconds. */
  declare retryAfter?: number;

  constructor(
    message: string,
    /** The HTTP status, or 0 when the failure is not an HTTP error. */
    readonly statusCode = 0,
    readonly response?: TinybirdErrorResponse,
  ) {
    super(message);
  }

  isRateLimitError(): boolean {
    return this.statusCode === 429;
  }

  isAuthError(): boolean {
    return this.statusCode === 401 || this.statusCode === 403;
  }

  isNotFoundError(): boolean {
    return this.statusCode === 404;
  }

  isServerError(): boolean {
    return this.statusCode >= 500;
  }
}

/** A failure that is not an HTTP error. */
export function failure(kind: TinybirdErrorKind, message: string, details?: Partial<TinybirdError>): TinybirdError {
  return Object.assign(new TinybirdError(message), { kind }, details);
}

/** Stops a call before anything is sent. */
export function refuse(message: string): never {
  throw failure("invalid", message);
}

/** Wraps what the caller's own code threw, such as an iterable of rows. */
export function asTinybirdError(cause: unknown): TinybirdError {
  return cause instanceof TinybirdError ? cause : failure("invalid", String(cause), { cause });
}
