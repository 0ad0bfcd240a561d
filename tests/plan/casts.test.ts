import { query } from "chdb";
import { conversionOf } from "../../provider/plan/casts/conversion";
import { isSafe } from "../../provider/plan/casts/conversion-type";
import { parseType } from "../../sdk/schema/sql/column-type";
import { quoteString } from "../../sdk/schema/sql/quote";
import { essence } from "./essence";

const INTEGERS = ["0", "1", "2", "-1", "127", "128", "-129", "300", "16777217", "5000000001", "9007199254740993"];
const within = (least: bigint, most: bigint) =>
  INTEGERS.filter((text) => BigInt(text) >= least && BigInt(text) <= most);

/** Values as ClickHouse reads them from text, with the edges of each type among them. */
const SAMPLES: Record<string, (string | null)[]> = {
  Bool: ["true", "false"],
  Int8: within(-128n, 127n),
  UInt8: within(0n, 255n),
  Int32: within(-(2n ** 31n), 2n ** 31n - 1n),
  Int64: INTEGERS,
  UInt64: [...within(0n, 2n ** 64n), "18446744073709551615"],
  "Nullable(Int64)": [null, "5", "300"],
  "Nullable(Int8)": [null, "5"],
  Float32: ["0", "1.5", "-2.25", "1024", "nan"],
  Float64: ["0", "1.5", "-1", "0.1", "16777217", "1e30", "nan", "inf"],
  "Decimal(9, 2)": ["0", "1.25", "-3.5", "9999999.99"],
  "Decimal(18, 4)": ["7", "1.2345", "1.5", "12345678901234.5"],
  Date: ["1970-01-02", "2024-02-29", "2149-06-06"],
  Date32: ["1900-01-01", "2024-02-29"],
  DateTime: ["2024-02-29 00:00:00", "2024-02-29 12:34:56"],
  "DateTime64(3)": ["2024-02-29 00:00:00", "2024-02-29 12:34:56.789", "1960-01-01 00:00:00"],
  "DateTime64(6)": ["2024-02-29 12:34:56.789", "2024-02-29 12:34:56.789123"],
  UUID: ["123e4567-e89b-12d3-a456-426614174000"],
  IPv4: ["10.0.0.1"],
  "FixedString(3)": ["abc", "123"],
  "Enum8('a' = 1, 'b' = 2)": ["a", "b"],
  "Enum8('b' = 1, 'c' = 2, 'a' = 3)": ["a", "b", "c"],
  "Enum8('a' = 1)": ["a"],
  "Nullable(Enum8('a' = 1))": [null, "a"],
  "Nullable(UUID)": [null],
  String: [
    ...["", "abc", "a", "12", "300", "-1", "1.239", "0.1", "9007199254740993", "10.0.0.1", "true"],
    ...["2024-02-29", "2024-02-29 12:34:56", "2024-02-29 12:34:56.789", "1960-01-01 00:00:00"],
    "123e4567-e89b-12d3-a456-426614174000",
  ],
  "LowCardinality(String)": ["a", "12"],
  "LowCardinality(Nullable(String))": [null, "a", "12", "300"],
  "Array(Int64)": ["[]", "[1,2]", "[1,300]"],
  "Array(Int8)": ["[1]"],
  "Array(String)": ["['1']", "['1','x']", "['300']"],
  "Array(Nullable(Int64))": ["[1]", "[NULL]"],
  "Map(String, Int64)": ["map('a', 1)", "map('a', 300)"],
  "Map(String, Int8)": ["map('a', 1)"],
  "Tuple(a Int64, b String)": ["(1,'x')", "(300,'y')"],
  "Tuple(a Int8, b String)": ["(1,'x')"],
};
const TYPES = Object.keys(SAMPLES);
const isTime = (type: string) => type.startsWith("Date") || type === "IPv4";

function rows(sql: string): unknown[][] {
  const settings = "SETTINGS session_timezone = 'UTC', allow_suspicious_low_cardinality_types = 1";
  return JSON.parse(query(`${sql} ${settings}`, "JSONCompact")).data;
}

