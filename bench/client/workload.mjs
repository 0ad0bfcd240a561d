import { fork } from "node:child_process";
import { once } from "node:events";

const AGENTS = [
  "Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 Chrome/131.0 Safari/537.36",
  "Mozilla/5.0 (X11; Linux x86_64; rv:133.0) Gecko/20100101 Firefox/133.0",
  "Mozilla/5.0 (iPhone; CPU iPhone OS 18_1 like Mac OS X) AppleWebKit/605.1.15 Safari/604.1",
  "Mozilla/5.0 (Linux; Android 15) AppleWebKit/537.36 Chrome/131.0 Mobile Safari/537.36",
];
const COUNTRIES = ["US", "DE", "GB", "IN", "BR", "JP", "FR", "ES"];
const OPEN_SESSIONS = 50;

/** Starts a script of this folder, and resolves to its first message. */
export async function startChild(name, args = []) {
  const child = fork(new URL(name, import.meta.url), args);
  const [message] = await once(child, "message");
  return { ...message, stop: () => child.connected && child.disconnect() };
}

/** The same definitions and client, from either SDK. */
export function connect({ defineDatasource, defineEndpoint, node, p, t, Tinybird }, baseUrl) {
  const text = { session_id: t.string(), action: t.string(), pathname: t.string(), country: t.string() };
  const schema = { timestamp: t.dateTime(), ...text, user_agent: t.string(), load_ms: t.uint32() };
  const topPages = defineEndpoint("top_pages", {
    params: { tenant_id: p.string(), date_from: p.dateTime(), limit: p.int32() },
    nodes: [node({ name: "top", sql: "SELECT 1" })],
    output: { pathname: t.string(), visits: t.uint64(), share: t.float64() },
  });
  const datasources = { events: defineDatasource("events", { schema }) };
  return new Tinybird({ datasources, pipes: { topPages }, baseUrl, token: "p.benchmark", devMode: false });
}

/** Page views of about 250 bytes, from interleaved sessions of five views on average, each with a random UUID. */
export function* pageViews(count) {
  const below = (bound) => Math.floor(Math.random() * bound);
  const sessions = [];
  let timestamp;
  for (let index = 0; index < count; index++) {
    if (index % 100 === 0) timestamp = new Date(1.8e12 + index * 10).toISOString().slice(0, 19).replace("T", " ");
    const slot = below(OPEN_SESSIONS);
    if (!sessions[slot] || below(5) === 0) {
      sessions[slot] = [crypto.randomUUID(), COUNTRIES[below(COUNTRIES.length)], AGENTS[below(AGENTS.length)]];
    }
    const [session_id, country, user_agent] = sessions[slot];
    const pathname = `/docs/page-${below(500)}`;
    yield { timestamp, session_id, action: "page_hit", pathname, country, user_agent, load_ms: below(3000) };
  }
}
