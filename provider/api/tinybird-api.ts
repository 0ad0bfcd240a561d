import { setTimeout as sleep } from "node:timers/promises";
import { Agent, type Dispatcher, EnvHttpProxyAgent, request } from "undici";
import { z } from "zod";
import { ApiError } from "./api-error";
import { growingPause, limitTo } from "./pacing";
import { conceal, redactReply } from "./redact";

const CONCURRENT_REQUESTS = 12;
const ATTEMPTS = 6;
const THROTTLED_ATTEMPTS = 12;
const LONGEST_THROTTLE_MS = 5 * 60_000;
const DEFAULT_TIMEOUT_MS = 5 * 60_000;

type Method = "GET" | "POST" | "PUT" | "DELETE";

export interface RequestOptions {
  readonly query?: Readonly<Record<string, string | undefined>>;
  readonly body?: URLSearchParams | { readonly type: string; readonly content: Buffer | string };
  /** Whether sending it twice does no harm. @default true for every method but POST */
  readonly repeatable?: boolean;
  readonly timeoutMs?: number;
}

export interface Reply {
  readonly status: number;
  readonly text: string;
}

const errorReply = z.object({ error: z.string() });

/** The parsed body, or undefined when it is not JSON. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** How long the server asks us to wait. `X-RateLimit-Reset` is seconds from now. */
function requestedPause(headers: Dispatcher.ResponseData["headers"]): number | undefined {
  const header = headers["retry-after"] ?? headers["x-ratelimit-reset"];
  if (typeof header !== "string") return undefined;
  const ms = Number.isFinite(Number(header)) ? Number(header) * 1000 : Date.parse(header) - Date.now();
  return ms > 0 ? ms : undefined;
}

/** Tinybird's management API for one workspace or branch: the token selects which. */
export class TinybirdApi {
  readonly host: string;
  readonly #token: string;
  readonly #dispatcher: Dispatcher;
  readonly #limit = limitTo(CONCURRENT_REQUESTS);
  /** A 429 holds back every request, not only the one that met it. */
  #quietUntil = 0;

  constructor({ host, token }: { readonly host: string; readonly token: string }) {
    this.host = host;
    this.#token = token;
    // A proxy cannot reach a plain server on this machine.
    const direct = /^http:\/\/(?:localhost|127\.[\d.]+|\[::1\])(?:[:/]|$)/.test(host);
    this.#dispatcher = direct ? new Agent() : new EnvHttpProxyAgent();
    conceal(token);
  }

  /** The reply's JSON, checked against `schema`. */
  async json<T>(method: Method, path: string, schema: z.ZodType<T>, options?: RequestOptions): Promise<T> {
    const parsed = schema.safeParse(parseJson(await this.text(method, path, options)));
    if (parsed.success) return parsed.data;
    throw new ApiError(
      `${this.host} answered ${method} ${path} in an unexpected form. Is it the API host of a Tinybird Forward ` +
        `workspace?\n${z.prettifyError(parsed.error)}`,
    );
  }

  /** The body of a successful reply. */
  async text(method: Method, path: string, options?: RequestOptions): Promise<string> {
    const reply = await this.send(method, path, options);
    if (reply.status >= 300) throw this.refusal(method, path, reply);
    return reply.text;
  }

  /** The error for a reply that is not a success, in the server's own words. */
  refusal(method: Method, path: string, { status, text }: Reply): ApiError {
    const words = errorReply.safeParse(parseJson(text)).data?.error ?? text.trim().slice(0, 500);
    const advice = status === 403 ? `\nCheck that the token is an admin token of a workspace at ${this.host}.` : "";
    return new ApiError(`Tinybird answered ${method} ${path} with ${status}: ${redactReply(words)}${advice}`, status);
  }

  /** The reply, whatever its status. A 429 is always sent again; other failures only when that is safe. */
  async send(method: Method, path: string, options: RequestOptions = {}): Promise<Reply> {
    const repeatable = options.repeatable ?? method !== "POST";
    const pause = growingPause(200);
    for (let attempt = 1; ; attempt++) {
      const mayRepeat = repeatable && attempt < ATTEMPTS;
      try {
        const reply = await this.#limit(() => this.#exchange(method, path, options));
        const again = reply.status === 429 ? attempt < THROTTLED_ATTEMPTS : reply.status >= 500 && mayRepeat;
        if (!again) return reply;
      } catch (error) {
        if (error instanceof ApiError) throw error;
        const cause = error instanceof Error ? error.message || String(Reflect.get(error, "code")) : String(error);
        if (!mayRepeat) throw new ApiError(`No answer from ${this.host} to ${method} ${path}: ${cause}`);
      }
      await pause();
    }
  }

  async #exchange(method: Method, path: string, { query = {}, body, timeoutMs }: RequestOptions): Promise<Reply> {
    while (Date.now() < this.#quietUntil) await sleep(this.#quietUntil - Date.now());
    const url = new URL(this.host + path);
    for (const [name, value] of Object.entries(query)) if (value !== undefined) url.searchParams.set(name, value);
    const payload =
      body instanceof URLSearchParams ? { type: "application/x-www-form-urlencoded", content: String(body) } : body;
    const response = await request(url, {
      method,
      dispatcher: this.#dispatcher,
      headers: { authorization: `Bearer ${this.#token}`, ...(payload && { "content-type": payload.type }) },
      body: payload?.content,
      headersTimeout: timeoutMs ?? DEFAULT_TIMEOUT_MS,
      bodyTimeout: timeoutMs ?? DEFAULT_TIMEOUT_MS,
    });
    const reply = { status: response.statusCode, text: await response.body.text() };
    const pauseMs = [429, 503].includes(reply.status) ? requestedPause(response.headers) : undefined;
    if (pauseMs !== undefined && pauseMs > LONGEST_THROTTLE_MS) throw this.refusal(method, path, reply);
    if (pauseMs !== undefined) this.#quietUntil = Math.max(this.#quietUntil, Date.now() + pauseMs);
    return reply;
  }
}
