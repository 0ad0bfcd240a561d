import { openAsBlob } from "node:fs";
import { stat } from "node:fs/promises";
import { promisify } from "node:util";
import { constants, gunzip, gzip } from "node:zlib";
import type { Outgoing, Reply, Runtime } from "../client/runtime";
import { refuse } from "../client/tinybird-error";

/** zlib waits for the busy event loop after each chunk of output, so one chunk should hold a typical batch. */
const TYPICAL_COMPRESSION = 6;

const originalFetch = globalThis.fetch;
const compress = promisify(gzip);
const decompress = promisify(gunzip);
let undici: typeof import("undici") | undefined;

/** Uses the pool that `fetch` uses, proxy settings included, without the web streams that take half of its time. */
async function sendPooled(url: string, request: Outgoing): Promise<Reply> {
  const { method, body, signal } = request;
  // Whoever has replaced `fetch`, such as a test's mock, expects to see the requests.
  if (globalThis.fetch !== originalFetch || body instanceof FormData) return fetch(url, request);

  undici ??= await import("undici");
  const headers = { ...request.headers, "accept-encoding": "gzip" };
  const reply = await undici.request(url, { method, headers, body, signal, headersTimeout: 0, bodyTimeout: 0 });
  return {
    status: reply.statusCode,
    headers: { get: (name) => reply.headers[name]?.toString() ?? null },
    async text() {
      if (reply.headers["content-encoding"] !== "gzip") return reply.body.text();
      const bytes = await reply.body.bytes();
      return bytes.length === 0 ? "" : (await decompress(bytes)).toString();
    },
  };
}

async function openFile(path: string): Promise<Blob> {
  const stats = await stat(path).catch((error: Error) => refuse(`Cannot read the file: ${error.message}`));
  return stats.isFile() ? openAsBlob(path) : refuse(`${path} is not a file`);
}

export const nodeRuntime: Runtime = {
  send: sendPooled,
  openFile,
  // The fastest level makes NDJSON a fifth larger than the default does, in a third of the time.
  gzip: (bytes) =>
    compress(bytes, {
      level: constants.Z_BEST_SPEED,
      chunkSize: constants.Z_MIN_CHUNK + Math.ceil(bytes.length / TYPICAL_COMPRESSION),
    }),
};
