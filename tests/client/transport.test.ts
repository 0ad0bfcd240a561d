import { getEventListeners, once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { inspect } from "node:util";
import { gzipSync } from "node:zlib";
import { createClient } from "pulumi-tinybird/sdk";
import {
  type Answer,
  describeRuntimes,
  failureOf,
  NO_ROWS,
  reset,
  scriptedServer,
  silence,
  status,
  TOKEN,
} from "./scripted-server";

const server = scriptedServer();
const client = (options = {}) => createClient({ ...server.config, ...options });
const AT_ONCE = { "retry-after": "0" };

afterEach(() => jest.restoreAllMocks());

describeRuntimes(() => {
  test.each([429, 503])("a write is repeated after a %i", async (code) => {
    server.answers.push(status(code, AT_ONCE), status(code, AT_ONCE));
    expect(await client().ingest("events", { n: 1 })).toEqual({ successful_rows: 1, quarantined_rows: 0 });
    expect(server.received.map(({ body }) => body)).toEqual(Array(3).fill('{"n":1}\n'));
  });

  test.each<[string, Answer, boolean]>([
    ["400", status(400), false],
    ["403", status(403), false],
    ["404", status(404), false],
    ["413", status(413), false],
    ["a redirect", status(301, { location: "/elsewhere" }), false],
    ["408", status(408), true],
    ["422", status(422), true],
    ["500", status(500), true],
    ["502", status(502, {}, "<html>Bad gateway</html>"), true],
    ["a lost connection", reset, true],
    ["a 200 that is not JSON", "<html>Sign in</html>", true],
  ])("a write is not repeated after %s", async (_, answer, mayHaveWritten) => {
    server.answers.push(answer);
    expect(await failureOf(client().ingest("events", { n: 1 }))).toMatchObject({ mayHaveWritten });
    expect(server.received).toHaveLength(1);
  });

  test("a read is repeated after a lost connection and after any 5xx", async () => {
    server.answers.push(reset, status(500, AT_ONCE), status(504, AT_ONCE));
    expect(await client().query("top")).toEqual(NO_ROWS);
    expect(server.received).toHaveLength(4);
  });

  test("a read that is wrong is not repeated, and its error has Tinybird's words", async () => {
    const response = { error: "Template Syntax Error: bad limit", documentation: "https://docs.example" };
    server.answers.push(status(400, {}, response));
    const error = await failureOf(client().query("top"));
    expect(error).toMatchObject({ kind: "http", statusCode: 400, message: response.error, response });
    expect(server.received).toHaveLength(1);
  });

  test("retries end at maxRetries", async () => {
    server.answers.push(...Array(3).fill(status(429, { "x-ratelimit-reset": "0" })));
    const error = await failureOf(client({ maxRetries: 1 }).ingest("events", { n: 1 }));
    expect([error.isRateLimitError(), error.mayHaveWritten, server.received.length]).toEqual([true, false, 2]);
  });

  test.each([
    [{ "retry-after": "3600" }],
    [{ "x-ratelimit-reset": "3600" }],
    [{ "retry-after": new Date(Date.now() + 3_600_000).toUTCString() }],
  ])("a wait longer than the timeout is handed to the caller: %j", async (headers) => {
    server.answers.push(status(429, headers));
    expect((await failureOf(client().query("top"))).retryAfter).toBeGreaterThan(3_000_000);
    expect(server.received).toHaveLength(1);
  });

  test.each<[string, Answer]>([
    ["the headers", silence],
    ["the body", (response) => response.write("{")],
  ])("the timeout covers %s", async (_, answer) => {
    server.answers.push(answer);
    const error = await failureOf(client().ingest("events", { n: 1 }, { timeout: 150 }));
    expect(error).toMatchObject({ kind: "timeout", mayHaveWritten: true });
  });

  test("a signal ends a request in flight, and leaves no listener", async () => {
    const controller = new AbortController();
    server.answers.push(() => controller.abort("enough"));
    const error = await failureOf(client().ingest("events", { n: 1 }, { signal: controller.signal }));
    expect(error).toMatchObject({ kind: "aborted", cause: "enough", mayHaveWritten: true });
    expect(getEventListeners(controller.signal, "abort")).toEqual([]);
  });

  test("a signal that has fired sends nothing", async () => {
    const error = await failureOf(client().ingest("events", { n: 1 }, { signal: AbortSignal.abort() }));
    expect(error).toMatchObject({ kind: "aborted", mayHaveWritten: false });
    expect(server.received).toEqual([]);
  });

  test("a refused connection has written nothing", async () => {
    const closed = createServer();
    await once(closed.listen(0, "127.0.0.1"), "listening");
    const baseUrl = `http://127.0.0.1:${(closed.address() as AddressInfo).port}`;
    await once(closed.close(), "close");
    const error = await failureOf(client({ baseUrl }).ingest("events", { n: 1 }));
    expect(error).toMatchObject({ kind: "network", mayHaveWritten: false, message: expect.stringContaining(baseUrl) });
  });

  test.each<[string, Answer, string]>([
    ["a JSON error", status(403, {}, { error: `Invalid token b'${TOKEN}'`, token: TOKEN }), TOKEN],
    ["a text error", status(403, {}, `${"x".repeat(180)}${TOKEN}`), TOKEN],
    ["a reply that is not JSON", `Bearer ${TOKEN}`, TOKEN],
    ["a header that cannot be sent", NO_ROWS, `${TOKEN}\nmore`],
  ])("the token is not in %s", async (_, answer, token) => {
    server.answers.push(answer);
    const error = await failureOf(client({ token, maxRetries: 0 }).query("top"));
    expect(inspect(error, { depth: 9, showHidden: true })).not.toContain(TOKEN.slice(0, 12));
  });

  test("a compressed reply is read", async () => {
    const reply = gzipSync(JSON.stringify({ data: [{ word: "größer" }] }));
    server.answers.push((response) => response.writeHead(200, { "content-encoding": "gzip" }).end(reply));
    expect((await client().query("top")).data).toEqual([{ word: "größer" }]);
  });

  test("a replaced fetch sees the requests", async () => {
    jest.spyOn(globalThis, "fetch").mockResolvedValue(Response.json({ data: [{ n: 1 }] }));
    expect((await client().query("top")).data).toEqual([{ n: 1 }]);
    expect(server.received).toEqual([]);
  });
});

test("a signal ends the wait between retries, when nothing is written", async () => {
  const controller = new AbortController();
  const busy = jest.fn(async () => {
    setImmediate(() => controller.abort());
    return new Response("", { status: 429, headers: { "retry-after": "3600" } });
  });
  const call = client({ fetch: busy, timeout: 0 }).ingest("events", { n: 1 }, { signal: controller.signal });
  expect(await failureOf(call)).toMatchObject({ kind: "aborted", mayHaveWritten: false });
  expect(busy).toHaveBeenCalledTimes(1);
});

describe("credentials", () => {
  const useEnvironment = (env: Record<string, string>) => jest.replaceProperty(process, "env", env);

  test("come from the environment at the time of the call", async () => {
    const early = createClient();
    useEnvironment({ TINYBIRD_URL: `${server.config.baseUrl}/`, TINYBIRD_TOKEN: "p.environment\n" });
    await early.query("top");
    expect(server.received[0]).toMatchObject({
      path: "/v0/pipes/top.json",
      headers: { authorization: "Bearer p.environment" },
    });
  });

  test("an undefined or empty token never falls back to the environment's", async () => {
    useEnvironment({ TINYBIRD_TOKEN: "p.admin" });
    await client().query("top", {}, { token: undefined });
    expect(server.received[0]?.headers.authorization).toBe(`Bearer ${TOKEN}`);
    expect((await failureOf(client({ token: "" }).query("top"))).message).toContain("TINYBIRD_TOKEN");
  });

  test("the host is Tinybird's default when nothing names one", async () => {
    useEnvironment({});
    expect(await createClient({ token: TOKEN }).getContext()).toEqual({
      baseUrl: "https://api.tinybird.co",
      token: TOKEN,
    });
  });

  test.each([
    [{ baseUrl: "localhost" }, "https://"],
    [{ devMode: true }, "devMode"],
  ])("%j is refused", async (options, advice) => {
    const error = await failureOf(client(options).query("top"));
    expect(error).toMatchObject({ kind: "invalid", message: expect.stringContaining(advice) });
  });

  test("a logged client does not show its token", () => {
    expect(inspect(client(), { depth: 9, showHidden: true })).not.toContain(TOKEN);
  });
});
