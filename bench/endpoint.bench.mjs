// Endpoint latency on the local server, beside the same SQL straight on chDB. Both sides hold the same generated page
// views and answer in JSON on one thread, one request at a time; ours goes over HTTP with a token and a template.
// Each run is the median of its requests. With "new parameters" no two requests have the same SQL, so none is cached.
import chdb from "chdb";
import { Client } from "undici";
import { elapsed, median } from "./measure.mjs";
import { support } from "./support.mjs";

const COLUMNS = { at: "DateTime", site: "LowCardinality(String)", path: "String", visitor: "UInt64" };
const generate = (
  count,
) => `SELECT toDateTime('2030-01-01 00:00:00') + number AS at, concat('site', toString(number % 10)) AS site,
  concat('/page/', toString(cityHash64(number) % 500)) AS path, cityHash64(number, 1) % 50000 AS visitor FROM numbers(${count})`;
const topPages = (table, site, from) =>
  `SELECT path, count() AS views, uniq(visitor) AS visitors FROM ${table} WHERE site = ${site} AND at >= ${from} ` +
  "GROUP BY path ORDER BY views DESC, path LIMIT 10";

const columnList = Object.entries(COLUMNS).map((column) => column.join(" "));
const FILES = {
  "views.datasource": `SCHEMA >\n    ${columnList.join(",\n    ")}\n\nENGINE_SORTING_KEY "site, at"\n`,
  "top_pages.pipe": `NODE pages\nSQL >\n    %\n    ${topPages("views", "{{String(site)}}", "{{DateTime(since)}}")}\n\nTYPE endpoint\n`,
};
const secondOf = (index) => new Date(Date.UTC(2029, 0, 1, 0, 0, index)).toISOString().slice(0, 19).replace("T", " ");

export default async function ({ compare, quick }) {
  const [rowCount, requests] = quick ? [20_000, 3] : [1_000_000, 20];
  const server = await support("local-server").startServer();
  const session = new chdb.Session();
  const client = new Client(server.url);
  try {
    await server.workspace.deploy(FILES);
    const body = session.query(generate(rowCount), "CSV");
    await server.workspace.call("POST", "/v0/datasources?name=views&mode=append&format=csv", { body });
    session.query(
      `SET max_threads = 1; CREATE DATABASE bench; CREATE TABLE bench.views (${columnList}) ENGINE = MergeTree ORDER BY (site, at)`,
    );
    session.query(`INSERT INTO bench.views ${generate(rowCount)}`);

    const headers = { authorization: `Bearer ${server.token}` };
    const ours = async (since) => {
      const path = `/v0/pipes/top_pages.json?${new URLSearchParams({ site: "site3", since })}`;
      return (await client.request({ method: "GET", path, headers })).body.text();
    };
    const theirs = async (since) =>
      (await session.queryAsync(topPages("bench.views", "'site3'", `'${since}'`), { format: "JSON" })).text();
    const [got, wanted] = [await ours(secondOf(0)), await theirs(secondOf(0))].map((text) =>
      JSON.stringify(JSON.parse(text).data),
    );
    if (got !== wanted) throw new Error(`The two sides disagree: ${got} against ${wanted}`);

    const latency = (ask, varies) => async (run) => {
      const times = [];
      for (let index = 0; index < requests; index++)
        times.push(await elapsed(() => ask(secondOf(varies ? (run + 2) * requests + index : 0))));
      return median(times);
    };
    const rows = [];
    for (const [label, varies] of [
      ["same parameters", false],
      ["new parameters", true],
    ]) {
      const name = `Local server: endpoint latency, ${label}, ${rowCount.toLocaleString("en")} rows`;
      rows.push(
        await compare({
          name,
          beside: "the same SQL on chDB",
          ours: latency(ours, varies),
          theirs: latency(theirs, varies),
          runs: 25,
          atMost: 1.5,
        }),
      );
    }
    return rows;
  } finally {
    await client.close();
    session.cleanup();
    await server.stop();
  }
}
