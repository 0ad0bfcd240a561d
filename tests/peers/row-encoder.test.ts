import { query } from "chdb";
import { JsonRows } from "../../local/ingest/rows/json-rows";
import { quoteString } from "../../sdk/schema/sql/quote";
import { setUpTool } from "../support/process";
import { runPython } from "../support/tb";

const TYPES = [
  ..."Int8 UInt8 Int32 Int64 UInt64 Int128 UInt256 Float32 Float64 Bool String FixedString(2) UUID IPv4".split(" "),
  ..."Date Date32 DateTime DateTime64(3) Nullable(Int32) Nullable(String) Array(Int8) Array(String)".split(" "),
  "Decimal(5, 2)",
  "Map(String, String)",
];
const VALUES = [
  ..."0 1 -1 300 1.0 1.5 1.239 1e2 9007199254740993 1704164645 1704164645678 true false null".split(" "),
  ...['"1"', '"1.5"', '""', '"x"', '"é"', '"true"', '"10.0.0.1"', '"e5c37e25-ed9e-4940-a2be-bc49149d991a"'],
  ...['"2024-01-02"', '"2024-01-02 03:04:05"', '"2024-01-02T03:04:05.678Z"', '"2024-01-02T03:04:05+02:00"'],
  ...['"2024-02-30"', '"1960-01-01"', '"2400-01-01"', '"01/02/2024"', '"20240102"'],
  ...["[]", "[1,2]", '["a"]', "[null]", "{}", '{"b": 1.50}', '{"b":"c"}', undefined],
];

/** The encoder has two modes, and which one Tinybird Cloud runs is not known. Each gives RowBinary, or null to quarantine. */
const ENCODE = `
import json, sys
folder, types, lines = json.load(sys.stdin)
sys.path.insert(0, folder)
from chtoolset.query import RowBinaryEncoder
def encode(type, legacy):
    path = "$.a[:]" if type.startswith("Array") else "$.a"
    encoder = RowBinaryEncoder(json.dumps([{"name": "a", "type": type, "jsonpath": path, "has_default": False}]), legacy)
    return [None if result[3] else result[0].hex() for result in map(encoder.encode, lines)]
print(json.dumps([list(zip(encode(type, True), encode(type, False))) for type in types]))
`;

/** Where the local server differs from both modes, on purpose. */
const DIFFERENCES: Record<string, string[]> = {
  // Tinybird's TypeScript SDK sends a bigint as a string.
  Int64: ['"1"', '"20240102"'],
  UInt64: ['"1"', '"20240102"'],
  // The encoder changes these: by the last bit, by a day, to one second, to 10, to an empty map.
  Float64: ["1.239"],
  Date32: ['"1960-01-01"'],
  "DateTime64(3)": ["1e2", '"1960-01-01"'],
  "Decimal(5, 2)": ['"10.0.0.1"'],
  "Map(String, String)": ["[]"],
};

const lines = VALUES.map((value) => (value === undefined ? "{}" : `{"a":${value}}`));
let encoded: (string | null)[][][];
beforeAll(async () => void (encoded = await runPython(ENCODE, [setUpTool("setup-row-encoder.mjs"), TYPES, lines])));

function stored(type: string, format: string, data: string): string {
  const rows = `format(${format}, ${quoteString(`a ${type}`)}, ${data})`;
  return query(
    `SELECT a FROM ${rows} SETTINGS date_time_input_format = 'best_effort', session_timezone = 'UTC'`,
    "TSV",
  );
}

test.each(TYPES)("%s takes the values that Tinybird's row encoder takes, and stores the same", (type) => {
  const differing = lines.flatMap((line, index) => {
    // The encoder drops a string or an object that is given for an array, or takes it apart.
    if (type.startsWith("Array") && /^["{]/.test(VALUES[index] ?? "")) return [];
    const reader = new JsonRows({ name: "events", columns: [{ name: "a", type, jsonPath: "$.a" }] });
    reader.addBytes(Buffer.from(line));
    const [row] = reader.batch.accepted;
    const ours = row === undefined ? null : stored(type, "JSONEachRow", quoteString(row));
    const modes = encoded[TYPES.indexOf(type)]?.[index] ?? [];
    const theirs = modes.map((hex) => hex && stored(type, "RowBinaryWithDefaults", `unhex('${hex}')`));
    return theirs.includes(ours) ? [] : [VALUES[index]];
  });
  expect(differing).toEqual(DIFFERENCES[type] ?? []);
});
