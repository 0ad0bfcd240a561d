import fc from "fast-check";
import { compilePaths } from "../../local/ingest/rows/json-path";
import { JsonRows } from "../../local/ingest/rows/json-rows";
import { childrenOf, isJson } from "../../local/ingest/rows/json-scanner";

function parses(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

describe("the JSON scanner", () => {
  test("accepts what JSON.parse accepts, and nothing else", () => {
    const damage = fc.constantFrom("", ",", '"', "\\", "}", "]", ":", "0", " ", "\n", "-", ".", "e");
    fc.assert(
      fc.property(fc.json(), fc.nat(), fc.nat(1), damage, (json, place, length, insert) => {
        const at = place % (json.length + 1);
        const text = json.slice(0, at) + insert + json.slice(at + length);
        expect([isJson(json), isJson(text)]).toEqual([true, parses(text)]);
      }),
      { numRuns: 2000 },
    );
  });

  test("cuts out the members that JSON.parse finds", () => {
    fc.assert(
      fc.property(fc.dictionary(fc.string({ unit: "grapheme" }), fc.jsonValue()), (object) => {
        const text = JSON.stringify(object, undefined, 1);
        expect(childrenOf(text).map(([key, value]) => [key, JSON.parse(value)])).toEqual(
          Object.entries(JSON.parse(text)),
        );
      }),
    );
  });

  test("refuses deep nesting and half a surrogate pair", () => {
    expect(isJson("[".repeat(100_000) + "]".repeat(100_000))).toBe(false);
    expect([isJson('"\\ud83d"'), isJson('"\\ude00"'), isJson('"\\ud83d\\ude00"')]).toEqual([false, false, true]);
  });
});

describe("JSONPaths", () => {
  const document = '{"a":{"b": 1.50,"c-d":[{"e":1},{},{"e":3}]},"x.y":true,"__proto__":7,"\\u006b":8,"k":9}';

  test.each([
    ["$", document],
    ["$.a.b", "1.50"],
    ["$.a.c-d[:]", '[{"e":1},{},{"e":3}]'],
    ["$.a.c-d[:].e", "[1,3]"],
    ["$.a.c-d[2].e", "3"],
    ["$['x.y']", "true"],
    ["$.['x.y']", "true"],
    ["$.__proto__", "7"],
    ["$.k", "8"],
    ["$.constructor", undefined],
    ["$.a.b.c", undefined],
  ])("%s", (path, expected) => {
    expect(compilePaths(["$.a", path, "$.a.c-d", path])(document)?.slice(1, 4)).toEqual([
      expected,
      expect.any(String),
      expected,
    ]);
  });

  test.each(["a.b", "$a", "$.a[", "$..a", ""])("refuses %j", (path) => {
    expect(() => compilePaths([path])).toThrow("is not a JSONPath");
  });
});

describe("rows that go to quarantine", () => {
  function errorOf(type: string, value: string | undefined) {
    const reader = new JsonRows({ name: "events", columns: [{ name: "a", type, jsonPath: "$.a" }] });
    reader.addBytes(Buffer.from(value === undefined ? "{}" : `{"a":${value}}`));
    return reader.batch.rejected[0]?.errors[0]?.message;
  }

  test.each<[string, string[]]>([
    ["Int32", ['"1"', "1.0", "1.5", "1e2", '""', "[1]", '"true"']],
    ["Int64", ['"1.5"', '" 1"', '""']],
    ["Float64", ['"1.5"', '"nan"', "{}"]],
    ["Decimal(5, 2)", ['""', '"1,5"', "true", '"."']],
    ["Bool", ['"true"', "2", "1.0"]],
    ["String", ["1", "true"]],
    ["UUID", ['""', '"e5c37e25-ed9e-4940-a2be-bc49149d991"']],
    ["DateTime", ['"2024-02-30"', '"2024-01-02 24:00:00"', '"01/02/2024"', '"1704164645"', '""', '"2024-13-01"']],
    ["Nullable(DateTime)", ['"soon"']],
    ["Enum8('a' = 1)", ['"b"', "2"]],
    ["IPv4", ['"1.2.3"', '"::1"']],
    ["Array(Int8)", ["1", "[1,null]", '["1"]', "{}"]],
    ["Map(String, String)", ['{"a":1}', "[]"]],
    ["Map(UInt8, String)", ['{"a":"b"}']],
    ["Tuple(Int8, String)", ["[1]", '[1,"a",2]', '["a",1]']],
    ["JSON", ["[1]", "1", '"{"']],
    ["AggregateFunction(count)", ['"\\u0001"']],
  ])("a value that is not a %s", (type, values) => {
    for (const value of values) {
      expect(errorOf(type, value)).toContain(
        `Invalid value ${value} for type '${type}' in column 'a' with jsonpath '$.a'.`,
      );
    }
  });

  test.each([
    ["Int8", "128"],
    ["UInt8", "-1"],
    ["UInt64", "18446744073709551616"],
    ["Int256", `${2n ** 255n}`],
    ["Decimal(5, 2)", "1000"],
    ["Decimal(5, 2)", "1e999999999"],
    ["FixedString(2)", '"éa"'],
    ["Date", '"1969-12-31"'],
    ["Date", '"2149-06-07"'],
    ["DateTime", '"2106-02-08 00:00:00"'],
    ["DateTime64(3)", "1704164645678912"],
    ["DateTime64(9)", '"2263-01-01"'],
  ])("%s cannot hold %s", (type, value) => expect(errorOf(type, value)).toContain("out of bounds"));

  test("a missing value and a null say how to allow them", () => {
    expect(errorOf("String", undefined)).toMatch(
      /^The row has no value for column 'a'.* Nullable or give it a DEFAULT/,
    );
    expect(errorOf("String", "null")).toMatch(/^Null value not allowed on column 'a'/);
    expect([errorOf("Nullable(String)", undefined), errorOf("Map(String, Int8)", undefined)]).toEqual([
      undefined,
      undefined,
    ]);
  });
});

test("NDJSON keeps its line numbers past blank lines, bad bytes and a megabyte of text", async () => {
  const reader = new JsonRows({ name: "events", columns: [{ name: "a", type: "String", jsonPath: "$.a" }] });
  const good = Buffer.from('{"a":"é"}\r\n'.repeat(100_000));
  await reader.addLines(
    Buffer.concat([Buffer.from("\ufeff\n"), good, Buffer.from('{"a":"é"}\n[]\n{"a":"z"}', "latin1")]),
  );
  expect(new Set(reader.batch.accepted)).toEqual(new Set(['{"a":"é"}', '{"a":"z"}']));
  expect(reader.batch.accepted).toHaveLength(100_001);
  expect(reader.batch.rejected.map(({ line, errors }) => [line, errors[0]?.message])).toEqual([
    [100_002, expect.stringContaining("not valid UTF-8")],
    [100_003, expect.stringContaining("Line is not a JSON object: '[]'")],
  ]);
});
