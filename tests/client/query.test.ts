import { once } from "node:events";
import type { ServerResponse } from "node:http";
import fc from "fast-check";
import {
  type ColumnLike,
  createClient,
  defineEndpoint,
  p,
  paginate,
  type ParamLike,
  streamRows,
  t,
} from "pulumi-tinybird/sdk";
import { parseExact } from "../../sdk/client/parse-json";
import { collect, failureOf, reset, scriptedServer } from "./scripted-server";

const server = scriptedServer();

function endpoint(params: Record<string, ParamLike> = {}, output: Record<string, ColumnLike> = {}) {
  const top = defineEndpoint("top", { params, output, nodes: [] });
  return createClient({ ...server.config, pipes: { top } }).pipe<Record<string, unknown>>("top");
}

describe("a parameter", () => {
  const moment = new Date("2026-03-01T01:30:05.250+02:00");

  test.each<[ParamLike | undefined, unknown, string | undefined]>([
    [p.date(), moment, "2026-02-28"],
    [p.dateTime(), moment, "2026-02-28 23:30:05"],
    [p.dateTime64(), moment, "2026-02-28 23:30:05.250"],
    [p.dateTime(), "2026-03-01T01:30:05+02:00", "2026-02-28 23:30:05"],
    [p.dateTime(), "2026-03-01 01:30:05", "2026-03-01 01:30:05"],
    [p.string(), "2026-03-01T01:30:05Z", "2026-03-01T01:30:05Z"],
    [p.string(), "a,b&c=d#e+f %20 ü", "a,b&c=d#e+f %20 ü"],
    [p.string(), "", ""],
    [p.uint64(), 2n ** 64n - 1n, "18446744073709551615"],
    [p.boolean(), false, "false"],
    [p.int32(), 0, "0"],
    [p.int32(), null, undefined],
    [p.array(p.int32()), [1, 2], "1,2"],
    [p.array(p.int32()), [], ""],
    [p.array(p.date()), [moment, "2026-01-01"], "2026-02-28,2026-01-01"],
    [p.array(p.string(), "|"), ["a,b", "c"], "a,b|c"],
    [p.json(), ["a,b", { id: 2n ** 60n }], '["a,b",{"id":1152921504606846976}]'],
    [undefined, ["a", 1], "a,1"],
    [undefined, [{ a: 1 }], '[{"a":1}]'],
    [undefined, moment, "2026-02-28 23:30:05"],
  ])("case %# is encoded by its type", async (param, value, text) => {
    await endpoint(param && { x: param }).query({ x: value });
    expect(server.received[0]?.params.x).toBe(text);
  });

  test.each<[ParamLike, unknown, string]>([
    [p.array(p.string()), ["a,b"], '"," in an element'],
    [p.array(p.string()), ["a", null], "holds null"],
    [p.int64(), 2 ** 60, "Pass a bigint"],
    [p.float64(), NaN, "is NaN"],
    [p.date(), new Date("never"), "Invalid Date"],
  ])("case %# is refused", async (param, value, message) => {
    const error = await failureOf(endpoint({ x: param }).query({ x: value }));
    expect(error.message).toMatch(new RegExp(`^Parameter x .*${message}`));
    expect(server.received).toEqual([]);
  });

  test("goes in a POST when the URL would be long", async () => {
    await endpoint().query({ x: "é".repeat(10) });
    await endpoint().query({ x: "é".repeat(400) });
    expect(server.received.map(({ method, params }) => [method, params.x?.length])).toEqual([
      ["GET", 10],
      ["POST", 400],
    ]);
  });

  test("a pipe's name stays one segment of the path", async () => {
    await createClient(server.config).query("../tokens?x=#");
    expect(server.received[0]?.path).toBe("/v0/pipes/..%2Ftokens%3Fx%3D%23.json");
  });
});

