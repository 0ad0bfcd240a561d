import type { IncomingMessage, ServerResponse } from "node:http";
import { authenticate } from "../auth";
import { apiRoutes, openRoutes } from "../routes";
import type { Server } from "../server";
import { HttpError, messageOf, notSupported } from "./http-error";
import { requestOf, targetOf, tokenOf, type Target } from "./request";
import { CORS_HEADERS, preflight, refusalOf, send } from "./respond";
import { json, type ApiRequest, type Reply } from "./route";
import { Router } from "./router";

const open = new Router(openRoutes);
const api = new Router(apiRoutes);
/** Routes that take a POST only to carry a long query. */
const QUERY_PATH = /^\/v0\/(sql|pipes\/[^/]+\.\w+)$/;

/** Answers one request. It never rejects. */
export async function dispatch(server: Server, message: IncomingMessage, response: ServerResponse): Promise<void> {
  try {
    await send(response, await route(server, message, response));
  } catch (error) {
    const refusal = refusalOf(error);
    // The query is left out: it may hold a token.
    if (!refusal) server.warn(`${message.method} ${message.url?.split("?")[0]}: ${(error as Error).stack}`);
    await send(response, refusal ?? json({ error: `Internal error: ${messageOf(error)}` }, 500)).catch(() =>
      response.destroy(),
    );
  }
}

async function route(server: Server, message: IncomingMessage, response: ServerResponse): Promise<Reply> {
  const { method = "GET" } = message;
  // `/tokens` needs no token, so no web page may read it.
  const allowOrigins = (): void =>
    Object.entries(CORS_HEADERS).forEach(([name, value]) => response.setHeader(name, value));
  if (message.url?.startsWith("/v")) allowOrigins();
  if (method === "OPTIONS") return preflight(message);

  const target = targetOf(message);
  const tokenless = open.match(method, target.path);
  if (tokenless) return tokenless.route.handle(requestOf(server, message, target, tokenless.params));

  const match = api.match(method, target.path);
  if (!match) throw noRoute(method, target);
  const request = requestOf(server, message, target, match.params);
  const auth = await authenticate(server, tokenOf(request));
  const authenticated = { ...request, auth, workspace: auth.workspace };
  if (method !== "GET" && !QUERY_PATH.test(target.path)) refuseStagingWrite(authenticated);
  return match.route.handle(authenticated);
}

function noRoute(method: string, { path }: Target): HttpError {
  const allowed = [...open.methodsFor(path), ...api.methodsFor(path)].join(", ");
  const { message } = notSupported(`${method} ${path}`);
  return allowed ? new HttpError(405, message, { headers: { allow: allowed } }) : new HttpError(404, message);
}

/** Rows are only ever written to the live deployment, from where staging gets them. */
function refuseStagingWrite({ query, workspace }: ApiRequest): void {
  const { live } = workspace.deployments;
  const aimedAt = query.get("__tb__deployment");
  const aimedAway = aimedAt ? workspace.deployments.idOf(aimedAt) !== live.id : false;
  if (aimedAway || Number(query.get("__tb__min_deployment")) > Number(live.id)) {
    throw notSupported("Writing to a staging deployment", "Write to the live one: staging gets its rows too.");
  }
}
