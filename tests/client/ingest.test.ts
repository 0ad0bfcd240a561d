import type { ServerResponse } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { runInNewContext } from "node:vm";
import fc from "fast-check";
import { createClient, defineDatasource, t } from "pulumi-tinybird/sdk";
import { accept, describeRuntimes, failureOf, type Received, scriptedServer, status } from "./scripted-server";

const server = scriptedServer();
const events = defineDatasource("events", {
  schema: {
    n: t.int64(),
    ratio: t.float64().nullable(),
    text: t.string().nullable(),
    ids: t.array(t.uint64()).default([]),
  },
});
const client = (options = {}) => createClient({ ...server.config, datasources: { events }, ...options });
const numbered = (count: number) => Array.from({ length: count }, (_, n) => ({ n }));
const sent = () => server.received.flatMap(({ lines }) => lines.map((line) => JSON.parse(line)));
/** Batches of ten rows of `{ n: 10 }`. */
const TEN_ROWS = { maxBatchBytes: '{"n":10}\n'.length * 10 };

/** Answers that wait until the test lets them go. */
function holdAnswers(count: number) {
  const held: (() => void)[] = [];
  const hold = (response: ServerResponse, request: Received) => held.push(() => accept(response, request));
  server.answers.push(...Array(count).fill(hold));
  return held;
}

async function until(holds: () => boolean) {
  while (!holds()) await sleep(5);
}

describe("an event's JSON", () => {
  test.each<[string, unknown, string]>([
    ["a bigint is bare and exact", 2n ** 64n - 1n, "18446744073709551615"],
    ["a date is ISO 8601 in UTC", new Date("2026-03-01T01:30:00+02:00"), '"2026-02-28T23:30:00.000Z"'],
    [
      "a map is an object",
      new Map<unknown, unknown>([
        [1n, [2n]],
        ["__proto__", null],
      ]),
      '{"1":[2],"__proto__":null}',
    ],
    ["a map from another realm too", runInNewContext("new Map([['a', 1]])"), '{"a":1}'],
    ["undefined is left out, or null in a list", { a: undefined, b: [undefined, 1n] }, '{"b":[null,1]}'],
    ["toJSON is honoured", [new URL("https://a.example/"), 1n], '["https://a.example/",1]'],
    ["a newline stays inside its row", "a\nb", '"a\\nb"'],
  ])("%s", async (_, value, json) => {
    await client().ingest("other", { value });
    expect(server.received[0]?.body).toBe(`{"value":${json}}\n`);
  });

  test.each<[object, string]>([
    [{ n: 1, ratio: NaN }, "events[1].ratio is NaN"],
    [{ n: 1, deep: [{ x: -Infinity }] }, "events[1].deep.x is -Infinity"],
    [{ n: 1, at: new Date("never") }, "events[1].at is Invalid Date"],
    [{ n: 2 ** 60 }, "events[1].n is too large for a number. Pass a bigint"],
    [{ n: 1, ids: [2 ** 60] }, "events[1].ids is too large for a number. Pass a bigint"],
    [[{ n: 1 }], "events[1]: not an object"],
  ])("%j is refused, and the batch is not sent", async (row, message) => {
    const error = await failureOf(client().ingestBatch("events", [{ n: 0 }, row]));
    expect(error).toMatchObject({ kind: "invalid", message, mayHaveWritten: false });
    expect(server.received).toEqual([]);
  });

  test("a large float is fine", async () => {
    await client().events.ingest({ n: 1, ratio: 1e300 });
    expect(sent()).toEqual([{ n: 1, ratio: 1e300 }]);
  });
});

describeRuntimes(() => {
  test("batches stay under the limit in bytes, and keep every row in order", async () => {
    const texts = fc.array(fc.string({ unit: "grapheme", maxLength: 60 }), { maxLength: 30 });
    const property = fc.asyncProperty(texts, fc.integer({ min: 50, max: 3000 }), async (list, maxBatchBytes) => {
      server.received.length = 0;
      const rows = list.map((text, n) => ({ n, text }));
      expect((await client().events.ingestBatch(rows, { maxBatchBytes })).successful_rows).toBe(rows.length);
      expect(sent()).toEqual(rows);
      expect(
        server.received.filter(({ body, lines }) => lines.length > 1 && Buffer.byteLength(body) > maxBatchBytes),
      ).toEqual([]);
    });
    await fc.assert(property, { seed: 9, numRuns: 25 });
  });

  test("many compressed batches, some of them retried, arrive intact", async () => {
    server.answers.push(accept, accept, accept, accept, status(503, { "retry-after": "0" }));
    const rows = numbered(600).map(({ n }) => ({ n, text: "€".repeat(n % 70) }));
    await client().events.ingestBatch(rows, { maxBatchBytes: 4000 });
    server.received.splice(4, 1);
    expect(sent()).toEqual(rows);
  });

  test("large batches are compressed unless that is turned off", async () => {
    await client().events.ingestBatch(numbered(1000));
    await client().events.ingestBatch(numbered(2), { wait: false });
    await client({ compress: false }).events.ingestBatch(numbered(1000));
    expect(server.received.map(({ headers, params }) => [headers["content-encoding"], params.wait])).toEqual([
      ["gzip", "true"],
      [undefined, "false"],
      [undefined, "true"],
    ]);
  });
});

