import fc from "fast-check";
import {
  type ColumnLike,
  defineDatasource,
  defineEndpoint,
  defineMaterializedView,
  engine,
  node,
  p,
  streamRows,
  t,
} from "pulumi-tinybird/sdk";
import { validateEvent } from "pulumi-tinybird/sdk/zod";
import { startServer, type TestServer } from "../support/local-server";
import { deploy } from "./deploy";
import { collect } from "./scripted-server";

/** What is sent, and what must come back. */
type Sample = fc.Arbitrary<readonly [sent: unknown, back: unknown]>;

const same = (values: fc.Arbitrary<unknown>): Sample => values.map((value) => [value, value] as const);
const text = fc.oneof(
  fc.string({ unit: "binary" }),
  fc.constantFrom("\\N", "null", '"\\', "\n\t\0", "__proto__", ":12345678901234567890"),
);
const range = (bits: bigint, signed: boolean) =>
  fc.bigInt(signed ? -(2n ** (bits - 1n)) : 0n, 2n ** (signed ? bits - 1n : bits) - 1n);
const small = (bits: bigint, signed: boolean) => same(range(bits, signed).map(Number));
const wide = (bits: bigint, signed: boolean) => same(range(bits, signed));
/** JSON has no negative zero. */
const finite = { noNaN: true, noDefaultInfinity: true };
const double = fc.double(finite).map((value) => value + 0);
const mapOf = (keys: fc.Arbitrary<unknown>, values: fc.Arbitrary<unknown>) =>
  same(fc.array(fc.tuple(keys, values), { maxLength: 4 }).map((entries) => new Map(entries)));

/** A moment, sent as a `Date` or as text, and read back as the first `length` characters of the column's clock. */
function moments(min: string, max: string, length: number, zoneHours = 0): Sample {
  const dates = fc.date({ min: new Date(min), max: new Date(max), noInvalidDate: true });
  return fc.tuple(dates, fc.boolean()).map(([date, asDate]) => {
    const clock = new Date(+date + zoneHours * 3_600_000).toISOString().slice(0, length).replace("T", " ");
    return [asDate ? date : clock, clock];
  });
}

/** An address in the one form that ClickHouse prints: no group is zero. */
const ipv6 = fc
  .array(fc.integer({ min: 1, max: 0xffff }), { minLength: 8, maxLength: 8 })
  .map((groups) => groups.map((group) => group.toString(16)).join(":"));
const word = fc.stringMatching(/^[g-z]{1,8}$/);

/** By the builder's name, with a suffix where there are several. */
const CASES: Record<string, [ColumnLike, Sample]> = {
  string: [t.string(), same(text)],
  string_low: [t.string().lowCardinality().nullable(), same(fc.option(text))],
  fixedString: [t.fixedString(3), same(fc.string({ minLength: 3, maxLength: 3 }))],
  uuid: [t.uuid(), same(fc.uuid())],
  int8: [t.int8(), small(8n, true)],
  int16: [t.int16(), small(16n, true)],
  int32: [t.int32(), small(32n, true)],
  int64: [t.int64().bigint(), wide(64n, true)],
  int64_number: [t.int64().nullable(), same(fc.option(fc.maxSafeInteger()))],
  int128: [t.int128(), wide(128n, true)],
  int256: [t.int256(), wide(256n, true)],
  uint8: [t.uint8(), small(8n, false)],
  uint16: [t.uint16(), small(16n, false)],
  uint32: [t.uint32(), small(32n, false)],
  uint64: [t.uint64().bigint(), wide(64n, false)],
  uint64_number: [t.uint64(), fc.maxSafeNat().map((value) => [BigInt(value), value])],
  uint128: [t.uint128(), wide(128n, false)],
  uint256: [t.uint256(), wide(256n, false)],
  // Six digits are what a Float32 keeps of any decimal.
  float32: [
    t.float32(),
    same(
      fc
        .float({ ...finite, min: Math.fround(1e-30), max: Math.fround(1e30) })
        .map((value) => Number(value.toPrecision(6))),
    ),
  ],
  float64: [t.float64(), same(double)],
  decimal: [t.decimal(15, 4), same(fc.bigInt(1n - 10n ** 15n, 10n ** 15n - 1n).map((units) => Number(units) / 1e4))],
  bool: [t.bool(), same(fc.boolean())],
  date: [t.date(), moments("1970-01-01", "2149-06-06", 10)],
  date32: [t.date32(), moments("1900-01-01", "2299-12-31", 10)],
  dateTime: [t.dateTime(), moments("1970-01-01", "2106-01-01", 19)],
  dateTime_zoned: [t.dateTime("Asia/Tokyo"), moments("1970-01-02", "2106-01-01", 19, 9)],
  dateTime64: [t.dateTime64(3), moments("1900-01-01", "2299-12-31", 23)],
  dateTime64_nano: [
    t.dateTime64(9),
    same(fc.integer({ min: 1e8, max: 1e9 - 1 }).map((nanos) => `2026-03-01 09:30:00.${nanos}`)),
  ],
  ipv4: [t.ipv4(), same(fc.ipV4())],
  ipv6: [t.ipv6(), same(ipv6)],
  enum8: [t.enum8("a", "it's", "b, (c"), same(fc.constantFrom("a", "it's", "b, (c"))],
  enum16: [t.enum16({ low: -300, high: 300 }), same(fc.constantFrom("low", "high"))],
  // ClickHouse gives a JSON column's members types of its own, so these are ones that it keeps as they are.
  json: [t.json(), same(fc.record({ name: word, nested: fc.record({ n: fc.integer(), on: fc.boolean() }) }))],
  array: [t.array(t.string().nullable()), same(fc.array(fc.option(text)))],
  array_nested: [t.array(t.array(t.uint64().bigint())), same(fc.array(fc.array(range(64n, false))))],
  array_dates: [t.array(t.date()), moments("1970-01-01", "2149-06-06", 10).map(([sent, back]) => [[sent], [back]])],
  map: [t.map(t.string(), t.float64()), mapOf(text, double)],
  map_wide: [t.map(t.uint64().bigint(), t.array(t.int128())), mapOf(range(64n, false), fc.array(range(128n, true)))],
  tuple: [t.tuple(t.string(), t.int64().bigint()), same(fc.tuple(text, range(64n, true)))],
  tuple_named: [
    t.tuple({ label: t.string(), size: t.uint128() }),
    same(fc.record({ label: text, size: range(128n, false) })),
  ],
  simpleAggregateFunction: [t.simpleAggregateFunction("max", t.int64().bigint()), wide(64n, true)],
  raw: [t.raw("Decimal32(2)"), same(fc.integer({ min: -99_999, max: 99_999 }).map((cents) => cents / 100))],
};

