import type { IncomingMessage } from "node:http";
import type { Server } from "../server";
import { DEFAULT_BODY_LIMIT, isMultipart, parseMultipart, readBody } from "./body";
import { HttpError } from "./http-error";
import type { OpenRequest } from "./route";
import type { Match } from "./router";

const MAX_URL_LENGTH = 8 * 1024;

export interface Target {
  readonly path: string;
  readonly query: URLSearchParams;
}

/** The path, without a trailing slash, and the query of a request. */
export function targetOf({ url = "/" }: IncomingMessage): Target {
  if (url.length > MAX_URL_LENGTH) throw urlTooLong();
  const mark = url.includes("?") ? url.indexOf("?") : url.length;
  const path = `/${url.slice(0, mark).split("/").filter(Boolean).join("/")}`;
  return { path, query: new URLSearchParams(url.slice(mark + 1)) };
}

export function urlTooLong(): HttpError {
  return new HttpError(414, `The URL is over the limit of ${MAX_URL_LENGTH} characters. Send the parameters by POST.`);
}

/** The token in the Authorization header, or else in the query. */
export function tokenOf({ headers, query }: OpenRequest): string | undefined {
  return /^Bearer\s+(\S+)/i.exec(headers.authorization ?? "")?.[1] ?? (query.get("token") || undefined);
}

/** What a route's handler sees of a request. */
export function requestOf(
  server: Server,
  message: IncomingMessage,
  { path, query }: Target,
  params: Match<unknown>["params"],
): OpenRequest {
  const { headers, method = "GET" } = message;
  let read: Promise<Buffer> | undefined;
  const body = (limit = DEFAULT_BODY_LIMIT): Promise<Buffer> => (read ??= readBody(message, limit));
  const multipart = async (limit?: number): Promise<FormData> =>
    parseMultipart(await body(limit), headers["content-type"]);

  async function form(): Promise<URLSearchParams> {
    const posted = isMultipart(headers["content-type"])
      ? await multipart()
      : new URLSearchParams(/json/i.test(headers["content-type"] ?? "") ? "" : (await body()).toString());
    const entries = [...query, ...posted];
    return new URLSearchParams(
      entries.flatMap(([key, value]) => (value && typeof value === "string" ? [[key, value]] : [])),
    );
  }

  const origin = `http://${headers.host ?? `127.0.0.1:${message.socket.localPort}`}`;
  return { server, method, path, origin, query, headers, param: (name) => decode(params[name]), body, form, multipart };
}

function decode(segment = ""): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    throw new HttpError(400, `The path holds an invalid escape: ${segment}`);
  }
}
