import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer, type Server } from "node:http";
import { join } from "node:path";
import { build } from "esbuild";
import { createClient } from "pulumi-tinybird/sdk";
import { endpoints } from "./analytics";

export interface SiteOptions {
  port: number;
  /** Tinybird's address. */
  host: string;
  /** Goes into the page. */
  trackerToken: string;
  /** Makes the dashboard's JWTs, and never leaves the server. */
  adminToken: string;
}

interface Page {
  status?: number;
  type: string;
  body: string;
}

const TENANTS = ["acme", "globex", "initech"];
const JWT_LIFETIME = 15 * 60_000;

const read = (path: string): Promise<string> => readFile(join(__dirname, path), "utf8");
const attribute = (text: string): string => text.replace(/[&"<]/g, (sign) => `&#${sign.charCodeAt(0)};`);

async function bundleDashboard(): Promise<string> {
  const entryPoints = [join(__dirname, "dashboard/main.ts")];
  const { outputFiles } = await build({ entryPoints, bundle: true, minify: true, format: "esm", write: false });
  return outputFiles.map((file) => file.text).join("");
}

async function loadPages({ host, trackerToken }: SiteOptions): Promise<Map<string, Page>> {
  const site = (await read("site/index.html"))
    .replace("%HOST%", () => attribute(host))
    .replace("%TRACKER_TOKEN%", () => attribute(trackerToken));
  const flock = await readFile(require.resolve("@tinybirdco/flock.js/dist/index.js"), "utf8");
  return new Map([
    ["/", { type: "text/html", body: site }],
    ["/flock.js", { type: "text/javascript", body: flock }],
    ["/tracker-attributes.js", { type: "text/javascript", body: await read("site/tracker-attributes.js") }],
    ["/dashboard", { type: "text/html", body: await read("dashboard/index.html") }],
    ["/dashboard.js", { type: "text/javascript", body: await bundleDashboard() }],
    ["/style.css", { type: "text/css", body: await read("style.css") }],
  ]);
}

/** A real application takes the tenant from the signed-in user. This one has no users, so it believes the URL. */
async function openSession({ host, adminToken }: SiteOptions, tenant: string): Promise<Page> {
  if (!TENANTS.includes(tenant)) return { status: 404, type: "text/plain", body: "No such tenant" };
  const { token } = await createClient({ baseUrl: host, token: adminToken }).tokens.createJWT({
    name: `dashboard_${tenant}`,
    expiresAt: new Date(Date.now() + JWT_LIFETIME),
    scopes: Object.values(endpoints).map((resource) => ({
      type: "PIPES:READ",
      resource,
      fixed_params: { tenant_id: tenant },
    })),
  });
  return { type: "application/json", body: JSON.stringify({ baseUrl: host, token }) };
}

/** Serves the tracked site, the dashboard and the dashboard's JWTs, on loopback. */
export async function startSite(options: SiteOptions): Promise<Server> {
  const pages = await loadPages(options);
  const answer = async (target: string): Promise<Page | undefined> => {
    const { pathname, searchParams } = new URL(target, "http://localhost");
    if (pathname === "/api/session") return openSession(options, searchParams.get("tenant") ?? "");
    // The site is a single page that any path leads to.
    return pages.get(pathname) ?? pages.get("/");
  };
  const server = createServer(async (request, response) => {
    const page = await answer(request.url ?? "/").catch((error: Error): Page => ({
      status: 502,
      type: "text/plain",
      body: error.message,
    }));
    response.writeHead(page?.status ?? 200, {
      "content-type": `${page?.type}; charset=utf-8`,
      "cache-control": "no-store",
    });
    response.end(page?.body);
  });
  await once(server.listen(options.port, "127.0.0.1"), "listening");
  return server;
}
