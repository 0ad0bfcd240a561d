import {
  createClient,
  createJWT,
  createTinybirdApi,
  defineDatasource,
  defineEndpoint,
  defineProject,
  p,
  t,
  Tinybird,
  TinybirdClient,
} from "pulumi-tinybird/sdk";
import { loadOfficialSdk } from "../support/official-sdk";
import { failureOf, scriptedServer, status, TOKEN } from "./scripted-server";

const official = loadOfficialSdk();
const server = scriptedServer();
const events = defineDatasource("events", { schema: { n: t.int32() } });
const top = defineEndpoint("top", {
  params: { tenant: p.string(), since: p.date(), ids: p.array(p.int32()) },
  nodes: [],
  output: {},
});
const client = () => createClient({ ...server.config, datasources: { events }, pipes: { top } });
const url = "https://files.example/day.ndjson.gz?signature=a.csv";

describe("an import", () => {
  test("from a URL waits for its job", async () => {
    server.answers.push(
      { id: "j1" },
      { id: "j1", status: "working" },
      { id: "j1", status: "done", quarantine_rows: 0 },
    );
    expect(await client().events.append({ url })).toEqual({ quarantined_rows: 0, import_id: "j1" });
    expect(server.received[0]?.params).toEqual({ name: "events", mode: "append", format: "ndjson", url });
    expect(server.received.slice(1).map(({ path }) => path)).toEqual(["/v0/jobs/j1", "/v0/jobs/j1"]);
  });

  test("with bad rows fails although the status is 200", async () => {
    server.answers.push({ quarantine_rows: 2, invalid_lines: 1, error: "There was an error with file contents" });
    const error = await failureOf(client().events.append({ file: new Blob(["x"]) }));
    expect(error).toMatchObject({ kind: "quarantine", result: { quarantined_rows: 3 } });
  });

  test.each<[string, () => Promise<unknown>]>([
    ["no source", () => client().events.append({})],
    ["two sources", () => client().events.append({ url, rows: [] })],
    ["an empty replace condition", () => client().events.replace({ url, replaceCondition: " " })],
    ["an empty delete condition", () => client().events.delete({ deleteCondition: "" })],
    ["a path where there is no file system", () => client().events.append({ file: "day.csv" })],
  ])("%s is refused", async (_, call) => {
    expect((await failureOf(call())).kind).toBe("invalid");
    expect(server.received).toEqual([]);
  });
});

describe("a job", () => {
  test.each([
    [{ status: "error", error: "No space" }, {}, "job", "Job j1: No space"],
    [{ status: "cancelled" }, {}, "job", "Job j1: cancelled"],
    [{ status: "working" }, { jobTimeout: 1 }, "timeout", "Job j1: working"],
  ])("in state %j fails the wait, and is in the error", async (state, options, kind, message) => {
    server.answers.push({ job: { id: "j1" } }, ...Array(3).fill({ id: "j1", ...state }));
    const error = await failureOf(client().run("snapshot", {}, options));
    expect(error).toMatchObject({ kind, message, job: { id: "j1" }, mayHaveWritten: true });
  });

  test("can be left to run, and cancelled", async () => {
    server.answers.push({ id: "node", job: { id: "j1" } }, { id: "j1", status: "cancelling" });
    const { id } = await client().run("snapshot", { day: "2026-01-01" }, { wait: false, mode: "replace" });
    expect((await client().jobs.cancel(id)).status).toBe("cancelling");
    expect(server.received).toMatchObject([
      { method: "POST", path: "/v0/pipes/snapshot/copy", params: { day: "2026-01-01", _mode: "replace" } },
      { method: "POST", path: "/v0/jobs/j1/cancel" },
    ]);
  });
});

describe("a JWT", () => {
  const jwt = { name: "viewer", expiresAt: "2030-01-01T00:00:00Z" };
  const sign = (fixed_params: object, more = {}) =>
    client().tokens.createJWT({ ...jwt, scopes: [{ type: "PIPES:READ", resource: top, fixed_params }], ...more });

  test("has its fixed parameters encoded by their types", async () => {
    server.answers.push({ token: "a.b.c", scopes: [] });
    expect(await sign({ tenant: "acme", since: new Date(0), ids: [1, 2] }, { limits: { rps: 5 } })).toEqual({
      token: "a.b.c",
    });
    expect(server.received[0]?.params).toEqual({ expiration_time: "1893456000" });
    expect(JSON.parse(server.received[0]?.body ?? "")).toEqual({
      name: "viewer",
      limits: { rps: 5 },
      scopes: [
        { type: "PIPES:READ", resource: "top", fixed_params: { tenant: "acme", since: "1970-01-01", ids: "1,2" } },
      ],
    });
  });

  test.each([
    [{ tenat: "acme" }, {}, "top has no parameter tenat"],
    [{ tenant: undefined }, {}, "Fixed parameter tenant is undefined"],
    [{}, { expiresAt: Date.now() }, "Unix seconds"],
    [{}, { expiresAt: "soon" }, "must be a date"],
  ])("with %j %j would grant more than was meant, and is refused", async (fixed, more, message) => {
    expect((await failureOf(sign(fixed, more))).message).toContain(message);
    expect(server.received).toEqual([]);
  });
});

