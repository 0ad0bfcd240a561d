import { defineEndpoint, node, p, t } from "pulumi-tinybird/sdk";

// Every endpoint takes the tenant, so that a JWT can fix it.
const tenant = { tenant_id: p.string() };
const period = {
  ...tenant,
  date_from: p.date().describe("The first day, in UTC"),
  date_to: p.date().describe("The last day, in UTC"),
};
const ranking = { ...period, limit: p.int32().optional(8) };
const traffic = { visits: t.uint64(), hits: t.uint64() };

const OF_TENANT = "tenant_id = {{ String(tenant_id) }}";
const IN_PERIOD = `${OF_TENANT} AND date BETWEEN {{ Date(date_from) }} AND {{ Date(date_to) }}`;

/** The busiest values of one column of a rollup. */
function topOf(rollup: string, column: string): ReturnType<typeof node> {
  return node({
    name: "ranked",
    sql: `
      SELECT ${column}, uniqMerge(visits) AS visits, countMerge(hits) AS hits
      FROM ${rollup}
      WHERE ${IN_PERIOD}
      GROUP BY ${column}
      ORDER BY visits DESC, ${column}
      LIMIT {{ Int32(limit, 8) }}`,
  });
}

export const kpis = defineEndpoint("kpis", {
  description: "Visits, page views, bounces and time on site, for each day that had a visit",
  params: period,
  nodes: [
    node({
      name: "each_session",
      sql: `
        SELECT date, countMerge(hits) AS views, dateDiff('second', min(first_hit), max(latest_hit)) AS seconds
        FROM analytics_sessions_mv
        WHERE ${IN_PERIOD}
        GROUP BY date, session_id`,
    }),
    node({
      name: "each_day",
      sql: `
        SELECT date, count() AS visits, sum(views) AS pageviews,
          avg(views = 1) AS bounce_rate, avg(seconds) AS avg_session_sec
        FROM each_session
        GROUP BY date
        ORDER BY date`,
    }),
  ],
  output: {
    date: t.date(),
    visits: t.uint64(),
    pageviews: t.uint64(),
    bounce_rate: t.float64(),
    avg_session_sec: t.float64(),
  },
});

export const topPages = defineEndpoint("top_pages", {
  params: ranking,
  nodes: [topOf("analytics_pages_mv", "pathname")],
  output: { pathname: t.string(), ...traffic },
});

export const topSources = defineEndpoint("top_sources", {
  description: "Referring sites. An empty referrer is a direct visit",
  params: ranking,
  nodes: [topOf("analytics_sources_mv", "referrer")],
  output: { referrer: t.string(), ...traffic },
});

export const topDevices = defineEndpoint("top_devices", {
  params: ranking,
  nodes: [topOf("analytics_pages_mv", "device")],
  output: { device: t.string(), ...traffic },
});

export const eventsByTier = defineEndpoint("events_by_tier", {
  description: "Traffic by the custom attribute data-tb-customer-tier",
  params: { ...tenant, date_from: p.dateTime(), date_to: p.dateTime().describe("Not included") },
  nodes: [
    node({
      name: "by_tier",
      sql: `
        SELECT tier, date, uniq(session_id) AS visits, count() AS events
        FROM analytics_hits
        WHERE ${OF_TENANT} AND timestamp >= {{ DateTime(date_from) }} AND timestamp < {{ DateTime(date_to) }}
        GROUP BY tier, date
        ORDER BY date DESC, events DESC`,
    }),
  ],
  output: { tier: t.string(), date: t.date(), visits: t.uint64(), events: t.uint64() },
});

export const latestEvents = defineEndpoint("latest_events", {
  description: "The newest events of the last day, with the payload's fields that the tracker did not add itself",
  params: { ...tenant, limit: p.int32().optional(6) },
  nodes: [
    node({
      name: "newest",
      sql: `
        SELECT timestamp, action, pathname,
          mapFilter(
            (name, value) -> name NOT IN ('user-agent', 'locale', 'location', 'referrer', 'pathname', 'href', 'tenant_id'),
            JSONExtract(payload, 'Map(String, String)')
          ) AS attributes
        FROM analytics_hits
        WHERE ${OF_TENANT} AND timestamp > now() - INTERVAL 1 DAY
        ORDER BY timestamp DESC
        LIMIT {{ Int32(limit, 6) }}`,
    }),
  ],
  output: {
    timestamp: t.dateTime(),
    action: t.string(),
    pathname: t.string(),
    attributes: t.map(t.string(), t.string()),
  },
});

export const topActions = defineEndpoint("top_actions", {
  description: "The kinds of event that a tenant has ever sent",
  params: tenant,
  nodes: [
    node({
      name: "counted",
      sql: `
        SELECT action, countMerge(total_occurrences) AS events
        FROM tenant_actions_mv
        WHERE ${OF_TENANT}
        GROUP BY action
        ORDER BY events DESC, action`,
    }),
  ],
  output: { action: t.string(), events: t.uint64() },
});

export const topDomains = defineEndpoint("top_domains", {
  description: "A tenant's sites",
  params: tenant,
  nodes: [
    node({
      name: "counted",
      sql: `
        SELECT domain, countMerge(total_hits) AS hits
        FROM tenant_domains_mv
        WHERE ${OF_TENANT}
        GROUP BY domain
        ORDER BY hits DESC, domain`,
    }),
  ],
  output: { domain: t.string(), hits: t.uint64() },
});
