import { defineMaterializedView, definePipe, node } from "pulumi-tinybird/sdk";
import { actions, domains, pages, sessions, sources } from "./datasources";

/** The host of a URL in the payload. ClickHouse's own `domain()` finds none in http://localhost. */
const hostOf = (field: string): string => `extract(JSONExtractString(payload, '${field}'), '//(?:www[.])?([^/:?]+)')`;

/** Not a table: the views and endpoints that read it inline its SQL. */
export const hits = definePipe("analytics_hits", {
  description: "Events with their payload unpacked",
  nodes: [
    node({
      name: "unpacked",
      description: "The tracker sends the tenant and the address inside the payload; servers set the columns",
      sql: `
        SELECT
          timestamp,
          action,
          payload,
          ifNull(toString(session_id), '') AS session,
          if(tenant_id = '', JSONExtractString(payload, 'tenant_id'), tenant_id) AS tenant,
          if(domain = '', ${hostOf("href")}, domain) AS site,
          lower(JSONExtractString(payload, 'user-agent')) AS agent
        FROM analytics_events`,
    }),
    node({
      name: "classified",
      sql: `
        SELECT
          timestamp,
          toDate(timestamp) AS date,
          toString(action) AS action,
          payload,
          session AS session_id,
          tenant AS tenant_id,
          site AS domain,
          JSONExtractString(payload, 'pathname') AS pathname,
          JSONExtractString(payload, 'location') AS location,
          ${hostOf("referrer")} AS referrer,
          JSONExtractString(payload, 'customer_tier') AS tier,
          multiIf(
            match(agent, 'bot|crawl|spider'), 'Bot',
            match(agent, 'ipad|tablet'), 'Tablet',
            match(agent, 'iphone|android'), 'Phone',
            'Desktop'
          ) AS device,
          multiIf(
            agent LIKE '%firefox%', 'Firefox',
            agent LIKE '%edg/%', 'Edge',
            agent LIKE '%chrome%', 'Chrome',
            agent LIKE '%safari%', 'Safari',
            'Other'
          ) AS browser
        FROM unpacked`,
    }),
  ],
});

export const pagesView = defineMaterializedView("analytics_pages", {
  datasource: pages,
  nodes: [
    node({
      name: "by_page",
      sql: `
        SELECT date, tenant_id, domain, device, browser, location, pathname,
          uniqState(session_id) AS visits, countState() AS hits
        FROM analytics_hits
        WHERE action = 'page_hit'
        GROUP BY date, tenant_id, domain, device, browser, location, pathname`,
    }),
  ],
});

export const sessionsView = defineMaterializedView("analytics_sessions", {
  datasource: sessions,
  nodes: [
    node({
      name: "by_session",
      sql: `
        SELECT date, session_id, tenant_id, domain,
          anySimpleState(device) AS device, anySimpleState(browser) AS browser, anySimpleState(location) AS location,
          minSimpleState(timestamp) AS first_hit, maxSimpleState(timestamp) AS latest_hit, countState() AS hits
        FROM analytics_hits
        WHERE action = 'page_hit'
        GROUP BY date, session_id, tenant_id, domain`,
    }),
  ],
});

export const sourcesView = defineMaterializedView("analytics_sources", {
  datasource: sources,
  nodes: [
    node({
      name: "by_referrer",
      sql: `
        SELECT date, tenant_id, domain, device, browser, location, referrer,
          uniqState(session_id) AS visits, countState() AS hits
        FROM analytics_hits
        WHERE action = 'page_hit' AND referrer != domain
        GROUP BY date, tenant_id, domain, device, browser, location, referrer`,
    }),
  ],
});

export const actionsView = defineMaterializedView("tenant_actions", {
  datasource: actions,
  nodes: [
    node({
      name: "by_action",
      sql: `
        SELECT tenant_id, domain, action,
          anySimpleState(payload) AS last_payload, maxSimpleState(timestamp) AS last_seen,
          countState() AS total_occurrences
        FROM analytics_hits
        GROUP BY tenant_id, domain, action`,
    }),
  ],
});

export const domainsView = defineMaterializedView("tenant_domains", {
  datasource: domains,
  nodes: [
    node({
      name: "by_domain",
      sql: `
        SELECT tenant_id, domain,
          minSimpleState(timestamp) AS first_seen, maxSimpleState(timestamp) AS last_seen, countState() AS total_hits
        FROM analytics_hits
        WHERE action = 'page_hit'
        GROUP BY tenant_id, domain`,
    }),
  ],
});
