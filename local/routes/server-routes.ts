import { isIP } from "node:net";
import { adminToken } from "../auth";
import { HttpError } from "../http/http-error";
import { json, text, type OpenRequest, type Reply, type Route } from "../http/route";

export const serverRoutes: readonly Route<OpenRequest>[] = [
  { method: "GET", path: "/tokens", handle: tokens },
  { method: "GET", path: "/examples/query.http", handle: exampleUrl },
  { method: "GET", path: "/v0/health", handle: () => text("OK") },
  { method: "GET", path: "/v0/regions", handle: () => json({ regions: [] }) },
  {
    method: "GET",
    path: "/",
    handle: () => text("A local Tinybird-compatible server. GET /tokens gives its admin token.\n"),
  },
];

/** There are no users or organisations here, so one token plays all three parts. */
function tokens(request: OpenRequest): Reply {
  if (isForeignPage(request))
    throw new HttpError(403, "A browser may fetch /tokens only as localhost or by IP address.");
  const token = adminToken(request.server.workspaces.default);
  return json({ user_token: token, admin_token: token, workspace_admin_token: token });
}

/** A web site can point its own name at this machine, and then needs no CORS to read the reply. */
function isForeignPage({ headers }: OpenRequest): boolean {
  const name = (headers.host ?? "").replace(/:\d+$/, "").replace(/^\[|\]$/g, "");
  return /^Mozilla\//.test(headers["user-agent"] ?? "") && !isIP(name) && !/(^|\.)localhost$/.test(name);
}

/** `tb` asks the server how to spell an endpoint's URL. */
function exampleUrl({ origin, query }: OpenRequest): Reply {
  const file = encodeURIComponent(`${query.get("pipe") ?? ""}.${query.get("format") || "json"}`);
  const kept = [...query].filter(([name, value]) => value && name !== "pipe" && name !== "format");
  return text(`${origin}/v0/pipes/${file}?${new URLSearchParams(kept)}`);
}
