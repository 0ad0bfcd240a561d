import { HttpError } from "../http/http-error";
import type { Server } from "../server";
import type { Auth } from "./access";
import { authenticateJwt, isRecord } from "./jwt";
import { scopesOf, tokensOf } from "./token-store";

/** Both kinds of token have JSON between their two dots. It is only a claim until the rest is checked. */
function claimsOf(token: string): Record<string, unknown> {
  try {
    const claims: unknown = JSON.parse(Buffer.from(token.split(".")[1] ?? "", "base64url").toString());
    return isRecord(claims) ? claims : {};
  } catch {
    return {};
  }
}

/** Finds whose token this is. Throws a 403, which never quotes the token. */
export function authenticate(server: Server, token: string | undefined): Auth | Promise<Auth> {
  if (!token)
    throw new HttpError(403, "Invalid authentication token: none was sent. Use the Authorization header or ?token=.");
  const isStatic = token.startsWith("p.");
  const id = claimsOf(token)[isStatic ? "u" : "workspace_id"];
  const workspace = typeof id === "string" ? server.workspaces.get(id) : undefined;
  if (workspace && !isStatic) return authenticateJwt(workspace, token);
  const found = workspace && tokensOf(workspace).find(({ value }) => value === token);
  if (!found) throw new HttpError(403, "Invalid authentication token: this server does not know it.");
  return { workspace, token: { id: found.id, name: found.name }, scopes: scopesOf(workspace, found) };
}
