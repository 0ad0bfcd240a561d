import type { TableSize } from "./plan-types";

const MAX_LISTED = 8;
const DURATIONS = [
  ["year", 31_557_600],
  ["day", 86_400],
  ["month", 2_629_800],
  ["hour", 3600],
  ["minute", 60],
] as const;

function scaled(value: number, units: readonly string[]): string {
  const short = (power: number): number => Number((value / 1000 ** power).toFixed(value / 1000 ** power < 10 ? 1 : 0));
  const fitting = units.findIndex((_, power) => short(power) < 1000);
  const power = fitting < 0 ? units.length - 1 : fitting;
  return `${short(power)}${units[power]}`;
}

/** `1 row`, `1,204 rows` */
export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en-US")} ${noun}${count === 1 ? "" : "s"}`;
}

/** `1.2M rows (84 MB)`, or undefined when the size is not known. */
export function sizeText({ rows, bytes }: TableSize = {}): string | undefined {
  const space = bytes ? scaled(bytes, [" B", " KB", " MB", " GB", " TB", " PB"]) : undefined;
  if (rows === undefined) return space;
  const count = rows < 10_000 ? counted(rows, "row") : `${scaled(rows, ["", "K", "M", "B", "T"])} rows`;
  return space ? `${count} (${space})` : count;
}

/** `30 days`, in the unit that divides it. */
export function durationText(seconds: number): string {
  const [unit, size] = DURATIONS.find(([, length]) => seconds % length === 0) ?? ["second", 1];
  return counted(seconds / size, unit);
}

/** The first few items, then how many are left. */
export function shortened(items: readonly string[]): string[] {
  return items.length > MAX_LISTED + 1
    ? [...items.slice(0, MAX_LISTED), `${items.length - MAX_LISTED} more`]
    : [...items];
}

/** `a, b and c` */
export function listed(items: readonly string[]): string {
  const shown = shortened(items);
  return shown.length < 2 ? shown.join("") : `${shown.slice(0, -1).join(", ")} and ${shown.at(-1)}`;
}

/** Text on one line. */
export function oneLine(text: string): string {
  return text.trim().replace(/\s*\n\s*/g, " ");
}
