import { defineDatasource, engine, t } from "pulumi-tinybird/sdk";
import { tracker } from "./tokens";

export const events = defineDatasource("analytics_events", {
  description: "Every event that the tracker sends",
  tokens: [{ token: tracker, scope: "APPEND" }],
  schema: {
    timestamp: t.dateTime(),
    session_id: t.string().nullable(),
    action: t.string().lowCardinality(),
    version: t.string().lowCardinality(),
    payload: t.string(),
    tenant_id: t.string().default(""),
    domain: t.string().default(""),
  },
  engine: engine.mergeTree({ partitionKey: "toYYYYMM(timestamp)", sortingKey: ["tenant_id", "domain", "timestamp"] }),
});

const site = { tenant_id: t.string(), domain: t.string() };
const audience = { device: t.string(), browser: t.string(), location: t.string() };
const counter = t.aggregateFunction("count", t.uint64());
const traffic = { visits: t.aggregateFunction("uniq", t.string()), hits: counter };
const sample = t.simpleAggregateFunction("any", t.string());
const earliest = t.simpleAggregateFunction("min", t.dateTime());
const latest = t.simpleAggregateFunction("max", t.dateTime());

export const pages = defineDatasource("analytics_pages_mv", {
  description: "Traffic by day and page",
  jsonPaths: false,
  schema: { date: t.date(), ...site, ...audience, pathname: t.string(), ...traffic },
  engine: engine.aggregatingMergeTree({
    partitionKey: "toYYYYMM(date)",
    sortingKey: ["tenant_id", "domain", "date", "device", "browser", "location", "pathname"],
  }),
});

export const sessions = defineDatasource("analytics_sessions_mv", {
  description: "The span and the page views of each session, by day",
  jsonPaths: false,
  schema: {
    date: t.date(),
    session_id: t.string(),
    ...site,
    device: sample,
    browser: sample,
    location: sample,
    first_hit: earliest,
    latest_hit: latest,
    hits: counter,
  },
  engine: engine.aggregatingMergeTree({
    partitionKey: "toYYYYMM(date)",
    sortingKey: ["tenant_id", "domain", "date", "session_id"],
  }),
});

export const sources = defineDatasource("analytics_sources_mv", {
  description: "Traffic by day and referring site",
  jsonPaths: false,
  schema: { date: t.date(), ...site, ...audience, referrer: t.string(), ...traffic },
  engine: engine.aggregatingMergeTree({
    partitionKey: "toYYYYMM(date)",
    sortingKey: ["tenant_id", "domain", "date", "device", "browser", "location", "referrer"],
  }),
});

export const actions = defineDatasource("tenant_actions_mv", {
  description: "The kinds of event that each site sends",
  jsonPaths: false,
  schema: { ...site, action: t.string(), last_payload: sample, last_seen: latest, total_occurrences: counter },
  engine: engine.aggregatingMergeTree({
    partitionKey: "toYYYYMM(last_seen)",
    sortingKey: ["tenant_id", "domain", "action"],
  }),
});

export const domains = defineDatasource("tenant_domains_mv", {
  description: "The sites of each tenant",
  jsonPaths: false,
  schema: { ...site, first_seen: earliest, last_seen: latest, total_hits: counter },
  engine: engine.aggregatingMergeTree({ partitionKey: "toYYYYMM(last_seen)", sortingKey: ["tenant_id", "domain"] }),
});
