export const ON_DEMAND = "@on-demand";
export const IMPORT_SCHEDULES: readonly string[] = ["@auto", ON_DEMAND, "@once"];

const NICKNAMES = /^@(?:yearly|annually|monthly|weekly|daily|midnight|hourly)$/i;
const MONTHS = /jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec/gi;
const DAYS = /sun|mon|tue|wed|thu|fri|sat/gi;
const ITEM = /^(?:[*?]|L?(\d+)W?(?:-(\d+|L))?(?:#[1-5])?|L)(?:\/0*[1-9]\d*)?$/i;
/** Minute, hour, day, month and weekday, then the optional second and year. */
const RANGES = [
  [0, 59],
  [0, 23],
  [1, 31],
  [1, 12],
  [0, 7],
  [0, 59],
  [1970, 2099],
] as const;

function isField(field: string, position: number): boolean {
  const [min, max] = RANGES[position] ?? [0, 0];
  const numbered = position === 3 ? field.replace(MONTHS, "1") : position === 4 ? field.replace(DAYS, "1") : field;
  const inRange = (bound: string | undefined): boolean => !(Number(bound) < min || Number(bound) > max);
  return numbered.split(",").every((item) => ITEM.exec(item)?.slice(1).every(inRange));
}

/** Whether a copy pipe or a sink can have this schedule. */
export function isSchedule(schedule: string): boolean {
  if (schedule === ON_DEMAND || NICKNAMES.test(schedule)) return true;
  const fields = schedule.trim().split(/\s+/);
  return fields.length >= 5 && fields.length <= RANGES.length && fields.every(isField);
}
