import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { type Browser, type BrowserContext, chromium, type Page } from "playwright-core";
import { createClient } from "pulumi-tinybird/sdk";
import { datasources, endpoints } from "../../examples/web-analytics/analytics";
import { root, type Running, start } from "../support/process";

const HTML = '<img src=x onerror="window.injected=1">';
const FLAGS = [
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1",
  // The tracker ignores browsers that say they are automated.
  "--disable-blink-features=AutomationControlled",
];

function findChromium() {
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const candidates = (process.env.PATH ?? "")
    .split(delimiter)
    .flatMap((folder) => names.map((name) => join(folder, name)));
  const found = process.env.CHROMIUM_PATH ?? candidates.find((path) => existsSync(path));
  if (!found) throw new Error("Install Chromium (apt-get install chromium), or set CHROMIUM_PATH.");
  return found;
}

let example: Running | undefined;
let browser: Browser | undefined;
let context: BrowserContext;
let site: string;
const requested: string[] = [];
const pageErrors: Error[] = [];

beforeAll(async () => {
  const executablePath = findChromium();
  example = start(process.execPath, ["scripts/web-analytics.mjs"], { cwd: root, env: process.env });
  await example.waitFor("Press Ctrl-C");
  site = /Tracked site: (\S+)\//.exec(example.output())?.[1] ?? "";
  browser = await chromium.launch({ executablePath, args: FLAGS });
  context = await browser.newContext({ viewport: { width: 1200, height: 900 } });
  context.setDefaultTimeout(120_000);
  context.on("request", (request) => requested.push(request.url()));
  context.on("weberror", (error) => pageErrors.push(error.error()));
  // Building the Pulumi CLI, the first time, takes minutes.
}, 900_000);

afterEach(() => Promise.all(context.pages().map((page) => page.close())));

afterAll(async () => {
  await browser?.close();
  example?.signal("SIGINT");
  await example?.done;
});

/** Does something on a page, and waits until Tinybird has taken the event that the tracker sends for it. */
async function tracked(page: Page, action: () => Promise<unknown>) {
  const isEvent = (url: string, method: string) => url.includes("/v0/events") && method === "POST";
  const [reply] = await Promise.all([page.waitForResponse((it) => isEvent(it.url(), it.request().method())), action()]);
  expect(await reply.json()).toEqual({ successful_rows: 1, quarantined_rows: 0 });
}

async function visit(path: string) {
  const page = await context.newPage();
  await tracked(page, () => page.goto(site + path));
  return page;
}

async function openDashboard(tenant = "acme") {
  const page = await context.newPage();
  await page.goto(`${site}/dashboard`);
  await page.selectOption("[name=tenant]", tenant);
  await page.waitForSelector("main[aria-busy=false]");
  expect(await page.textContent("#error")).toBe("");
  return page;
}

/** The cells of the row of "Latest events" that holds this text, once it is there. */
async function latestEvent(dashboard: Page, text: string) {
  const row = dashboard.locator("#latest tr", { hasText: text }).first();
  await row.waitFor();
  const [, action, path] = await row.locator("td").allTextContents();
  return { action, path, attributes: await row.locator("code").allTextContents() };
}

const visitCount = async (dashboard: Page) => Number((await dashboard.textContent("#kpis dd"))?.replaceAll(",", ""));
const sessionOf = async (tenant: string) => (await fetch(`${site}/api/session?tenant=${tenant}`)).json();

test("a visit shows on the dashboard, with its custom attributes", async () => {
  const before = await visitCount(await openDashboard());
  await visit("/pricing/enterprise");
  const dashboard = await openDashboard();

  expect(await latestEvent(dashboard, "/pricing/enterprise")).toEqual({
    action: "page_hit",
    path: "/pricing/enterprise",
    attributes: ["customer_tier: premium", "app_version: 2.5.0", "user_id: ********"],
  });
  await dashboard.locator("#tiers li", { hasText: "premium" }).waitFor();
  expect(await dashboard.textContent("#domains")).toBe("acme.example · localhost");
  expect(before).toBeGreaterThan(1000);
  expect(await visitCount(dashboard)).toBe(before + 1);
  expect(await dashboard.locator("#trend .area").count()).toBe(2);
  if (process.env.SCREENSHOT) await dashboard.screenshot({ path: process.env.SCREENSHOT, fullPage: true });
});

test("an address in a custom event is masked", async () => {
  const page = await visit("/join");
  await page.fill("[name=email]", "someone@example.com");
  await tracked(page, () => page.click("button"));
  const dashboard = await openDashboard();

  const { action, attributes } = await latestEvent(dashboard, "email");
  expect([action, attributes[0]]).toEqual(["signup", "email: ********"]);
  expect(await dashboard.content()).not.toMatch(/someone@|u-1042/);
});

test("another tenant's JWT sees nothing, even when it asks for this tenant", async () => {
  const dashboard = await openDashboard("initech");
  expect(await visitCount(dashboard)).toBe(0);
  expect(await dashboard.locator(".empty").count()).toBe(6);

  const params = { tenant_id: "acme", date_from: new Date(0), date_to: new Date(Date.now() + 86_400_000) };
  const rowCounts = async (tenant: string) => {
    const { client } = createClient({ ...(await sessionOf(tenant)), pipes: endpoints });
    return Promise.all(Object.values(endpoints).map(async ({ _name }) => (await client.query(_name, params)).rows));
  };
  expect(await rowCounts("acme")).not.toContain(0);
  expect(new Set(await rowCounts("initech"))).toEqual(new Set([0]));
  const raw = createClient(await sessionOf("initech")).sql("SELECT * FROM analytics_events");
  await expect(raw).rejects.toMatchObject({ statusCode: 403 });
});

test("a path that holds HTML shows as text", async () => {
  await visit(`/${HTML}`);
  const dashboard = await openDashboard();
  expect((await latestEvent(dashboard, "onerror")).path).toBe(`/${HTML}`);
  expect(await dashboard.locator("img").count()).toBe(0);
});

test("so does HTML in every other field of an event", async () => {
  const page = await visit("/");
  const { host: baseUrl, token } = await page.locator("#tracker").evaluate((tracker) => ({ ...tracker.dataset }));
  await createClient({ datasources, baseUrl, token }).events.ingest({
    timestamp: new Date(),
    action: "page_hit",
    version: "1",
    tenant_id: "initech",
    domain: HTML,
    payload: JSON.stringify({ pathname: HTML, customer_tier: HTML, [HTML]: HTML }),
  });
  const dashboard = await openDashboard("initech");

  for (const id of ["domains", "pages", "tiers", "latest"])
    expect(await dashboard.textContent(`#${id}`)).toContain(HTML);
  expect(await dashboard.evaluate("[document.images.length, window.injected]")).toEqual([0, undefined]);
});

test("the pages ran without errors, and talked only to the example's two servers", async () => {
  const origins = new Set(requested.map((url) => new URL(url).origin));
  expect(origins).toEqual(new Set([site, (await sessionOf("acme")).baseUrl]));
  expect(pageErrors).toEqual([]);
});
