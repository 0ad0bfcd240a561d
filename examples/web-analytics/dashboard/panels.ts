import type { InferOutput } from "pulumi-tinybird/sdk";
import type { eventsByTier, kpis, latestEvents } from "../analytics/endpoints";
import type { Slice } from "./charts";
import { count, html, nothing, percent } from "./elements";

type Kpis = InferOutput<typeof kpis>;

const duration = (seconds: number): string => `${Math.floor(seconds / 60)}m ${Math.floor(seconds % 60)}s`;

/** The period's totals. A day weighs in an average by its visits. */
export function headline(days: Kpis): HTMLElement[] {
  const sum = (of: (day: Kpis[number]) => number): number => days.reduce((total, day) => total + of(day), 0);
  const visits = sum((day) => day.visits);
  const perVisit = (key: "bounce_rate" | "avg_session_sec"): number =>
    sum((day) => day[key] * day.visits) / (visits || 1);
  return Object.entries({
    Visits: count(visits),
    "Page views": count(sum((day) => day.pageviews)),
    "Bounce rate": percent(perVisit("bounce_rate")),
    "Visit length": duration(perVisit("avg_session_sec")),
  }).map(([label, figure]) => html("div", {}, html("dt", {}, label), html("dd", {}, figure)));
}

export function tierTotals(rows: InferOutput<typeof eventsByTier>): Slice[] {
  const totals = new Map<string, number>();
  for (const { tier, events } of rows) totals.set(tier, (totals.get(tier) ?? 0) + events);
  return [...totals].map(([tier, events]): Slice => [tier || "(none)", events]).sort(([, a], [, b]) => b - a);
}

/** A path as the visitor typed it, rather than as the browser escaped it. */
export function readablePath(pathname: string): string {
  try {
    return decodeURI(pathname);
  } catch {
    return pathname;
  }
}

export function eventTable(events: InferOutput<typeof latestEvents>): HTMLElement {
  if (events.length === 0) return nothing();
  const rows = events.map(({ timestamp, action, pathname, attributes }) => {
    const tags = [...attributes].map(([name, value]) => html("code", {}, `${name}: ${value}`));
    const cells = [[timestamp.slice(-"00:00:00".length)], [action], [readablePath(pathname)], tags];
    return html("tr", {}, ...cells.map((cell) => html("td", {}, ...cell)));
  });
  return html("table", {}, ...rows);
}
