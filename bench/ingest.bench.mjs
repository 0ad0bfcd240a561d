// Ingestion beside @tinybirdco/sdk. Both send the same page views, of about 250 bytes each, from an array. Ours takes
// the array in one call with default options; theirs, which does not split, gets slices of the same 4 MB in turn.
// The server is a second process that decompresses and counts the rows, and stores nothing. The link is a TCP relay
// that passes 100 Mbit/s. Memory is the peak RSS of a fresh process that ingests from a generator.
import { gzipSync } from "node:zlib";
import * as official from "@tinybirdco/sdk";
import * as sdk from "pulumi-tinybird/sdk";
import { connect, pageViews, startChild } from "./client/workload.mjs";
import { elapsed } from "./measure.mjs";

const SLICE_ROWS = 16_000;

function expectRows(counted, sent) {
  if (counted !== sent) throw new Error(`The server counted ${counted} of ${sent} rows`);
}

async function rowsPerSecond(client, rows, slice) {
  let counted = 0;
  const ms = await elapsed(async () => {
    for (let start = 0; start < rows.length; start += slice) {
      counted += (await client.events.ingestBatch(rows.slice(start, start + slice))).successful_rows;
    }
  });
  expectRows(counted, rows.length);
  return (rows.length / ms) * 1000;
}

async function peakMemory(url, count) {
  const { rows, megabytes } = await startChild("peak-memory.mjs", [url, String(count)]);
  expectRows(rows, count);
  return megabytes;
}

export default async function ({ compare, quick }) {
  const count = quick ? 100_000 : 1_000_000;
  const rows = [...pageViews(count)];
  const sample = rows
    .slice(0, SLICE_ROWS)
    .map((row) => JSON.stringify(row))
    .join("\n");
  const shrinks = sample.length / gzipSync(sample, { level: 1 }).length;
  const server = await startChild("stand-in.mjs");
  const speed = (url) => ({
    beside: "@tinybirdco/sdk",
    unit: "rows/s",
    ours: () => rowsPerSecond(connect(sdk, url), rows, rows.length),
    theirs: () => rowsPerSecond(connect(official, url), rows, SLICE_ROWS),
  });
  try {
    return [
      await compare({ name: "Ingest 1M rows on loopback", ...speed(server.direct), atLeast: 1.3 }),
      await compare({
        name: "Ingest 1M rows over 100 Mbit/s",
        ...speed(server.slow),
        runs: 3,
        warmups: 0,
        atLeast: 4,
        note: `gzip shrinks these rows ${shrinks.toFixed(1)} times`,
      }),
      await compare({
        name: "Peak memory, ingesting 10M rows",
        beside: "1M rows",
        unit: "MB",
        ours: () => peakMemory(server.direct, count * 10),
        theirs: () => peakMemory(server.direct, count),
        runs: 3,
        warmups: 0,
        atMost: 1.2,
      }),
    ];
  } finally {
    server.stop();
  }
}
