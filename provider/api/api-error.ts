import { UserError } from "../../sdk/schema/user-error";
import { redact } from "./redact";

/** A request that Tinybird refused or did not answer. The message never holds a token. */
export class ApiError extends UserError {
  override readonly name: string = "ApiError";

  /** @param status Absent when no reply arrived. */
  constructor(
    message: string,
    readonly status?: number,
  ) {
    super(redact(message));
  }

  /** Whether the server may have acted on the request all the same. */
  get outcomeUnknown(): boolean {
    return this.status === undefined || this.status >= 500;
  }
}

/** The answer, or undefined when it is a 404. */
export async function unlessMissing<T>(answer: Promise<T>): Promise<T | undefined> {
  try {
    return await answer;
  } catch (error) {
    if (error instanceof ApiError && error.status === 404) return undefined;
    throw error;
  }
}

const WRITE_ATTEMPTS = 4;

/**
 * Makes a write that must not happen twice. When its reply is lost, `find` asks whether it took effect, and the
 * write is sent again only if it did not.
 */
export async function writeOnce<T>(write: () => Promise<T>, find: () => Promise<T | undefined>): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await write();
    } catch (error) {
      if (!(error instanceof ApiError) || !error.outcomeUnknown) throw error;
      const found = await find();
      if (found !== undefined) return found;
      if (attempt === WRITE_ATTEMPTS) throw error;
    }
  }
}
