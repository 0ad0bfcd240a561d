import type { IncomingHttpHeaders } from "node:http";
import type { Auth } from "../auth";
import type { Server } from "../server";
import type { Workspace } from "../workspace/workspace";

export type Method = "GET" | "POST" | "PUT" | "DELETE";

/** A request, before its token is checked. */
export interface OpenRequest {
  readonly server: Server;
  readonly method: string;
  /** Without a trailing slash. */
  readonly path: string;
  /** `http://127.0.0.1:7181`, as the client addressed the server. */
  readonly origin: string;
  readonly query: URLSearchParams;
  readonly headers: IncomingHttpHeaders;
  /** A `:name` or named group of the route's path, decoded. */
  param(name: string): string;
  /** The body, decompressed. Past `limit` bytes, before or after decompression, it is a 413. Read once, then kept. */
  body(limit?: number): Promise<Buffer>;
  /** The query's parameters and those of a URL-encoded or multipart body, without the empty ones. */
  form(): Promise<URLSearchParams>;
  multipart(limit?: number): Promise<FormData>;
}

/** A request whose token is valid. Whether its scopes suffice is for the handler to check. */
export interface ApiRequest extends OpenRequest {
  readonly auth: Auth;
  readonly workspace: Workspace;
}

export interface Reply {
  /** @default 200 */
  readonly status?: number;
  readonly contentType?: string;
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: string | Uint8Array;
}

export interface Route<Request = ApiRequest> {
  readonly method: Method | readonly Method[];
  /** `/v0/jobs/:id`, where `:id` is anything but a slash; or an anchored pattern with named groups. */
  readonly path: string | RegExp;
  handle(request: Request): Reply | Promise<Reply>;
}

/** A JSON reply. */
export function json(value: unknown, status = 200): Reply {
  return { status, contentType: "application/json; charset=UTF-8", body: JSON.stringify(value) };
}

/** A text reply. `tb` reads it as text only when the type has no charset. */
export function text(body: string): Reply {
  return { contentType: "text/plain", body };
}
