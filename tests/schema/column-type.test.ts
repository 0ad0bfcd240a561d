import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { canonicalType, isNullable, parseType, unwrapType } from "../../sdk/schema/sql/column-type";
import { quoteString } from "../../sdk/schema/sql/quote";
import { UserError } from "../../sdk/schema/user-error";

const SPELLINGS = [
  ...["BIGINT", "int unsigned", "TINYINT(1)", "VARCHAR(255)", "double precision", "boolean", "TIMESTAMP", "BINARY(4)"],
  ...["Decimal", "Decimal(5)", "Decimal64(2)", "NUMERIC(10,2)", "DateTime64", "DateTime32('UTC')", "DateTime(3)"],
  ...["DateTime64( 6,'Europe/Madrid' )", "Enum('b','a')", "Enum8('b' = 2, 'it''s' = -1)", "Enum('a' = 300)"],
  ...["Array( Nullable(TEXT) )", "Map(LowCardinality(String),Array(INT))", "Tuple(a  String,`b c` Tuple(Int8,Date))"],
  ...["Tuple(date Date, String String)", "AggregateFunction(quantiles(0.5,0.9),Float64)", "AggregateFunction(count)"],
  ...["SimpleAggregateFunction(max,Nullable(DateTime))", "JSON(max_dynamic_paths=8)", "Point", "Variant(Int8,String)"],
];

test("every spelling reduces to the name that ClickHouse prints", () => {
  const structure = SPELLINGS.map((type, index) => `c${index} ${type}`).join(", ");
  const script = 'process.stdout.write(require("chdb").query(process.argv[1], "JSON"))';
  const answer = execFileSync(process.execPath, ["-e", script, `DESCRIBE null(${quoteString(structure)})`]);
  const printed = (JSON.parse(answer.toString()) as { data: { type: string }[] }).data.map(({ type }) => type);
  expect(SPELLINGS.map(canonicalType)).toEqual(
    printed.map((type) => type.replace(/\(\n\s*/g, "(").replace(/\n\s*/g, " ")),
  );
});

test("wrappers come off, and only they make a type nullable", () => {
  const wrapped = parseType("SimpleAggregateFunction(any, LowCardinality(Nullable(String)))");
  expect([unwrapType(wrapped), isNullable(wrapped)]).toEqual([{ kind: "string" }, true]);
  expect(isNullable(parseType("Array(Nullable(String))"))).toBe(false);
});

test.each([
  ["", "a type name is missing"],
  ["Array(String", "a bracket is not closed"],
  ["Array(String) x", '"x" is left over'],
  ["Map(String)", "Map takes two types"],
  ["Enum8('a' = 200)", "from -128 to 127"],
  ["Enum8('a', 'a')", "an enum name is used twice"],
  ["DateTime(UTC)", "a time zone goes in single quotes"],
  ["constructor", "ClickHouse has no type constructor"],
  ["Array(".repeat(10_000), "nests more than 64 levels"],
])("bad type %# is refused with its reason", (text, reason) => {
  expect(() => parseType(text)).toThrow(reason);
});

test("any text gives a UserError or a spelling that is stable", () => {
  const piece = fc.constantFrom(
    ..."Array Tuple Map Enum8 Nullable JSON Point DateTime Int8 a ( ( ) ) , = 1 - 'x' ' `".split(" "),
  );
  const check = (pieces: string[]) => {
    let once: string;
    try {
      once = canonicalType(pieces.join(" "));
    } catch (error) {
      return error instanceof UserError;
    }
    return canonicalType(once) === once;
  };
  fc.assert(fc.property(fc.array(piece, { maxLength: 8 }), check), { seed: 3, numRuns: 500 });
});
