import { endpoint, landing } from "../local/datafiles";
import { startServer, type TestServer, type Workspace } from "../support/local-server";
import { FILES, jwt, seed, tokenNamed } from "./project";

let server: TestServer;
let workspace: Workspace;
const get = (token: string | null, path: string, query = {}) => workspace.request("GET", path, { token, query });
const sql = (token: string, q: string, query = {}) => get(token, "/v0/sql", { q, ...query });
const create = (name: string, scope: string, token?: string) =>
  workspace.request("POST", "/v0/tokens", { form: { name, scope }, token });

beforeAll(async () => {
  server = await startServer();
  workspace = server.workspace;
  await seed(workspace);
});
afterAll(() => server.stop());

test("a missing or wrong token is a 403 that does not quote it", async () => {
  for (const token of [null, "wrong", `${server.token}x`, "a.bnVsbA.c"]) {
    const { status, text } = await get(token, "/v0/pipes/ids.json");
    expect([status, text.includes(String(token))]).toEqual([403, false]);
  }
});

describe("tokens from TOKEN lines", () => {
  test("read what they are granted, and through it what it reads", async () => {
    const [reader, analyst, writer] = await Promise.all(
      ["reader", "analyst", "writer"].map((name) => tokenNamed(workspace, name)),
    );
    const statuses = (token = "") =>
      Promise.all(
        [
          get(token, "/v0/pipes/ids.json"),
          sql(token, "SELECT * FROM ids"),
          sql(token, "SELECT * FROM events"),
          get(token, "/v0/pipes/payroll.json"),
          get(token, "/v0/pipes/ids.json", { q: "SELECT * FROM salaries" }),
          sql(token, "SELECT * FROM result", { pipeline: "ids" }),
          sql(token, "SELECT 100 IN salaries"),
          sql(token, "SELECT * FROM tinybird.pipe_stats_rt"),
          get(token, "/v0/tokens"),
        ].map(async (answer) => (await answer).status),
      );
    const rest = Array(6).fill(403);
    expect(await statuses(reader)).toEqual([200, 200, 403, ...rest]);
    expect(await statuses(analyst)).toEqual([403, 403, 200, ...rest]);
    expect(await statuses(writer)).toEqual([403, 403, 403, ...rest]);
  });

  test("appear at promotion, keep their values, and go with their last line", async () => {
    const own = await server.newWorkspace();
    await own.deploy(FILES);
    const reader = await tokenNamed(own, "reader");
    const files = {
      ...FILES,
      "events.datasource": landing(["id UInt64", "site String"], 'ENGINE "ReplacingMergeTree"'),
      "new.pipe": endpoint("SELECT 1", "TOKEN reader READ", 'TOKEN "new one" READ'),
    };
    const { id } = (await own.submit(files)).json.deployment;
    await own.waitFor(id, ({ status }) => status === "data_ready");
    const names = async () =>
      (await own.call("GET", "/v0/tokens")).tokens.map(({ name }: { name: string }) => name).sort();
    expect(await names()).toEqual(["analyst", "reader", "workspace admin token", "writer"]);
    await own.call("POST", `/v1/deployments/${id}/set-live`);
    expect(await names()).toEqual(["new one", "reader", "workspace admin token"]);
    expect(await own.call("GET", "/v0/tokens/reader")).toMatchObject({
      token: reader,
      scopes: [
        { type: "PIPES:READ", resource: "ids" },
        { type: "PIPES:READ", resource: "new" },
      ],
    });
  });

  test("change only through deployments, but can be refreshed", async () => {
    const refusals = [
      await create("x", "PIPES:READ:ids"),
      await workspace.request("PUT", "/v0/tokens/reader?scope=ADMIN"),
      await workspace.request("DELETE", "/v0/tokens/reader"),
    ];
    for (const refusal of refusals)
      expect(refusal).toMatchObject({ status: 403, text: expect.stringContaining("can only be done via deployments") });
    const before = await tokenNamed(workspace, "reader");
    const { token: after } = await workspace.call("POST", "/v0/tokens/reader/refresh");
    expect([(await get(before, "/v0/pipes/ids.json")).status, (await get(after, "/v0/pipes/ids.json")).status]).toEqual(
      [403, 200],
    );
  });
});

describe("workspace tokens", () => {
  test("are created, changed and deleted", async () => {
    const { token } = (await create("ci @ work", "WORKSPACE:READ_ALL")).json;
    expect((await sql(token, "SELECT amount FROM salaries")).text).toBe("100\n");
    expect([(await create("ci @ work", "TOKENS")).status, (await create("y", "EVERYTHING")).status]).toEqual([
      400, 400,
    ]);
    await workspace.call("PUT", "/v0/tokens/ci%20%40%20work", { form: { name: "ci", scope: "WORKSPACE:DEPLOY" } });
    expect((await sql(token, "SELECT amount FROM salaries")).status).toBe(403);
    await workspace.call("DELETE", "/v0/tokens/ci");
    expect((await workspace.request("GET", "/v0/tokens/ci")).status).toBe(403);
    expect((await workspace.request("DELETE", "/v0/tokens/workspace admin token")).status).toBe(403);
  });

  test("one that manages tokens cannot become an admin", async () => {
    const { token } = (await create("manager", "TOKENS")).json;
    expect((await get(token, "/v0/tokens")).text).not.toContain(server.token);
    expect((await create("boss", "ADMIN", token)).status).toBe(403);
  });
});

