import { count, html, nothing, percent, svg } from "./elements";

export type Slice = readonly [label: string, value: number];

export interface Day {
  date: string;
  visits: number;
  pageviews: number;
}

const PLOT = { width: 1100, height: 220, left: 44, right: 24, top: 10, bottom: 26 };
const GRID_LINES = 4;
const DATE_LABELS = 8;
const SERIES = [
  ["pageviews", "Page views"],
  ["visits", "Visits"],
] as const;

const color = (index: number): string => `--color: var(--series-${index % 4})`;
const dayLabel = (date: string): string =>
  new Date(date).toLocaleDateString("en-US", { month: "short", day: "numeric", timeZone: "UTC" });

/** A round step that lets the grid cover `highest`. */
function gridStep(highest: number): number {
  const rough = Math.max(highest / GRID_LINES, 1);
  const unit = 10 ** Math.floor(Math.log10(rough));
  return Math.ceil(rough / unit) * unit;
}

/** Page views and visits by day, as two areas. */
export function trendChart(days: Day[]): HTMLElement {
  const step = gridStep(Math.max(...days.map((day) => day.pageviews)));
  const gap = (PLOT.width - PLOT.left - PLOT.right) / (days.length - 1);
  const x = (index: number): number => PLOT.left + index * gap;
  const floor = PLOT.height - PLOT.bottom;
  const y = (value: number): number => floor - (value / (step * GRID_LINES)) * (floor - PLOT.top);

  const grid = Array.from({ length: GRID_LINES + 1 }, (_, line) => line * step).flatMap((value) => [
    svg("path", { class: "grid", d: `M${PLOT.left},${y(value)}H${PLOT.width - PLOT.right}` }),
    svg("text", { x: PLOT.left - 8, y: y(value) + 4, "text-anchor": "end" }, count(value)),
  ]);
  const areas = SERIES.flatMap(([key], index) => {
    const points = days.map((day, position) => `${x(position)},${y(day[key])}`);
    const style = color(index);
    return [
      svg("path", { class: "area", style, d: `M${points.join("L")}V${floor}H${PLOT.left}Z` }),
      svg("path", { class: "line", style, d: `M${points.slice(0, -1).join("L")}` }),
      // Today is not over yet.
      svg("path", { class: "line unfinished", style, d: `M${points.slice(-2).join("L")}` }),
    ];
  });
  const columns = days.flatMap(({ date, visits, pageviews }, index) => {
    const tip = svg("title", {}, `${dayLabel(date)}: ${count(visits)} visits, ${count(pageviews)} page views`);
    const column = svg("rect", { class: "day", x: x(index) - gap / 2, width: gap, height: floor }, tip);
    if (index % Math.ceil(days.length / DATE_LABELS) !== 0) return [column];
    return [column, svg("text", { x: x(index), y: PLOT.height - 4, "text-anchor": "middle" }, dayLabel(date))];
  });
  const frame = { viewBox: `0 0 ${PLOT.width} ${PLOT.height}`, role: "img", "aria-label": "Traffic by day" };
  const legend = SERIES.map(([, label], index) => html("li", { style: color(index) }, label));
  return html(
    "figure",
    {},
    html("ul", { class: "legend" }, ...legend),
    svg("svg", frame, ...grid, ...areas, ...columns),
  );
}

/** A ranking, with a bar behind each row. */
export function barList(slices: Slice[]): HTMLElement {
  if (slices.length === 0) return nothing();
  const highest = Math.max(...slices.map(([, value]) => value));
  const rows = slices.map(([label, value]) =>
    html(
      "li",
      { style: `--share: ${percent(value / highest)}` },
      html("span", { title: label }, label),
      html("b", {}, count(value)),
    ),
  );
  return html("ol", { class: "bars" }, ...rows);
}

/** Shares of a whole, as a ring. */
export function ringChart(slices: Slice[]): HTMLElement {
  if (slices.length === 0) return nothing();
  const total = slices.reduce((sum, [, value]) => sum + value, 0);
  let start = 0;
  const arcs = slices.map(([, value], index) => {
    const dashes = { "stroke-dasharray": `${value} ${total}`, "stroke-dashoffset": -start };
    start += value;
    return svg("circle", { r: 40, pathLength: total, style: color(index), ...dashes });
  });
  const legend = slices.map(([label, value], index) =>
    html("li", { style: color(index) }, label, html("b", {}, percent(value / total))),
  );
  const ring = svg("svg", { viewBox: "-50 -50 100 100", "aria-hidden": true }, ...arcs);
  return html("figure", { class: "ring" }, ring, html("ul", { class: "legend" }, ...legend));
}
