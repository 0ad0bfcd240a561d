import { z } from "zod";
import { writeOnce } from "./api-error";
import { conceal } from "./redact";
import type { TinybirdApi } from "./tinybird-api";

const tokenShape = z.object({
  id: z.string(),
  name: z.string(),
  token: z.string().nullish(),
  scopes: z.array(z.object({ type: z.string(), resource: z.string().nullish() })).default([]),
});

export type TokenEntry = z.infer<typeof tokenShape>;

const pathOf = (name: string): string => `/v0/tokens/${encodeURIComponent(name)}`;

/** Every static token, values included. */
export async function listTokens(api: TinybirdApi): Promise<TokenEntry[]> {
  const { tokens } = await api.json("GET", "/v0/tokens", z.object({ tokens: z.array(tokenShape) }));
  for (const { token } of tokens) if (token) conceal(token);
  return tokens;
}

/** Looks in the list, because asking for an unknown name gives the same 403 as a bad token. */
export async function findToken(api: TinybirdApi, name: string): Promise<TokenEntry | undefined> {
  return (await listTokens(api)).find((token) => token.name === name);
}

/** Creates a workspace token, or replaces the scopes of the one that has this name. Its value stays. */
export async function putWorkspaceToken(api: TinybirdApi, name: string, scopes: readonly string[]): Promise<void> {
  const body = new URLSearchParams([["name", name], ...scopes.map((scope) => ["scope", scope])]);
  if (await findToken(api, name)) await api.text("PUT", pathOf(name), { body });
  else
    await writeOnce<unknown>(
      () => api.text("POST", "/v0/tokens", { body }),
      () => findToken(api, name),
    );
}

/** Gives the token a new value; the old one stops working. */
export async function refreshToken(api: TinybirdApi, name: string): Promise<void> {
  await api.text("POST", `${pathOf(name)}/refresh`, { repeatable: true });
}

/** Succeeds when it is already gone. */
export async function deleteWorkspaceToken(api: TinybirdApi, name: string): Promise<void> {
  if (!(await findToken(api, name))) return;
  await writeOnce<unknown>(
    () => api.text("DELETE", pathOf(name), { repeatable: false }),
    async () => ((await findToken(api, name)) ? undefined : "gone"),
  );
}
