import { createHash } from "node:crypto";
import type { InferEvent } from "pulumi-tinybird/sdk";
import type { events } from "./analytics/datasources";

type Event = InferEvent<typeof events>;
type Weighted = readonly (readonly [value: string, weight: number])[];

const DAY = 86_400_000;
const DAYS = 30;
const WEEKEND = [0, 6];
/** One session in so many comes from an older tracker, whose ids are not UUIDs. The demo's migration meets them. */
const OLD_TRACKER_EVERY = 400;

const PAGES: Weighted = [
  ["/", 30],
  ["/pricing", 18],
  ["/docs", 15],
  ["/docs/quickstart", 11],
  ["/blog/launch-week", 9],
  ["/changelog", 6],
  ["/customers", 4],
  ["/about", 2],
];
const SOURCES: Weighted = [
  ["", 30],
  ["google.com", 27],
  ["github.com", 15],
  ["news.ycombinator.com", 10],
  ["reddit.com", 7],
  ["duckduckgo.com", 5],
  ["linkedin.com", 4],
  ["bsky.app", 2],
];
const COUNTRIES: Weighted = [
  ["US", 40],
  ["DE", 18],
  ["GB", 15],
  ["IN", 12],
  ["BR", 8],
  ["JP", 7],
];
const TIERS: Weighted = [
  ["free", 58],
  ["team", 29],
  ["enterprise", 13],
];
const AGENTS: Weighted = [
  ["Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 Chrome/131.0 Safari/537.36", 42],
  ["Mozilla/5.0 (X11; Linux x86_64; rv:133.0) Gecko/20100101 Firefox/133.0", 16],
  ["Mozilla/5.0 (iPhone; CPU iPhone OS 18_1 like Mac OS X) AppleWebKit/605.1.15 Safari/604.1", 21],
  ["Mozilla/5.0 (Linux; Android 15) AppleWebKit/537.36 Chrome/131.0 Mobile Safari/537.36", 13],
  ["Mozilla/5.0 (iPad; CPU OS 18_1 like Mac OS X) AppleWebKit/605.1.15 Safari/604.1", 8],
];

/** Numbers in [0, 1) that depend on the seed alone, so that every run has the same traffic. */
function seeded(seed: string): () => number {
  let count = 0;
  return () => createHash("sha256").update(`${seed}:${count++}`).digest().readUInt32BE() / 2 ** 32;
}

function pick(choices: Weighted, random: () => number): string {
  let rest = random() * choices.reduce((sum, [, weight]) => sum + weight, 0);
  return choices.find(([, weight]) => (rest -= weight) < 0)?.[0] ?? "";
}

function* session(tenant: string, number: number, start: number): Generator<Event> {
  const random = seeded(`${tenant}:${number}`);
  const domain = `${tenant}.example`;
  const isOld = number % OLD_TRACKER_EVERY === 0;
  const uuid = "xxxxxxxx-xxxx-4xxx-8xxx-xxxxxxxxxxxx".replace(/x/g, () => Math.floor(random() * 16).toString(16));
  const event = { session_id: isOld ? `sess_${number}` : uuid, version: isOld ? "0" : "1", tenant_id: tenant, domain };
  const visitor = {
    "user-agent": pick(AGENTS, random),
    location: pick(COUNTRIES, random),
    customer_tier: pick(TIERS, random),
  };
  const source = pick(SOURCES, random);
  let referrer = source && `https://${source}/`;
  let time = start;
  do {
    const pathname = pick(PAGES, random);
    const href = `https://${domain}${pathname}`;
    const payload = JSON.stringify({ ...visitor, pathname, href, referrer });
    yield { ...event, timestamp: new Date(time), action: "page_hit", payload };
    if (pathname === "/pricing" && random() < 0.3) {
      yield { ...event, timestamp: new Date(time + 5000), action: random() < 0.6 ? "signup" : "upgrade", payload };
    }
    referrer = href;
    time += 10_000 + random() * 150_000;
  } while (random() < 0.6);
}

/** Thirty days of made-up visits that end now: a growing site with quiet weekends. */
export function* sampleTraffic(tenant: string, visitsPerDay: number): Generator<Event> {
  const now = Date.now();
  const random = seeded(tenant);
  let number = 0;
  for (let day = 0; day < DAYS; day++) {
    const midnight = now - (now % DAY) - (DAYS - 1 - day) * DAY;
    const season = WEEKEND.includes(new Date(midnight).getUTCDay()) ? 0.65 : 1;
    const visits = visitsPerDay * season * (0.65 + (0.7 * day) / DAYS) * (0.9 + 0.2 * random());
    for (let visit = 0; visit < visits; visit++) {
      for (const event of session(tenant, ++number, midnight + random() * DAY)) {
        if (Number(event.timestamp) < now) yield event;
      }
    }
  }
}
