// The typed client on a server. `npm run demo` calls these.
import { createClient, type InferOutput, type IngestResult, type ProjectClient } from "pulumi-tinybird/sdk";
import { datasources, endpoints } from "./analytics";
import { sampleTraffic } from "./sample-traffic";

type Client = ProjectClient<typeof datasources, typeof endpoints>;
type Role = "tracker" | "reports" | "admin";
type Clients = Record<Role, Client>;

const MONTH = 31 * 86_400_000;

/** One client for each token, from the stack's outputs. */
export function connect(settings: { host: string } & Record<`${Role}Token`, string>): Clients {
  const as = (role: Role): Client =>
    createClient({ datasources, pipes: endpoints, baseUrl: settings.host, token: settings[`${role}Token`] });
  return { tracker: as("tracker"), reports: as("reports"), admin: as("admin") };
}

export function loadSampleTraffic({ tracker }: Clients, tenant: string, visitsPerDay: number): Promise<IngestResult> {
  return tracker.events.ingestBatch(sampleTraffic(tenant, visitsPerDay));
}

export interface Summary {
  events: number;
  sessions: number;
  topPages: InferOutput<typeof endpoints.topPages>;
}

/** Figures that a migration must not change. */
export async function summarize({ reports, admin }: Clients): Promise<Summary> {
  const period = { date_from: new Date(Date.now() - MONTH), date_to: new Date() };
  const topPages = await reports.topPages.query({ tenant_id: "acme", ...period, limit: 5 });
  const totals = await admin.sql<{ events: number; sessions: number }>(
    "SELECT count() AS events, uniqExact(session_id) AS sessions FROM analytics_events",
  );
  return { events: 0, sessions: 0, ...totals.data[0], topPages: topPages.data };
}
