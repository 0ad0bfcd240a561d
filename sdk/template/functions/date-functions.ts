import { asString, isTruthy, PLACEHOLDER, type Value } from "../runtime/value";
import { fail } from "../template-error";
import { REQUIRED, signature, type TemplateFunction } from "./signature";

const MONTHS = "january february march april may june july august september october november december".split(" ");
/** What each `strptime` directive matches. */
const DIRECTIVES = new Map(
  Object.entries({
    Y: "\\d{4}",
    y: "\\d\\d",
    m: "1[0-2]|0?[1-9]",
    d: "3[01]|[12]\\d|0?[1-9]",
    H: "2[0-3]|[01]?\\d",
    I: "1[0-2]|0?[1-9]",
    M: "[0-5]?\\d",
    S: "[0-5]?\\d",
    f: "\\d{1,6}",
    p: "am|pm",
    z: "z|[+-]\\d\\d:?[0-5]\\d",
    Z: "utc|gmt",
    b: MONTHS.map((month) => month.slice(0, 3)).join("|"),
    B: MONTHS.join("|"),
  }),
);
const DATE = "%Y-%m-%d";
const DATE_TIME = "%Y-%m-%d %H:%M:%S";
const LONGEST_FORMAT = 100;
const MICROSECONDS = 1_000_000n;

function fieldsOf(text: string, format: string): Partial<Record<string, string>> | undefined {
  const codes = format.match(/%[^]?/g)?.filter((code) => code !== "%%") ?? [];
  const valid = new Set(codes.filter((code) => DIRECTIVES.has(code.charAt(1))));
  if (valid.size < codes.length || format.length > LONGEST_FORMAT) return undefined;
  const pattern = format.replace(/%([^])|(\s+)|[^\w]/g, (all, code?: string, blank?: string) => {
    if (code) return code === "%" ? code : `(?<${code}>${DIRECTIVES.get(code)})`;
    return blank ? "\\s+" : `\\${all}`;
  });
  return new RegExp(`^${pattern}$`, "i").exec(text)?.groups;
}

function offsetMinutes(zone = "z"): number {
  const [, sign = "+", hours = 0, minutes = 0] = /([+-])(\d\d):?(\d\d)/.exec(zone) ?? [];
  return Number(`${sign}1`) * (Number(hours) * 60 + Number(minutes));
}

/** Python's `strptime`, in microseconds since 1970. */
function parseTime(value: Value, format: Value): bigint | undefined {
  const [text, layout] = [asString(value), asString(format)];
  const fields = text === undefined || layout === undefined ? undefined : fieldsOf(text, layout);
  if (!fields) return undefined;
  const { Y, y, m = 1, d = 1, H = 0, I, M = 0, S = 0, f = "", p, z, b, B = b } = fields;
  const year = y === undefined ? Number(Y ?? 1900) : Number(y) + (Number(y) < 69 ? 2000 : 1900);
  const month = B === undefined ? Number(m) - 1 : MONTHS.findIndex((name) => name.startsWith(B.toLowerCase()));
  const hour = I === undefined ? Number(H) : (Number(I) % 12) + (p?.toLowerCase() === "pm" ? 12 : 0);
  const date = new Date(0);
  date.setUTCFullYear(year, month, Number(d));
  if (date.getUTCMonth() !== month) return undefined;
  return BigInt(date.setUTCHours(hour, Number(M) - offsetMinutes(z), Number(S))) * 1000n + BigInt(f.padEnd(6, "0"));
}

function difference(seconds: number, format: string, complaint: string): TemplateFunction {
  const parameters = {
    d0: REQUIRED,
    d1: REQUIRED,
    date_format: format,
    default: null,
    backup_date_format: null,
    none_if_error: false,
  };
  return signature(parameters, (args) => {
    if (args.d0 === PLACEHOLDER || args.d1 === PLACEHOLDER) return isTruthy(args.default) ? args.default : 0n;
    const [from, to] = [args.d0, args.d1].map(
      (date) => parseTime(date, args.date_format) ?? parseTime(date, args.backup_date_format),
    );
    if (from === undefined || to === undefined) return isTruthy(args.none_if_error) ? null : fail(complaint);
    return (from > to ? from - to : to - from) / (BigInt(seconds) * MICROSECONDS);
  });
}

// The API answers with these sentences, and users' tests expect them to the letter, slips included.
const badDate = (name: string): string =>
  `invalid date format in function \`${name}\`, it must be ISO format date YYYY-MM-DD, e.g. 2018-09-26`;
const badTime = (name: string): string =>
  `invalid date_format in function \`${name}\`, defaults to YYYY-MM-DD hh:mm:ss. ` +
  "Or %Y-%m-%d %H:%M:%S [.ssssss]Z, e.g. ms: 2022-12-19T18:42:22.591Z s:2022-12-19T18:42:22Z";
const dayDiff = difference(86_400, DATE, `${badDate("day_diff")}. For other fotmats, try \`date_diff_in_days\``);

/** The distance between two dates, never negative, in whole units. */
export const DATE_FUNCTIONS: Readonly<Record<string, TemplateFunction>> = {
  day_diff: signature({ d0: REQUIRED, d1: REQUIRED, default: null }, ({ d0, d1 }, environment) =>
    dayDiff({ name: "day_diff", args: [d0, d1], keywords: new Map(), environment }),
  ),
  date_diff_in_days: difference(86_400, DATE, badDate("date_diff_in_days")),
  date_diff_in_hours: difference(3600, DATE_TIME, badTime("date_diff_in_hours")),
  date_diff_in_minutes: difference(60, DATE_TIME, badTime("date_diff_in_seconds")),
  date_diff_in_seconds: difference(1, DATE_TIME, badTime("date_diff_in_seconds")),
};
