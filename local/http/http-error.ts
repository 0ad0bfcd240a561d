/** A refusal that reaches the client as `{ error }` with its status. */
export class HttpError extends Error {
  override readonly name: string = "HttpError";

  constructor(
    readonly status: number,
    message: string,
    /** `body` replaces the default `{ error: message }`. */
    readonly options: { readonly body?: unknown; readonly headers?: Readonly<Record<string, string>> } = {},
  ) {
    super(message);
  }
}

/** Something Tinybird does and this server does not. A 400, because no retry can help. */
export function notSupported(what: string, advice?: string): HttpError {
  return new HttpError(400, [`${what} is not supported locally.`, advice].filter(Boolean).join(" "));
}

/** The message of anything thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