function valuesOf(type: string, samples: (string | null)[]): string {
  const texts = samples.map((text) => (text === null ? "NULL" : text.startsWith("map(") ? text : quoteString(text)));
  return `(SELECT CAST(arrayJoin([${texts.join(", ")}]), ${quoteString(type)}) AS x)`;
}

describe.each(TYPES)("from %s", (from) => {
  test("a value survives every cast unless its probe condition says otherwise", () => {
    const samples = SAMPLES[from] ?? [];
    const wrong: string[] = [];
    for (const to of TYPES) {
      const conversion = conversionOf(parseType(from), parseType(to));
      // Text that should become an array or a tuple cannot be probed: the deployment checks it.
      if (!conversion || (conversion.mayFail && !conversion.fails)) continue;
      try {
        const [fails, alters] = [conversion.fails?.("x") ?? "0", conversion.alters?.("x") ?? "0"];
        const flags = rows(
          `SELECT ${fails}, ${alters}, toString(${conversion.lenient("x")}) FROM ${valuesOf(from, samples)}`,
        );
        const passing = samples.filter((_, at) => !flags[at]?.[0] && !flags[at]?.[1]);
        if (passing.length === 0) continue;
        const cast = rows(`SELECT toString(x), toString(${conversion.cast("x")}) FROM ${valuesOf(from, passing)}`);
        // Numbers that stand for times or for enum members are meant to read differently.
        const numbered =
          [from, to].some((type) => /^(Nullable\()?U?Int/.test(type)) &&
          [from, to].some((type) => isTime(type) || type.includes("Enum"));
        for (const [before, after] of numbered ? [] : cast) {
          if (essence(before) !== essence(after)) wrong.push(`${to}: ${before} became ${after}`);
        }
      } catch (error) {
        wrong.push(`${to}: ${(error as Error).message.slice(0, 200)}`);
      }
    }
    expect(wrong).toEqual([]);
  });
});

test.each([
  ["Int8", "Int64", "safe"],
  ["UInt32", "Int64", "safe"],
  ["Int32", "Float64", "safe"],
  ["String", "LowCardinality(String)", "safe"],
  ["UUID", "String", "safe"],
  ["DateTime", "DateTime64(3)", "safe"],
  ["Decimal(9, 2)", "Decimal(18, 4)", "safe"],
  ["Enum8('a' = 1)", "Enum8('z' = 1, 'a' = 2)", "safe"],
  ["Array(Int8)", "Array(Int64)", "safe"],
  ["Tuple(a Int8)", "Tuple(b Int8, a Int64)", "safe"],
  ["AggregateFunction(count, UInt16)", "AggregateFunction(count, UInt64)", "safe"],
  ["UInt64", "SimpleAggregateFunction(sum, UInt64)", "safe"],
  ["String", "UUID", "checked"],
  ["String", "Int64", "loses"],
  ["Nullable(String)", "String", "checked"],
  ["Date", "DateTime", "checked"],
  ["Int64", "Int8", "loses"],
  ["Int32", "UInt64", "loses"],
  ["UInt64", "Int64", "loses"],
  ["Int64", "Float64", "loses"],
  ["Float64", "Int64", "loses"],
  ["Float64", "Float32", "loses"],
  ["DateTime64(3)", "DateTime", "loses"],
  ["DateTime", "Date", "loses"],
  ["String", "Nullable(UUID)", "loses"],
  ["Map(String, Int64)", "Map(String, Int8)", "loses"],
  ["Array(String)", "Int8", "impossible"],
  ["UUID", "Int64", "impossible"],
  ["Tuple(a Int8)", "Tuple(b Int8)", "impossible"],
  ["AggregateFunction(sum, UInt16)", "AggregateFunction(sum, UInt64)", "impossible"],
])("%s to %s is %s", (from, to, expected) => {
  const conversion = conversionOf(parseType(from), parseType(to));
  expect(!conversion ? "impossible" : conversion.narrows ? "loses" : isSafe(conversion) ? "safe" : "checked").toBe(
    expected,
  );
});
