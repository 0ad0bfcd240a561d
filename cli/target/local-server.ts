import { request } from "undici";
import { z } from "zod";
import type { Credentials } from "../../provider/api";
import { UserError } from "../../sdk/schema/user-error";

const ANSWER_MS = 5000;
const LOOPBACK = /^(?:localhost|127(?:\.\d+){3}|\[::1\])$/;

const tokensShape = z.object({ workspace_admin_token: z.string() });

/** A local server hands out its admin token to anybody who asks, which Tinybird Cloud never does. */
async function adminTokenAt(host: string): Promise<string | undefined> {
  if (!URL.canParse(host) || !LOOPBACK.test(new URL(host).hostname)) return undefined;
  try {
    const { body } = await request(`${host}/tokens`, { signal: AbortSignal.timeout(ANSWER_MS) });
    return tokensShape.parse(await body.json()).workspace_admin_token;
  } catch {
    return undefined;
  }
}

/** Whether `host` is a local server on this machine. A tunnel from a local port to Tinybird Cloud is not. */
export async function isLocalServer(host: string): Promise<boolean> {
  return (await adminTokenAt(host)) !== undefined;
}

/** The admin credentials of a local server's default workspace. */
export async function localCredentials(url: string): Promise<Credentials> {
  const host = url.replace(/\/+$/, "");
  const token = await adminTokenAt(host);
  if (token !== undefined) return { host, token, source: "the local server" };
  throw new UserError(`No local server on this machine answers at ${host}. Start one with \`pulumi-tinybird local\`.`);
}
