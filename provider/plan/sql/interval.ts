import { unquote } from "../../../sdk/schema/sql/quote";
import type { SqlToken } from "../../../sdk/schema/sql/tokenize";

const DAY = 86_400;
const YEAR = 365.25 * DAY;

/** The length of each interval unit in seconds. Months and years are averages. */
export const UNIT_SECONDS: ReadonlyMap<string, number> = new Map([
  ["Second", 1],
  ["Minute", 60],
  ["Hour", 3600],
  ["Day", DAY],
  ["Week", 7 * DAY],
  ["Month", YEAR / 12],
  ["Quarter", YEAR / 4],
  ["Year", YEAR],
]);

export interface Interval {
  /** `toIntervalDay` */
  readonly function: string;
  readonly count: string;
  /** How many tokens it takes. */
  readonly length: number;
}

/** `toIntervalDay` for `DAY` or `days`. Undefined for a word that is no unit. */
export function intervalFunction(word: string | undefined): string | undefined {
  const unit = [...UNIT_SECONDS.keys()].find((name) => name.toLowerCase() === word?.toLowerCase().replace(/s$/, ""));
  return unit && `toInterval${unit}`;
}

/** Reads `INTERVAL 60 DAY`, `INTERVAL '60' days` or `INTERVAL '60 day'` at a position. */
export function intervalAt(tokens: readonly SqlToken[], at: number): Interval | undefined {
  if (tokens[at]?.text.toUpperCase() !== "INTERVAL") return undefined;
  const first = unquote(tokens[at + 1]?.text ?? "").trim();
  const length = /\s/.test(first) ? 2 : 3;
  const [, count, word] = /^(\d+)\s+([a-z]+)$/i.exec(length === 2 ? first : `${first} ${tokens[at + 2]?.text}`) ?? [];
  const name = intervalFunction(word);
  return count === undefined || name === undefined ? undefined : { function: name, count, length };
}
