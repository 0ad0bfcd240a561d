import { SignJWT } from "jose";
import { endpoint, landing, pipe } from "../local/datafiles";
import type { Workspace } from "../support/local-server";

export const FILES = {
  "events.datasource": landing(
    ["id UInt64", "site String"],
    'ENGINE "ReplacingMergeTree"',
    "TOKEN writer APPEND",
    "TOKEN analyst READ",
  ),
  "salaries.datasource": landing(["amount UInt32"]),
  "by_site.pipe": pipe("%\nSELECT * FROM events WHERE site = {{String(site, 'a')}}"),
  "ids.pipe": endpoint("%\nSELECT id, site FROM by_site ORDER BY id LIMIT {{Int32(lim, 10)}}", "TOKEN reader READ"),
  "payroll.pipe": endpoint("SELECT sum(amount) AS total FROM salaries"),
};

/** Deploys `FILES` and more, with three events on site a and one on site b. */
export async function seed(workspace: Workspace, more: Record<string, string> = {}) {
  await workspace.deploy({ ...FILES, ...more });
  await workspace.ingest(
    "events",
    [1, 2, 3, 4].map((id) => ({ id, site: id < 4 ? "a" : "b" })),
  );
  await workspace.ingest("salaries", [{ amount: 100 }]);
}

export async function tokenNamed(workspace: Workspace, name: string): Promise<string> {
  return (await workspace.call("GET", `/v0/tokens/${encodeURIComponent(name)}`)).token;
}

export function jwt(workspace: Workspace, claims: object, key = workspace.token) {
  const exp = Math.floor(Date.now() / 1000) + 600;
  return new SignJWT({ workspace_id: workspace.id, name: "visitor", exp, ...claims })
    .setProtectedHeader({ alg: "HS256" })
    .sign(Buffer.from(key));
}
