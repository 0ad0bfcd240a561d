import { once } from "node:events";
import { createServer, type IncomingHttpHeaders, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { buffer } from "node:stream/consumers";
import { gunzipSync } from "node:zlib";
import { TinybirdError } from "pulumi-tinybird/sdk";
import { runtime } from "../../sdk/client/runtime";
import { nodeRuntime } from "../../sdk/node/node-runtime";

export const TOKEN = "p.eyJ1IjoiYS1zZWNyZXQtdG9rZW4ifQ";
export const NO_ROWS = { meta: [], data: [], rows: 0 };

export interface Received {
  method: string;
  path: string;
  /** From the query string and a form body alike. */
  params: Record<string, string>;
  headers: IncomingHttpHeaders;
  /** Decompressed. */
  body: string;
  lines: string[];
}

/** A body, or a function that answers in its own way. */
export type Answer = string | object | ((response: ServerResponse, request: Received) => unknown);

export const status =
  (code: number, headers = {}, body: unknown = { error: `Status ${code}` }) =>
  (response: ServerResponse) =>
    response.writeHead(code, headers).end(typeof body === "string" ? body : JSON.stringify(body));
export const reset = (response: ServerResponse) => response.socket?.resetAndDestroy();
export const silence = () => undefined;
export const accept = (response: ServerResponse, { path, lines }: Received) =>
  response.end(
    JSON.stringify(path === "/v0/events" ? { successful_rows: lines.length, quarantined_rows: 0 } : NO_ROWS),
  );

/** A server for the enclosing tests that records requests. It gives the queued answers, then accepts everything. */
export function scriptedServer() {
  const script = { config: { baseUrl: "", token: TOKEN }, received: [] as Received[], answers: [] as Answer[] };
  const server = createServer(async (incoming, response) => {
    const { method = "", url = "", headers } = incoming;
    const bytes = await buffer(incoming).catch(() => undefined);
    if (!bytes) return;
    const body = (headers["content-encoding"] === "gzip" ? gunzipSync(bytes) : bytes).toString();
    const { pathname, searchParams } = new URL(url, script.config.baseUrl);
    const form = new URLSearchParams(headers["content-type"]?.includes("urlencoded") ? body : "");
    const params = Object.fromEntries([...searchParams, ...form]);
    const request = { method, path: pathname, params, headers, body, lines: body.split("\n").filter(Boolean) };
    script.received.push(request);
    const answer = script.answers.shift() ?? accept;
    if (typeof answer === "function") answer(response, request);
    else response.end(typeof answer === "string" ? answer : JSON.stringify(answer));
  });
  beforeAll(async () => {
    await once(server.listen(0, "127.0.0.1"), "listening");
    script.config.baseUrl = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  });
  beforeEach(() => void Object.assign(script, { received: [], answers: [] }));
  afterAll(() => void server.close().closeAllConnections());
  return script;
}

const webRuntime = { ...runtime };

/** Declares the tests once for the web standards that bundles use, and once for what Node's entry point installs. */
export function describeRuntimes(declare: () => void) {
  describe.each([
    ["on fetch", webRuntime],
    ["on Node's pool", nodeRuntime],
  ])("%s", (_, chosen) => {
    beforeAll(() => void Object.assign(runtime, chosen));
    afterAll(() => void Object.assign(runtime, webRuntime));
    declare();
  });
}

export async function failureOf(call: Promise<unknown>): Promise<TinybirdError> {
  const error = await call.then(
    () => "no failure",
    (thrown) => thrown,
  );
  expect(error).toBeInstanceOf(TinybirdError);
  return error;
}

export async function collect<Item>(items: AsyncIterable<Item>): Promise<Item[]> {
  const list = [];
  for await (const item of items) list.push(item);
  return list;
}
