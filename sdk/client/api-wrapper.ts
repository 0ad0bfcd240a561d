import type { TinybirdClient } from "./client-types";
import { createClient } from "./create-client";
import { encodeParams } from "./encode-params";
import type {
  TinybirdApiAppendOptions,
  TinybirdApiCreateTokenOptions,
  TinybirdApiCreateTokenRequest,
  TinybirdApiDeleteOptions,
} from "./official-names";
import type { AppendOptions, ConnectionOptions, DeleteOptions, QueryOptions } from "./options";
import type { AppendResult, CreateJWTResult, DeleteResult, TruncateResult } from "./results";
import { refuse } from "./tinybird-error";
import { request, resolveContext } from "./transport";

export interface TinybirdApiRequestInit extends RequestInit {
  token?: string;
}

/** The untyped client with the method names of `createTinybirdApi` in `@tinybirdco/sdk`. */
export interface TinybirdApi extends Pick<TinybirdClient, "query" | "ingest" | "ingestBatch" | "sql"> {
  appendDatasource(name: string, options: AppendOptions, more?: TinybirdApiAppendOptions): Promise<AppendResult>;
  deleteDatasource(name: string, options: DeleteOptions, more?: TinybirdApiDeleteOptions): Promise<DeleteResult>;
  truncateDatasource(name: string, options?: QueryOptions, more?: QueryOptions): Promise<TruncateResult>;
  /** Posts `body` to the Token API. With `expirationTime`, in Unix seconds, the token is a JWT. */
  createToken(body: TinybirdApiCreateTokenRequest, options?: TinybirdApiCreateTokenOptions): Promise<CreateJWTResult>;
  /** `fetch` of a path on Tinybird's host, with the token. It has no time limit and no retries. */
  request(path: string, init?: TinybirdApiRequestInit): Promise<Response>;
  /** `request`, which throws a `TinybirdError` on a failure and returns the JSON body otherwise. */
  requestJson<Result = unknown>(path: string, init?: TinybirdApiRequestInit): Promise<Result>;
}

/** For code written for the function of this name in `@tinybirdco/sdk`. */
export function createTinybirdApi(config: ConnectionOptions = {}): TinybirdApi {
  const { query, ingest, ingestBatch, sql, datasources } = createClient(config);

  const send: TinybirdApi["request"] = async (path, { token: own = config.token, ...init } = {}) => {
    const { baseUrl, token } = resolveContext({ ...config, token: own });
    const url = new URL(path, `${baseUrl}/`);
    if (url.origin !== new URL(baseUrl).origin) refuse(`${url.origin} is not the client's host`);
    const headers = new Headers(init.headers);
    if (!headers.has("authorization")) headers.set("authorization", `Bearer ${token}`);
    return (config.fetch ?? fetch)(url.href, { ...init, headers });
  };

  return {
    query,
    ingest,
    ingestBatch,
    sql,
    appendDatasource: (name, options, more) => datasources[more?.mode ?? "append"](name, { ...more, ...options }),
    deleteDatasource: (name, options, more) => datasources.delete(name, { ...more, ...options }),
    truncateDatasource: (name, options, more) => datasources.truncate(name, { ...more, ...options }),
    createToken: (body, { expirationTime, token = config.token, ...options } = {}) =>
      request(
        { ...config, ...options, token },
        {
          path: `/v0/tokens/?${encodeParams({ expiration_time: expirationTime })}`,
          headers: { "content-type": "application/json" },
          body: JSON.stringify(body),
          writes: true,
        },
      ),
    request: send,
    requestJson(path, init = {}) {
      const carry: typeof fetch = (_, own) =>
        send(path, { ...init, signal: own?.signal, redirect: init.redirect ?? own?.redirect });
      const settings = { ...config, token: init.token ?? config.token, signal: init.signal ?? undefined, fetch: carry };
      return request(settings, { path, writes: (init.method ?? "GET").toUpperCase() !== "GET" });
    },
  };
}

/** `createTinybirdApi` as a constructor. */
export const TinybirdApi = class TinybirdApi {
  constructor(config?: ConnectionOptions) {
    Object.assign(this, createTinybirdApi(config));
  }
} as new (config?: ConnectionOptions) => TinybirdApi;
