import { createClient } from "pulumi-tinybird/sdk";
import * as endpoints from "../analytics/endpoints";
import { barList, ringChart, trendChart } from "./charts";
import { show } from "./elements";
import { eventTable, headline, readablePath, tierTotals } from "./panels";

const DAY = 86_400_000;
const REFRESH_EVERY = 5000;

/** Asks the application's server for a JWT. The browser then talks to Tinybird itself. */
async function openSession(tenant: string, signal: AbortSignal): Promise<{ baseUrl: string; token: string }> {
  const reply = await fetch(`/api/session?${new URLSearchParams({ tenant })}`, { signal });
  if (!reply.ok) throw new Error(await reply.text());
  return reply.json();
}

async function draw(tenant: string, length: number, signal: AbortSignal): Promise<void> {
  const session = await openSession(tenant, signal);
  // The JWT carries tenant_id, so the calls below neither need it nor can change it.
  const client = createClient({ ...session, pipes: endpoints, fixedParams: ["tenant_id"] });
  const today = Date.now() - (Date.now() % DAY);
  const first = today - (length - 1) * DAY;
  const period = { date_from: new Date(first), date_to: new Date(today) };

  const [kpis, pages, sources, devices, tiers, latest, actions, domains] = await Promise.all([
    client.kpis.query(period, { signal }),
    client.topPages.query(period, { signal }),
    client.topSources.query(period, { signal }),
    client.topDevices.query(period, { signal }),
    client.eventsByTier.query({ ...period, date_to: new Date(today + DAY) }, { signal }),
    client.latestEvents.query({}, { signal }),
    client.topActions.query({}, { signal }),
    client.topDomains.query({}, { signal }),
  ]);

  const dates = Array.from({ length }, (_, index) => new Date(first + index * DAY).toISOString().slice(0, 10));
  const days = dates.map((date) => kpis.data.find((day) => day.date === date) ?? { date, visits: 0, pageviews: 0 });
  show("domains", domains.data.map((row) => row.domain).join(" · ") || "No site has reported yet");
  show("kpis", ...headline(kpis.data));
  show("trend", trendChart(days));
  show("pages", barList(pages.data.map((row) => [readablePath(row.pathname), row.visits])));
  show("sources", barList(sources.data.map((row) => [row.referrer || "Direct", row.visits])));
  show("devices", ringChart(devices.data.map((row) => [row.device, row.visits])));
  show("tiers", barList(tierTotals(tiers.data)));
  show("latest", eventTable(latest.data));
  show("actions", barList(actions.data.map((row) => [row.action, row.events])));
}

const controls = [...document.querySelectorAll("select")];
const main = document.querySelector("main");
let drawing = new AbortController();
let timer: ReturnType<typeof setTimeout> | undefined;

/** A newer refresh cancels the one before it, so one tenant's figures never land under another's name. */
async function refresh(): Promise<void> {
  clearTimeout(timer);
  drawing.abort();
  const { signal } = (drawing = new AbortController());
  const [tenant = "", days] = controls.map((control) => control.value);
  const problem = await draw(tenant, Number(days), signal).catch((error: Error) => error.message);
  if (signal.aborted) return;
  show("error", problem ?? "");
  main?.setAttribute("aria-busy", "false");
  timer = setTimeout(refresh, REFRESH_EVERY);
}

document.addEventListener("change", () => {
  main?.setAttribute("aria-busy", "true");
  void refresh();
});
void refresh();
