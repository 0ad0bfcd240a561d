import type { ConnectionOptions, QueryOptions } from "./options";
import type { ClientContext } from "./results";
import { type Outgoing, type Reply, type Runtime, runtime, sleep } from "./runtime";
import { failure, refuse, TinybirdError, type TinybirdErrorResponse } from "./tinybird-error";

const DEFAULT_TIMEOUT = 30_000;
const DEFAULT_RETRIES = 3;
const FIRST_BACKOFF = 200;
const LONGEST_BACKOFF = 3000;
/** `setTimeout` fires at once when it is given more. */
const LONGEST_TIMER = 2 ** 31 - 1;
/** The replies after which Tinybird promises that nothing was written, and that are worth another try. */
const BUSY = [429, 503];
/** Client errors that can follow a partial write: a timeout, and a materialized view that failed. */
const PARTIAL = [408, 422];

/** The client's options with those of one call laid over them. */
export type Settings<Options = QueryOptions> = ConnectionOptions & QueryOptions & Options;

export interface Call extends Partial<Pick<Outgoing, "body" | "headers">> {
  /** With its query string. A call with a body is a POST. */
  path: string;
  /** The call changes data, so it is never repeated on a guess. */
  writes?: boolean;
}

/** One call's lifetime: its time limit, its signal and the errors that they become. */
export interface Exchange {
  /** Sends the call, with retries, and returns what `read` makes of a 2xx reply. */
  send<Result>(read: (reply: Reply) => Result | Promise<Result>, carrier?: Runtime["send"]): Promise<Result>;
  /** Runs one wait on the network under the time limit. */
  guard<Result>(work: () => Promise<Result>): Promise<Result>;
  /** Parses JSON that the server sent. */
  parse<Result>(text: string, parser: (text: string) => unknown): Result;
  abort(): void;
}

/** The environment is read at each call, so a client can be made before it is loaded. */
export function resolveContext({ baseUrl, token, devMode }: Settings): ClientContext {
  const env = globalThis.process?.env;
  if (devMode) refuse("Remove devMode, and use the branch's token");
  return {
    baseUrl: (baseUrl || env?.TINYBIRD_URL || "https://api.tinybird.co").trim().replace(/\/+$/, ""),
    token: (token ?? env?.TINYBIRD_TOKEN)?.trim() || refuse("Pass a token, or set TINYBIRD_TOKEN"),
  };
}

/** Tinybird counts both headers in seconds from now; `Retry-After` may also be a date. */
function retryAfterOf({ status, headers }: Reply): number | undefined {
  const value = headers.get("retry-after") ?? (status === 429 && headers.get("x-ratelimit-reset"));
  const delay = value ? (isNaN(+value) ? Date.parse(value) - Date.now() : +value * 1000) : NaN;
  return delay >= 0 ? delay : undefined;
}

function httpError(reply: Reply, text: string, writes: boolean): TinybirdError {
  const { status } = reply;
  let response: TinybirdErrorResponse | undefined;
  try {
    response = JSON.parse(text) as TinybirdErrorResponse;
  } catch {
    // A proxy's error page is not JSON, and is quoted below.
  }
  const message = typeof response?.error === "string" ? response.error : `HTTP ${status} ${text.slice(0, 200)}`;
  return Object.assign(new TinybirdError(message, status, response), {
    retryAfter: retryAfterOf(reply),
    mayHaveWritten: writes && (status >= 500 ? !BUSY.includes(status) : PARTIAL.includes(status)),
  });
}

export function openExchange(settings: Settings, { path, body, headers, writes = false }: Call): Exchange {
  const { baseUrl, token } = resolveContext(settings);
  const { signal, timeout = DEFAULT_TIMEOUT, maxRetries = DEFAULT_RETRIES } = settings;
  if (!/^https?:/i.test(baseUrl)) refuse("baseUrl must start with https://");

  const controller = new AbortController();
  const abort = (): void => controller.abort();
  const limit = Math.min(timeout || Infinity, LONGEST_TIMER);
  // Tinybird quotes a token that it rejects, and `fetch` quotes a header that it rejects.
  const redact = (text: string): string => text.replaceAll(token, "[token]");
  let mayHaveWritten = false;

  const lost = (error: unknown): TinybirdError => {
    if (error instanceof TinybirdError) return error;
    if (signal?.aborted) return failure("aborted", "Aborted", { mayHaveWritten, cause: signal.reason });
    if (controller.signal.aborted) return failure("timeout", `No answer in ${timeout} ms`, { mayHaveWritten });
    const reason = String((error as Error | undefined)?.cause ?? error);
    mayHaveWritten &&= !/ECONNREFUSED|ENOTFOUND/.test(reason);
    return failure("network", redact(`Request to ${baseUrl} failed: ${reason}`), { mayHaveWritten });
  };

  const guard: Exchange["guard"] = async (work) => {
    const timer = setTimeout(abort, limit);
    signal?.addEventListener("abort", abort);
    try {
      signal?.throwIfAborted();
      return await work();
    } catch (error) {
      throw lost(error);
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener("abort", abort);
    }
  };

  const send: Exchange["send"] = (read, carrier = runtime.send) =>
    guard(async () => {
      const deadline = Date.now() + limit;
      const carry = settings.fetch ?? carrier;
      for (let retries = 0; ; retries++) {
        let error: TinybirdError;
        try {
          controller.signal.throwIfAborted();
          mayHaveWritten = writes;
          const reply = await carry(baseUrl + path, {
            method: body === undefined ? "GET" : "POST",
            headers: { ...headers, authorization: `Bearer ${token}` },
            body,
            signal: controller.signal,
            // Following a redirect would turn a write into a GET, or hand its rows to another host.
            redirect: "manual",
          });
          if (reply.status >= 200 && reply.status < 300) return await read(reply);
          error = httpError(reply, redact(await reply.text()), writes);
        } catch (cause) {
          error = lost(cause);
        }
        mayHaveWritten = false;
        const worthRetrying =
          BUSY.includes(error.statusCode) || (!writes && (error.kind === "network" || error.isServerError()));
        const backoff = Math.min(FIRST_BACKOFF * 2 ** retries, LONGEST_BACKOFF) * (0.75 + Math.random() / 2);
        const delay = error.retryAfter ?? backoff;
        if (!(worthRetrying && retries < maxRetries && Date.now() + delay < deadline)) throw error;
        await sleep(delay, controller.signal);
      }
    });

  const parse = <Result>(text: string, parser: (text: string) => unknown): Result => {
    try {
      return parser(text) as Result;
    } catch {
      throw failure("http", `Unexpected reply: ${redact(text).slice(0, 200)}`, { mayHaveWritten });
    }
  };

  return { send, guard, parse, abort };
}

/** Sends a call and returns its JSON reply. */
export async function request<Result>(
  settings: Settings,
  call: Call,
  parser: (text: string) => unknown = JSON.parse,
): Promise<Result> {
  const exchange = openExchange(settings, call);
  return exchange.parse(await exchange.send((reply) => reply.text()), parser);
}
