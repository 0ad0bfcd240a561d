// A process that answers as Tinybird would, at no database's cost, directly and behind a slow link.
import { once } from "node:events";
import { createServer } from "node:http";
import { connect, createServer as createTcpServer } from "node:net";
import { pipeline } from "node:stream/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { createGunzip } from "node:zlib";

const LINK_BYTES_PER_MS = 100e6 / 8 / 1000;
/** Timers are late by about this much, which must not slow the link down. */
const TIMER_SLACK_MS = 2;
const NEWLINE = 10;

const TOP_PAGES = JSON.stringify({
  meta: [
    { name: "pathname", type: "String" },
    { name: "visits", type: "UInt64" },
    { name: "share", type: "Float64" },
  ],
  data: Array.from({ length: 10 }, (_, rank) => ({
    pathname: `/docs/${rank}`,
    visits: 9000 - rank,
    share: 1 / (rank + 3),
  })),
  rows: 10,
  statistics: { elapsed: 0.002, rows_read: 90_000, bytes_read: 1_800_000 },
});

async function countLines(request) {
  const body =
    request.headers["content-encoding"] === "gzip" ? request.pipe(createGunzip({ chunkSize: 1 << 18 })) : request;
  let lines = 0;
  let last = NEWLINE;
  for await (const chunk of body) {
    for (let at = chunk.indexOf(NEWLINE); at !== -1; at = chunk.indexOf(NEWLINE, at + 1)) lines++;
    last = chunk.at(-1);
  }
  return last === NEWLINE ? lines : lines + 1;
}

const server = createServer({ keepAliveTimeout: 0 }, async (request, response) => {
  const isIngest = request.url.startsWith("/v0/events");
  const body = isIngest
    ? JSON.stringify({ successful_rows: await countLines(request), quarantined_rows: 0 })
    : TOP_PAGES;
  response.writeHead(200, { "content-type": "application/json", "content-length": body.length }).end(body);
});

/** When the link has carried all that it was given. Every connection shares it. */
let freeAt = 0;

async function* throttle(chunks) {
  for await (const chunk of chunks) {
    freeAt = Math.max(freeAt, performance.now() - TIMER_SLACK_MS) + chunk.length / LINK_BYTES_PER_MS;
    if (freeAt > performance.now()) await sleep(freeAt - performance.now());
    yield chunk;
  }
}

const link = createTcpServer({ noDelay: true }, (client) => {
  const upstream = connect({ host: "127.0.0.1", port: server.address().port, noDelay: true });
  pipeline(client, throttle, upstream, client).catch(() => undefined);
});

await Promise.all([server, link].map((listener) => once(listener.listen(0, "127.0.0.1"), "listening")));
process.on("disconnect", () => process.exit());
process.send({ direct: `http://127.0.0.1:${server.address().port}`, slow: `http://127.0.0.1:${link.address().port}` });
