import type { ColumnType } from "../../../sdk/schema/sql/column-type";
import { type Coercer, INVALID, OUT_OF_BOUNDS } from "./coercer";
import { type JsonText, stringOf } from "./json-scanner";

type TimeType = Extract<ColumnType, { kind: "dateTime" | "dateTime64" }> | { readonly kind: "date" | "date32" };

const ISO_8601 =
  /^(\d{4})-?(\d\d)-?(\d\d)(?:[T ](\d\d)(?::?(\d\d)(?::?(\d\d)(?:[.,](\d+))?)?)?(?:(Z)|([+-])(\d\d)(?::?(\d\d))?)?)?$/i;
/** The spellings that nearly every row has, on a day that every month has, in a year that every type holds. */
const COMMON =
  /^"20\d\d-(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])[T ](?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d{1,9})?Z?"$/;
const EPOCH = /^(-?)(\d{1,16})(?:\.(\d+))?$/;
/** Seconds up to the year 9999. Tinybird reads a larger number as milliseconds. */
const MAX_EPOCH_SECONDS = 253_402_300_799;
const DAY_SECONDS = 86_400;
const NANOSECOND_DIGITS = 9;

const secondsOf = (iso: string): number => Date.parse(`${iso}Z`) / 1000;
const EXTENDED_RANGE = [secondsOf("1900-01-01T00:00:00"), secondsOf("2299-12-31T23:59:59")] as const;
const NANOSECOND_RANGE = [EXTENDED_RANGE[0], secondsOf("2262-04-11T23:47:15")] as const;
const RANGES = {
  date: [0, 2 ** 16 * DAY_SECONDS - 1],
  date32: EXTENDED_RANGE,
  dateTime: [0, 2 ** 32 - 1],
  dateTime64: EXTENDED_RANGE,
} as const;

interface Moment {
  /** Since 1970, rounded down. */
  readonly seconds: number;
  readonly fraction: string;
  /** False for a time on the clock of the column's zone. */
  readonly absolute: boolean;
}

function parseIso(text: string): Moment | undefined {
  const match = ISO_8601.exec(text);
  if (!match) return undefined;
  const [, year, month, day, hour = "00", minute = "00", second = "00", fraction = "", utc, sign, ...zone] = match;
  const [zoneHours, zoneMinutes] = [Number(zone[0] ?? 0), Number(zone[1] ?? 0)];
  const clock = secondsOf(`${year}-${month}-${day}T${hour}:${minute}:${second}`);
  // Date.parse rolls 30 February over into March.
  if (new Date(clock * 1000).getUTCDate() !== Number(day) || zoneHours > 23 || zoneMinutes > 59) return undefined;
  const offset = (sign === "-" ? -1 : 1) * (zoneHours * 3600 + zoneMinutes * 60);
  return { seconds: clock - offset, fraction, absolute: (utc ?? sign) !== undefined };
}

/** For a date, a number small enough to be a count of days is one. */
function parseDays(number: JsonText, maxSeconds: number): Moment | undefined {
  const seconds = Number(number) * DAY_SECONDS;
  return EPOCH.test(number) && Math.abs(seconds) <= maxSeconds ? { seconds, fraction: "", absolute: true } : undefined;
}

function parseEpoch(number: JsonText): Moment | undefined {
  const [, sign, whole, decimals = ""] = EPOCH.exec(number) ?? [];
  if (whole === undefined) return undefined;
  const digits = Number(whole) > MAX_EPOCH_SECONDS ? NANOSECOND_DIGITS - 3 : NANOSECOND_DIGITS;
  const nanoseconds = BigInt(sign + whole + decimals.slice(0, digits).padEnd(digits, "0"));
  const second = 10n ** BigInt(NANOSECOND_DIGITS);
  const fraction = ((nanoseconds % second) + second) % second;
  const seconds = Number((nanoseconds - fraction) / second);
  return { seconds, fraction: String(fraction).padStart(NANOSECOND_DIGITS, "0"), absolute: true };
}

/** Takes ISO 8601 text, and seconds or milliseconds since 1970 as a number. Only `DateTime64` takes a fraction. */
export function timeCoercer(type: TimeType): Coercer {
  const precision = type.kind === "dateTime64" ? type.precision : 0;
  const [min, max] = precision === NANOSECOND_DIGITS ? NANOSECOND_RANGE : RANGES[type.kind];
  const dateOnly = type.kind === "date" || type.kind === "date32";
  const parseNumber = (number: JsonText): Moment | undefined => {
    if (type.kind !== "dateTime64" && number.includes(".")) return undefined;
    return (dateOnly ? parseDays(number, max) : undefined) ?? parseEpoch(number);
  };
  return (value) => {
    if (!dateOnly && COMMON.test(value)) return value;
    const moment = value.startsWith('"') ? parseIso(stringOf(value)) : parseNumber(value);
    if (!moment) return INVALID;
    if (moment.seconds < min || moment.seconds > max) return OUT_OF_BOUNDS;
    const iso = new Date(moment.seconds * 1000).toISOString();
    if (dateOnly) return `"${iso.slice(0, 10)}"`;
    const fraction = moment.fraction.slice(0, precision);
    return `"${iso.slice(0, 19)}${fraction && "."}${fraction}${moment.absolute ? "Z" : ""}"`;
  };
}