describe("ingestBatch", () => {
  test("sends nothing for no rows", async () => {
    expect(await client().events.ingestBatch([])).toEqual({ successful_rows: 0, quarantined_rows: 0 });
    expect(server.received).toEqual([]);
  });

  test("stops at a failed batch, closes its source, and says how far it got", async () => {
    server.answers.push(accept, status(400));
    let closed = false;
    async function* endless() {
      try {
        for (;;) yield { n: 10 };
      } finally {
        closed = true;
      }
    }
    const error = await failureOf(client(TEN_ROWS).events.ingestBatch(endless()));
    expect(error).toMatchObject({ statusCode: 400, mayHaveWritten: true, result: { successful_rows: 10 } });
    expect([server.received.length, closed]).toEqual([2, true]);
  });

  test("reports a source that throws, with what was stored before", async () => {
    const cause = new Error("The disk is gone");
    async function* broken() {
      yield* Array(15).fill({ n: 10 });
      await until(() => server.received.length === 1);
      throw cause;
    }
    const error = await failureOf(client({ ...TEN_ROWS, flushInterval: 0 }).events.ingestBatch(broken()));
    expect(error).toMatchObject({ cause, mayHaveWritten: true, result: { successful_rows: 10 } });
  });

  test("sends every batch, and then fails for quarantined rows", async () => {
    server.answers.push({ successful_rows: 8, quarantined_rows: 2 });
    const error = await failureOf(client(TEN_ROWS).events.ingestBatch(Array(30).fill({ n: 10 })));
    expect(error).toMatchObject({
      kind: "quarantine",
      mayHaveWritten: true,
      result: { successful_rows: 28, quarantined_rows: 2 },
    });
    expect(error.message).toContain("events_quarantine");
  });

  test("counts quarantined rows when they are allowed", async () => {
    server.answers.push({ successful_rows: 0, quarantined_rows: 1 });
    expect((await client().events.ingest({ n: 1 }, { allowQuarantine: true })).quarantined_rows).toBe(1);
  });

  test.each([1, 3])("reads only a few batches ahead of the server, with %i in flight", async (concurrency) => {
    const held = holdAnswers(concurrency);
    let produced = 0;
    function* rows() {
      for (; produced < 500; produced++) yield { n: 10 };
    }
    const done = client({ ...TEN_ROWS, concurrency }).events.ingestBatch(rows());
    await until(() => held.length === concurrency);
    await sleep(50);
    expect(server.received).toHaveLength(concurrency);
    expect(produced).toBeLessThanOrEqual((concurrency + 4) * 10);
    held.reverse().forEach((release) => release());
    expect((await done).successful_rows).toBe(500);
  });

  test.each([{ maxBatchBytes: 0 }, { concurrency: NaN }])("refuses %j", async (options) => {
    expect((await failureOf(client().events.ingestBatch(numbered(1), options))).kind).toBe("invalid");
  });
});

describe("a writer", () => {
  test("buffers until it is flushed, and counts from one flush to the next", async () => {
    const writer = client().events.writer({ flushInterval: 0 });
    for (const row of numbered(3)) await writer.write(row);
    expect(server.received).toEqual([]);
    expect((await writer.flush()).successful_rows).toBe(3);
    await writer.write({ n: 3 });
    expect((await writer.close()).successful_rows).toBe(1);
    expect(sent()).toEqual(numbered(4));
    expect((await failureOf(writer.write({ n: 4 }))).message).toBe("The writer is closed");
  });

  test("sends by itself after flushInterval", async () => {
    const writer = client().events.writer({ flushInterval: 5 });
    await writer.write({ n: 1 });
    await until(() => server.received.length === 1);
    expect((await writer.close()).successful_rows).toBe(1);
  });

  test("holds writes back while the server is behind", async () => {
    const held = holdAnswers(1);
    const writer = client().events.writer(TEN_ROWS);
    let written = 0;
    const writing = (async () => {
      for (; written < 200; written++) await writer.write({ n: 10 });
    })();
    await until(() => held.length === 1);
    await sleep(50);
    expect(written).toBeLessThanOrEqual(40);
    held[0]?.();
    await writing;
    expect((await writer.close()).successful_rows).toBe(200);
  });

  test("refuses a bad row alone", async () => {
    const writer = client().events.writer();
    await failureOf(writer.write({ n: NaN }));
    await writer.write({ n: 1 });
    expect((await writer.close()).successful_rows).toBe(1);
  });

  test("stops at a failed batch", async () => {
    server.answers.push(status(500));
    const writer = client().events.writer();
    await writer.write({ n: 1 });
    const error = await failureOf(writer.flush());
    expect(await failureOf(writer.write({ n: 2 }))).toBe(error);
    expect(server.received).toHaveLength(1);
  });

  test("hands failed batches to onError, and goes on", async () => {
    server.answers.push(status(500), { successful_rows: 0, quarantined_rows: 1 });
    const onError = jest.fn();
    const writer = client().events.writer({ onError });
    for (const row of numbered(3)) await writer.write(row).then(writer.flush);
    expect(onError.mock.calls.map(([error, ndjson]) => [error.kind, ndjson])).toEqual([
      ["http", '{"n":0}\n'],
      ["quarantine", '{"n":1}\n'],
    ]);
    expect(sent()).toEqual(numbered(3));
  });
});