describe("keys", () => {
  test("one that is a method's name hides the method, which stays under .client", async () => {
    const named = createClient({
      ...server.config,
      datasources: { jobs: events, ["__proto__"]: events },
      pipes: { constructor: top },
    });
    await named.jobs.ingest({ n: 1 });
    await named.__proto__.ingest({ n: 1 });
    await named.constructor.query({ tenant: "a", since: "2026-01-01", ids: [] });
    await named.client.jobs.get("j1");
    expect(server.received.map(({ path }) => path)).toEqual([
      "/v0/events",
      "/v0/events",
      "/v0/pipes/top.json",
      "/v0/jobs/j1",
    ]);
  });

  test("two definitions cannot share one", () => {
    expect(() => createClient({ datasources: { x: events }, pipes: { x: top } })).toThrow('The key "x" is taken');
    expect(() => createClient({ datasources: { client: events } })).toThrow('The key "client" is taken');
  });
});

describe("code written for @tinybirdco/sdk", () => {
  const definitions = {
    datasources: { events: official.defineDatasource("events", { schema: { n: official.t.int32() } }) },
    pipes: {
      top: official.defineEndpoint("top", {
        params: { limit: official.p.int32() },
        nodes: [official.node({ name: "top", sql: "SELECT 1" })],
        output: { n: official.t.uint64() },
      }),
    },
  };
  const jwt = {
    name: "viewer",
    expiresAt: 1893456000,
    scopes: [{ type: "PIPES:READ" as const, resource: "top", fixed_params: { limit: 1 } }],
  };
  const ours = { Tinybird, TinybirdClient, createClient, createJWT, createTinybirdApi };

  async function requestsOf(sdk: typeof official) {
    const typed = new sdk.Tinybird({ ...server.config, ...definitions, devMode: false });
    await typed.top.query({ limit: 3 });
    await typed.events.ingest({ n: 1 });
    await typed.events.ingestBatch([{ n: 1 }, { n: 2 }]);
    await typed.events.append({ url: "https://files.example/a.csv", csvDialect: { delimiter: ";" } });
    await typed.events.replace({ url: "https://files.example/a.parquet" });
    await typed.events.delete({ deleteCondition: "n = 1", dryRun: true });
    await typed.events.truncate();
    await typed.tokens.createJWT(jwt);
    await typed.datasources.ingest("events", { n: 1 });
    await typed.client.query("top");
    await sdk.createClient(server.config).ingest("events", { n: 1 });
    await new sdk.TinybirdClient(server.config).query("top", { limit: 3 });
    await sdk.createJWT(server.config, jwt);
    const api = sdk.createTinybirdApi(server.config);
    await api.query("top", {}, { token: "p.other" });
    await api.appendDatasource("events", { url: "https://files.example/a.csv" }, { mode: "replace" });
    await api.deleteDatasource("events", { deleteCondition: "n = 1" });
    await api.truncateDatasource("events");
    await api.createToken(jwt, { expirationTime: 1893456000 });
    await api.request("/v1/workspace");
    await api.requestJson("/v0/jobs/j1/cancel", { method: "POST", body: "" });
    return server.received.splice(0).map(({ method, path, params: { from, ...params }, headers, lines }) => {
      const body = headers["content-type"]?.includes("json") ? lines.map((line) => JSON.parse(line)) : undefined;
      return { method, path, params, authorization: headers.authorization, body };
    });
  }

  test("makes the same requests", async () => {
    expect(await requestsOf(ours as never)).toEqual(await requestsOf(official));
  });

  test("gets a client from its project", async () => {
    jest.replaceProperty(process, "env", { TINYBIRD_URL: server.config.baseUrl, TINYBIRD_TOKEN: TOKEN });
    server.answers.push({ data: [{ n: "7" }] });
    expect((await defineProject(definitions).tinybird.top.query({ limit: 1 })).data).toEqual([{ n: 7 }]);
    jest.restoreAllMocks();
  });

  test("gets typed errors from requestJson, and cannot send the token to another host", async () => {
    const carry = jest.fn(fetch);
    const api = createTinybirdApi({ ...server.config, fetch: carry });
    server.answers.push(status(404));
    expect((await failureOf(api.requestJson("/v0/nothing"))).isNotFoundError()).toBe(true);
    carry.mockReset();
    expect((await failureOf(api.request("//elsewhere.invalid/"))).kind).toBe("invalid");
    expect(carry).not.toHaveBeenCalled();
  });
});