describe("a result", () => {
  async function decoded(type: ColumnLike | string, json: string) {
    const isDeclared = typeof type !== "string";
    const meta = JSON.stringify([{ name: "x", type: isDeclared ? type._tinybirdType : type }]);
    server.answers.push(`{"meta": ${meta}, "data": [{"x": ${json}}]}`);
    return (await endpoint({}, isDeclared ? { x: type } : {}).query()).data[0]?.x;
  }

  test.each<[ColumnLike | string, string, unknown]>([
    [t.uint64(), "9007199254740991", Number.MAX_SAFE_INTEGER],
    [t.uint64(), '"42"', 42],
    [t.uint64().bigint(), "42", 42n],
    [t.uint64().bigint(), "18446744073709551615", 2n ** 64n - 1n],
    [t.int64().bigint().nullable(), '"-9223372036854775808"', -(2n ** 63n)],
    [t.int64().bigint().nullable(), "null", null],
    [t.int128(), "1", 1n],
    [t.float64(), "100000000000000000000", 1e20],
    [t.float64(), "0.12345678901234568", 0.12345678901234568],
    [t.float64(), "null", NaN],
    [t.float64().nullable(), "null", null],
    [t.string(), '"id: 18446744073709551615"', "id: 18446744073709551615"],
    [t.map(t.uint8(), t.array(t.int64().bigint())), '{"1": [2]}', new Map([[1, [2n]]])],
    [t.map(t.bool(), t.string()), '{"true": "1"}', new Map([[true, "1"]])],
    [t.tuple(t.enum8("a, (b", "Int8'"), t.int128()), '["a, (b", 3]', ["a, (b", 3n]],
    [t.tuple({ "a b": t.string(), n: t.int256() }), '{"a b": "1", "n": 3}', { "a b": "1", n: 3n }],
    [t.json(), '{"id": 9007199254740993}', { id: 9007199254740993n }],
    ["UInt64", "42", 42],
    ["UInt64", "9007199254740993", 9007199254740993n],
    ["Array(Float64)", "[100000000000000000000, null]", [1e20, null]],
    ["Map(String, UInt8)", '{"a": 1}', { a: 1 }],
  ])("case %# has its declared type", async (type, json, value) => {
    expect(await decoded(type, json)).toEqual(value);
  });

  test.each<[ColumnLike, string]>([
    [t.uint64(), "9007199254740992"],
    [t.int64().nullable(), '"-9007199254740993"'],
    [t.array(t.uint64()), "[1, 18446744073709551615]"],
    [t.map(t.uint64(), t.string()), '{"18446744073709551615": ""}'],
  ])("case %# is an error, not a rounded number", async (type, json) => {
    const error = await failureOf(decoded(type, json));
    expect(error).toMatchObject({ kind: "precision", message: expect.stringMatching(/^x is .*\.bigint\(\)/) });
  });

  test("wide integers never disturb the rest of the JSON", () => {
    const small = fc.jsonValue().filter((value) => !/\d{16}/.test(JSON.stringify(value).replace(/\.\d+/g, "")));
    const property = fc.property(small, fc.string(), fc.bigInt({ min: 2n ** 53n }), (value, text, wide) => {
      const tricky = `${text}\\":${wide}`;
      const parsed = parseExact(`[${JSON.stringify(value)},${JSON.stringify(tricky)},-${wide}]`);
      expect(parsed).toEqual([JSON.parse(JSON.stringify(value)), tricky, -wide]);
    });
    fc.assert(property, { seed: 9 });
  });

  test("a failure after the first rows is an error", async () => {
    server.answers.push({ data: [{ x: 1 }], exception: "Code: 241. Memory limit" });
    expect((await failureOf(endpoint().query())).message).toContain("Memory limit");
  });
});

describe("sql", () => {
  test.each(["SELECT 1", "SELECT 1;\n", "SELECT 1 format JSON ;"])("%j asks for JSON once", async (text) => {
    await createClient(server.config).sql(text);
    expect(server.received[0]?.params.q).toBe("SELECT 1\nFORMAT JSON");
  });
});

describe("streamRows", () => {
  const rows = () => streamRows(endpoint({}, { id: t.uint64().bigint() }), {});

  test("yields rows as they arrive, across chunks that split a character", async () => {
    const bytes = Buffer.from('{"id":1}\n{"id":18446744073709551615,"word":"€"}');
    const cut = bytes.length - 3;
    let open: ServerResponse | undefined;
    server.answers.push((response: ServerResponse) => (open = response).write(bytes.subarray(0, cut)));
    const stream = rows();
    expect((await stream.next()).value).toEqual({ id: 1n });
    open?.end(bytes.subarray(cut));
    expect(await collect(stream)).toEqual([{ id: 2n ** 64n - 1n, word: "€" }]);
  });

  test("closes the connection when the consumer stops", async () => {
    let closed: Promise<unknown> | undefined;
    server.answers.push((response: ServerResponse) => {
      closed = once(response, "close");
      response.write('{"id":1}\n');
    });
    const stream = rows();
    await stream.next();
    await stream.return();
    await expect(closed).resolves.toEqual([]);
  });

  test.each<[string, (response: ServerResponse) => unknown, string]>([
    ["is cut off", reset, "network"],
    ["ends inside a row", (response) => response.end('{"id":'), "http"],
    ["ends in an exception", (response) => response.end('{"exception": "Code: 241. DB::Exception"}\n'), "http"],
  ])("fails when the reply %s", async (_, end, kind) => {
    let open = {} as ServerResponse;
    server.answers.push((response: ServerResponse) => (open = response).write('{"id":1}\n'));
    const stream = rows();
    await stream.next();
    end(open);
    expect((await failureOf(stream.next())).kind).toBe(kind);
    expect(server.received).toHaveLength(1);
  });

  test("fails when the reply stalls", async () => {
    server.answers.push((response: ServerResponse) => response.write('{"id":1}\n'));
    expect((await failureOf(collect(streamRows(endpoint(), {}, { timeout: 150 })))).kind).toBe("timeout");
  });
});

describe("paginate", () => {
  const pages = [[{ id: 1 }, { id: 2 }], [{ id: 3 }]];
  const asked = () => server.received.map(({ params }) => `${new URLSearchParams(params)}`);
  beforeEach(() => void server.answers.push(...pages.map((data) => ({ data }))));

  test.each<[Record<string, ParamLike>, string[]]>([
    [{ limit: p.int32(), offset: p.int32() }, ["limit=2", "limit=2&offset=2", "limit=2&offset=3"]],
    [
      { page_size: p.int32(), page: p.int32().optional(1) },
      ["page_size=2", "page_size=2&page=2", "page_size=2&page=3"],
    ],
  ])("case %# advances the endpoint's own parameter", async (params, expected) => {
    expect(await collect(paginate(endpoint(params), {}, { pageSize: 2 }))).toEqual(pages);
    expect(asked()).toEqual(expected);
  });

  test("follows a cursor", async () => {
    const found = paginate(
      endpoint(),
      {},
      { next: (_, rows) => (rows.length < 2 ? undefined : { after: rows.at(-1)?.id }) },
    );
    expect(await collect(found)).toEqual(pages);
    expect(asked()).toEqual(["", "after=2"]);
  });

  test("refuses a page size that is no count", async () => {
    expect((await failureOf(collect(paginate(endpoint(), {}, { pageSize: 0.5 })))).kind).toBe("invalid");
  });
});
