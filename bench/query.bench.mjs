// The client's CPU time (user and system) for endpoint queries, one after another, beside @tinybirdco/sdk. Each has
// three parameters and gets ten rows from a second process that returns a fixed reply. The second row gives our client
// `fetch`, which is how it runs in a bundle; under Node it uses undici's pool directly.
import * as official from "@tinybirdco/sdk";
import * as sdk from "pulumi-tinybird/sdk";
import { connect, startChild } from "./client/workload.mjs";

async function cpuTime(client, queries, options) {
  const started = process.cpuUsage();
  for (let index = 0; index < queries; index++) {
    const params = { tenant_id: `tenant_${index}`, date_from: "2026-01-01 00:00:00", limit: 10 };
    const { data } = await client.topPages.query(params, options);
    if (data[0].visits !== 9000) throw new Error(`Unexpected reply: ${JSON.stringify(data)}`);
  }
  const { user, system } = process.cpuUsage(started);
  return (user + system) / 1000;
}

export default async function ({ compare, quick }) {
  const queries = quick ? 1000 : 10_000;
  const server = await startChild("stand-in.mjs");
  const client = connect(sdk, server.direct);
  const theirClient = connect(official, server.direct);
  const shared = { beside: "@tinybirdco/sdk", theirs: () => cpuTime(theirClient, queries) };
  try {
    return [
      await compare({
        name: "10,000 endpoint queries, client CPU",
        ...shared,
        ours: () => cpuTime(client, queries),
        atMost: 0.8,
      }),
      await compare({
        name: "The same on fetch alone",
        ...shared,
        ours: () => cpuTime(client, queries, { fetch }),
        runs: 3,
      }),
    ];
  } finally {
    server.stop();
  }
}
