import { createContext, runInContext } from "node:vm";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { root } from "../support/process";
import { scriptedServer } from "./scripted-server";

const BUDGET_BYTES = 8 * 1024;
const server = scriptedServer();

const PROGRAM = `
  import { createClient, defineDatasource, engine, t } from "pulumi-tinybird/sdk";
  const events = defineDatasource("events", {
    schema: { timestamp: t.dateTime(), path: t.string(), user_id: t.uint64().nullable() },
    engine: engine.mergeTree({ sortingKey: ["timestamp"] }),
  });
  const client = createClient({ datasources: { events }, ...config });
  globalThis.result = client.events.ingestBatch(Array(50).fill({ timestamp: new Date(0), path: "/", user_id: 1n }));`;

/** Bundles as an application would, through the package's exports. A Node built-in fails it. */
async function bundle(contents: string) {
  const stdin = { contents, resolveDir: root };
  const options = { bundle: true, minify: true, platform: "browser", metafile: true, write: false } as const;
  const { outputFiles, metafile } = await build({ stdin, ...options });
  return { code: outputFiles.map(({ text }) => text).join(""), inputs: Object.keys(metafile.inputs) };
}

test("one datasource and the client bundle for the browser in 8 KB gzipped, with no dependency", async () => {
  const { code, inputs } = await bundle(PROGRAM);
  expect(gzipSync(code).length).toBeLessThanOrEqual(BUDGET_BYTES);
  expect(inputs.filter((input) => input.includes("node_modules"))).toEqual([]);
});

test("the bundle runs with web standards alone", async () => {
  const web = { fetch, Response, Blob, CompressionStream, TextEncoder, URLSearchParams, AbortController, Uint8Array };
  const context = createContext({ ...web, setTimeout, clearTimeout, config: server.config });
  runInContext((await bundle(PROGRAM)).code, context);
  expect(await context.result).toEqual({ successful_rows: 50, quarantined_rows: 0 });
  expect(server.received[0]?.headers["content-encoding"]).toBe("gzip");
});

test("validation bundles for the browser too", async () => {
  const { inputs } = await bundle('export * from "pulumi-tinybird/sdk/zod";');
  expect(inputs).toContainEqual(expect.stringContaining("node_modules/zod"));
});
