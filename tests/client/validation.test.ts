import { type ColumnLike, column, createClient, defineDatasource, t } from "pulumi-tinybird/sdk";
import { eventSchema, validateEvent } from "pulumi-tinybird/sdk/zod";
import { failureOf, scriptedServer } from "./scripted-server";

const server = scriptedServer();

test.each<[ColumnLike, unknown[], unknown[]]>([
  [t.string(), [""], [1, null, undefined]],
  [t.fixedString(2), ["ab", "é"], ["abc", "€"]],
  [t.uuid(), ["00000000-0000-0000-0000-00000000000a"], ["abc"]],
  [t.int8(), [-128, 127], [128, 1.5, "1"]],
  [t.uint64(), [0, 2n ** 64n - 1n], [-1, 2n ** 64n, 2 ** 60]],
  [t.float32(), [1.5], [NaN, 1e39]],
  [t.decimal(4, 2), [99.99], [100]],
  [t.date(), ["2024-02-29", new Date(0)], ["2023-02-29", "1969-12-31", new Date(NaN), 0]],
  [t.dateTime64(), ["2026-01-01 23:59:59.123", "1950-01-01T00:00:00+02:00"], ["2026-01-01 24:00:00", "today"]],
  [t.enum8("a", "b"), ["b"], ["c", 1]],
  [t.ipv6(), ["::1", "10.0.0.1"], ["::g"]],
  [t.bool().nullable(), [true, null, undefined], [1]],
  [t.string().default("x"), ["y", undefined], [null]],
  [t.array(t.uint8().nullable()), [[], [1, null]], [[256], 1]],
  [t.map(t.uint8(), t.string()), [new Map([[1, "a"]]), { 1: "a" }], [{ a: "a" }, { 256: "a" }, new Map([[1, 1]]), []]],
  [t.tuple(t.string(), t.bool()), [["a", true]], [["a"], ["a", 1]]],
  [t.tuple({ a: t.bool() }), [{ a: true }], [{}]],
  [t.json(), [{ a: [1] }], [undefined]],
])("case %# takes the values of its type and no others", (type, good, bad) => {
  const schema = eventSchema(defineDatasource("events", { schema: { x: type } }));
  expect([...good, ...bad].filter((x) => schema.safeParse({ x }).success)).toEqual(good);
});

describe("an event", () => {
  const orders = defineDatasource("orders", {
    schema: {
      user: column(t.string(), { jsonPath: "$.user.id" }),
      plan: t.string().nullable().jsonPath("$.account['the plan']"),
      skus: t.array(t.string()).jsonPath("$.items[:].sku"),
      raw: t.string().jsonPath("$"),
      constructor: t.string().nullable(),
      tags: t.map(t.string(), t.string()).nullable(),
    },
  });
  const good = { user: { id: "u" }, items: [{ sku: "a" }], tags: { a: "b" }, more: 1 };

  test("is nested as its JSONPaths say, and comes out as it went in", () => {
    expect(eventSchema(orders).parse(good)).toBe(good);
  });

  test("has all its problems reported, each at its place", () => {
    const problems = validateEvent(orders, { user: {}, account: { "the plan": 1 }, items: [{ sku: "a" }, { sku: 2 }] });
    expect(problems?.split("; ").map((problem) => problem.split(":")[0])).toEqual([
      "user.id",
      "account.the plan",
      "items.1.sku",
    ]);
  });

  test("that is wrong stops a whole list before any of it is sent", async () => {
    const client = createClient({
      ...server.config,
      datasources: { orders },
      validate: validateEvent,
      maxBatchBytes: 100,
    });
    const error = await failureOf(
      client.ingestBatch("orders", [...Array(20).fill(good), { ...good, user: { id: 1 } }]),
    );
    expect(error).toMatchObject({
      kind: "invalid",
      mayHaveWritten: false,
      message: expect.stringContaining("orders[20]: user.id"),
    });
    expect(server.received).toEqual([]);
  });
});
