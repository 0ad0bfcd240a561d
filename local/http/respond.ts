import type { IncomingMessage, ServerResponse } from "node:http";
import { promisify } from "node:util";
import { constants, gzip } from "node:zlib";
import { UserError } from "../../sdk/schema/user-error";
import { EngineError } from "../engine/engine-error";
import { HttpError } from "./http-error";
import { json, type Reply } from "./route";

/** Below this, compressing takes longer than sending. */
const MIN_COMPRESSED_BYTES = 16 * 1024;
const compress = promisify(gzip);

/** Lets pages on any origin call the API. They still need a token. */
export const CORS_HEADERS = {
  "access-control-allow-origin": "*",
  "access-control-expose-headers": "*",
};

/** The answer to a browser's preflight request. */
export function preflight({ headers }: IncomingMessage): Reply {
  return {
    status: 204,
    headers: {
      "access-control-allow-methods": "GET, POST, PUT, DELETE, OPTIONS",
      "access-control-allow-headers": headers["access-control-request-headers"] ?? "authorization, content-type",
      "access-control-max-age": "86400",
    },
  };
}

/** The reply for an error that is the client's doing; undefined for one that is the server's. */
export function refusalOf(error: unknown): Reply | undefined {
  if (error instanceof HttpError) {
    return { ...json(error.options.body ?? { error: error.message }, error.status), headers: error.options.headers };
  }
  if (error instanceof EngineError)
    return json({ error: error.message }, error.code === "TIMEOUT_EXCEEDED" ? 408 : 400);
  return error instanceof UserError ? json({ error: error.message }, 400) : undefined;
}

/** Writes a reply, compressed if it is large and the client accepts that. */
export async function send(response: ServerResponse, reply: Reply): Promise<void> {
  let body = reply.body ?? "";
  if (
    body.length >= MIN_COMPRESSED_BYTES &&
    /\bgzip\b(?!;q=0(?!\.\d*[1-9]))/.test(response.req.headers["accept-encoding"] ?? "")
  ) {
    body = await compress(body, { level: constants.Z_BEST_SPEED });
    response.setHeader("content-encoding", "gzip").setHeader("vary", "accept-encoding");
  }
  if (reply.contentType !== undefined) response.setHeader("content-type", reply.contentType);
  for (const [name, value] of Object.entries(reply.headers ?? {})) response.setHeader(name, value);
  response.statusCode = reply.status ?? 200;
  response.end(body);
}