describe("JWTs", () => {
  const pinned = { scopes: [{ type: "PIPES:READ", resource: "ids", fixed_params: { site: "b" } }] };
  const filtered = { scopes: [{ type: "DATASOURCES:READ", resource: "events", filter: "site = 'b' OR id = 0" }] };

  test("fixed_params cannot be overridden, by any way to the pipe", async () => {
    const token = await jwt(workspace, pinned);
    const answers = await Promise.all([
      get(token, "/v0/pipes/ids.ndjson", { site: "a" }),
      workspace.request("POST", "/v0/pipes/ids.ndjson", { token, json: { site: "a" } }),
      get(token, "/v0/pipes/ids.ndjson", { site: "a", q: "WITH 'b' AS site SELECT id, site FROM _" }),
      get(token, "/v0/pipes/ids.ndjson", { q: "WITH (a, b) -> 1 AS equals SELECT * FROM _" }),
      sql(token, "SELECT * FROM ids FORMAT JSONEachRow", { site: "a" }),
    ]);
    expect(answers.map(({ text }) => text)).toEqual(Array(5).fill('{"id":4,"site":"b"}\n'));
    expect((await sql(token, "SELECT * FROM by_site")).status).toBe(403);
  });

  test.each([
    ["SELECT id FROM events FINAL", "4\n"],
    ["WITH 'b' AS site SELECT id FROM events", "4\n"],
    ["SELECT (1, 'a') IN events, (4, 'b') IN (events)", "0\t1\n"],
    ["SELECT id FROM events WHERE throwIf(site = 'a') = 0", "4\n"],
    ["WITH (a, b) -> 1 AS equals SELECT id FROM events", "4\n"],
    ["SELECT ‘ FROM events ’, $a$x$a$ FROM events", " FROM events \tx\n"],
    ["SELECT count() FROM events a, events b", "1\n"],
  ])("a filter holds in %s", async (query, text) => {
    expect((await sql(await jwt(workspace, filtered), query)).text).toBe(text);
  });

  test("a confined one cannot change settings", async () => {
    expect(
      (await sql(await jwt(workspace, filtered), "SELECT id FROM events SETTINGS transform_null_in = 1")).status,
    ).toBe(403);
  });

  test("the server mints one for resources that exist", async () => {
    const mint = (json: object) =>
      workspace.request("POST", "/v0/tokens?expiration_time=4102444800", { json: { name: "n", ...json } });
    expect((await get((await mint(pinned)).json.token, "/v0/pipes/ids.csv")).text).toBe('"id","site"\n4,"b"\n');
    expect((await mint({ scopes: [{ type: "PIPES:READ", resource: "nope" }] })).status).toBe(400);
  });

  test("one that is expired, unsigned, wrongly signed or too grand is refused", async () => {
    const [, payload] = (await jwt(workspace, pinned)).split(".");
    const tokens = [
      await jwt(workspace, { ...pinned, exp: 1 }),
      await jwt(workspace, { ...pinned, exp: undefined }),
      await jwt(workspace, pinned, await tokenNamed(workspace, "reader")),
      await jwt(workspace, { scopes: [{ type: "ADMIN" }] }),
      await jwt(workspace, { scopes: [{ type: "PIPES:READ", resource: "ids", fixed_params: "site=b" }] }),
      `${Buffer.from('{"alg":"none"}').toString("base64url")}.${payload}.`,
    ];
    for (const token of tokens) expect((await get(token, "/v0/pipes/ids.json")).status).toBe(403);
  });

  test("refreshing the admin token ends every one", async () => {
    const own = await server.newWorkspace();
    const token = await jwt(own, { scopes: [] });
    expect((await sql(token, "SELECT 1")).status).toBe(200);
    await own.call("POST", "/v0/tokens/workspace admin token/refresh");
    expect((await sql(token, "SELECT 1")).status).toBe(403);
  });

  test("limits.rps gives a 429 with Retry-After", async () => {
    const token = await jwt(workspace, { ...pinned, name: "busy", limits: { rps: 1 } });
    const answers = await Promise.all(Array.from({ length: 20 }, () => get(token, "/v0/pipes/ids.json")));
    expect(new Set(answers.map(({ status }) => status))).toEqual(new Set([200, 429]));
    expect(answers.find(({ status }) => status === 429)?.headers.get("retry-after")).toBe("1");
  });
});
