import { type Arguments, type Configured, type PipeClient, SETTINGS } from "./client-types";
import { decodeRows, type Row } from "./decode-rows";
import type { PipeReference } from "./encode-params";
import type { QueryOptions, SqlOptions } from "./options";
import { parseExact } from "./parse-json";
import { pipeCall, sqlCall } from "./queries";
import { type Call, openExchange, type Settings } from "./transport";

/** ClickHouse reports a failure that comes after the first rows as one more line. */
function parseLine(line: string): Row {
  const row = parseExact(line) as Row;
  if (/^\{"exception": ?"Code: \d+/.test(line) && Object.keys(row).length === 1) throw row;
  return row;
}

/** Reads no further than the consumer has got, and closes the connection when the consumer stops. */
async function* readRows(settings: Settings, call: Call, pipe: Partial<PipeReference>): AsyncGenerator<Row> {
  const exchange = openExchange(settings, call);
  const decoder = new TextDecoder();
  try {
    const reader = await exchange.send((reply) => reply.body?.getReader(), fetch);
    for (let rest = "", done = false; reader && !done;) {
      const chunk = await exchange.guard(() => reader.read());
      done = chunk.done;
      const lines = decoder.decode(chunk.value, { stream: !done }).split("\n");
      lines[0] = rest + lines[0];
      if (!done) rest = lines.pop() ?? "";
      const rows = lines.filter(Boolean).map((line) => exchange.parse<Row>(line, parseLine));
      decodeRows(rows, pipe);
      yield* rows;
    }
  } finally {
    exchange.abort();
  }
}

/**
 * Reads an endpoint row by row, in constant memory.
 * @example for await (const row of streamRows(client.orders, { status: "open" })) save(row);
 */
export async function* streamRows<Params, Row>(
  endpoint: PipeClient<Params, Row>,
  ...[params, options]: Arguments<NoInfer<Params>, QueryOptions>
): AsyncGenerator<Row, void, undefined> {
  const { definition } = endpoint;
  const call = pipeCall(definition, params as object | undefined, "ndjson");
  yield* readRows(endpoint[SETTINGS](options), call, definition) as AsyncGenerator<Row>;
}

/**
 * Runs a SELECT, and reads it row by row in constant memory.
 * @example for await (const row of streamSql<{ path: string }>(client, "SELECT path FROM events")) save(row);
 */
export async function* streamSql<Row = unknown>(
  client: Configured,
  text: string,
  options: SqlOptions = {},
): AsyncGenerator<Row, void, undefined> {
  yield* readRows(client[SETTINGS](options), sqlCall(text, options, "JSONEachRow"), {}) as AsyncGenerator<Row>;
}