const columns = Object.fromEntries(Object.entries(CASES).map(([name, [type]]) => [`c_${name}`, type]));
const id = t.uint32();
const byId = { sortingKey: ["id"] };
const things = defineDatasource("things", { schema: { id, ...columns }, engine: engine.mergeTree(byId) });

// No event can hold an aggregate function's state, so that type makes the trip through a materialized view.
const states = defineDatasource("states", {
  jsonPaths: false,
  schema: { id, highest: t.aggregateFunction("max", t.uint64()) },
  engine: engine.aggregatingMergeTree(byId),
});
const toStates = defineMaterializedView("to_states", {
  datasource: states,
  nodes: [node({ name: "maxima", sql: "SELECT id, maxState(c_uint64) AS highest FROM things GROUP BY id" })],
});
const since = defineEndpoint("since", {
  params: { first: p.uint32() },
  nodes: [
    node({ name: "merged", sql: "SELECT id, maxMerge(highest) AS highest FROM states GROUP BY id" }),
    node({
      name: "joined",
      sql: "SELECT *, c_string AS anything FROM things JOIN merged USING id WHERE id >= {{ UInt32(first) }} ORDER BY id",
    }),
  ],
  output: { id, ...columns, highest: t.uint64().bigint(), anything: t.unknown() },
});

let server: TestServer;
beforeAll(async () => void (server = await startServer()));
afterAll(() => server.stop());

test("the cases cover every type", () => {
  const covered = new Set([...Object.keys(CASES).map((name) => name.split("_")[0]), "aggregateFunction", "unknown"]);
  expect(covered).toEqual(new Set(Object.keys(t)));
});

test("every type comes back from ClickHouse as it was sent", async () => {
  const client = await deploy(server.workspace, { datasources: { things, states }, pipes: { toStates, since } });
  const samples = fc.record(
    Object.fromEntries(Object.entries(CASES).map(([name, [, sample]]) => [`c_${name}`, sample])),
  );
  let next = 0;

  const property = fc.asyncProperty(fc.array(samples, { minLength: 10, maxLength: 30 }), async (rows) => {
    const first = next;
    next += rows.length;
    const side = (which: 0 | 1): Record<string, unknown>[] =>
      rows.map((row, index) => ({
        id: first + index,
        ...Object.fromEntries(Object.entries(row).map(([name, sample]) => [name, sample[which]])),
      }));
    const expected = side(1).map((row) => ({ ...row, highest: row.c_uint64, anything: row.c_string }));

    expect(side(0).flatMap((event) => validateEvent(things, event) ?? [])).toEqual([]);
    await client.ingestBatch("things", side(0));
    expect((await client.since.query({ first })).data).toEqual(expected);
    expect(await collect(streamRows(client.since, { first }))).toEqual(expected);
  });
  // A failure's diff already names the column, and shrinking would take thousands of requests.
  await fc.assert(property, { seed: 9, numRuns: 10, endOnFailure: true });
});
