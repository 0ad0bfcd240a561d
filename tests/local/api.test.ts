import { request as httpRequest } from "node:http";
import { gzipSync } from "node:zlib";
import { startServer, type Json, type TestServer, type Workspace } from "../support/local-server";
import { COUNTED, COUNTED_WIDER, endpoint, events, landing, pipe, TALLY, tally } from "./datafiles";

let server: TestServer;
let workspace: Workspace;
beforeAll(async () => void (server = await startServer({ maxBranches: 2 })));
beforeEach(async () => void (workspace = await server.newWorkspace()));
afterAll(() => server.stop());

const refusal = async (...request: Parameters<Workspace["request"]>) => {
  const { status, json } = await workspace.request(...request);
  return `${status} ${json.error}`;
};
const tokenNamed = async (name: string, from = workspace) => (await from.call("GET", `/v0/tokens/${name}`)).token;

describe("HTTP", () => {
  test("takes the token from the header or the query, and tolerates slashes and unknown parameters", async () => {
    const { json } = await workspace.request("GET", `/v1/workspace/?&from=sdk&token=${workspace.token}`, {
      token: null,
    });
    expect(json).toMatchObject({ id: workspace.id, name: workspace.name, scope: "admin", main: null });
    expect(await refusal("GET", "/v1/workspace", { token: null })).toMatch(/^403 \w/);
    expect(await refusal("GET", "/v1/workspace", { token: "p.wrong" })).toMatch(/^403 \w/);
  });

  test("says what it does not support", async () => {
    expect(await refusal("POST", "/v0/analyze")).toBe("404 POST /v0/analyze is not supported locally.");
    expect(await refusal("GET", "/v1/deploy")).toMatch(/^405 .*not supported locally/);
    const body = { form: { name: "A", value: "b" }, headers: { "content-encoding": "br" } };
    expect(await refusal("POST", "/v0/variables", body)).toMatch(/^400 .*br is not supported locally/);
    expect(await refusal("GET", "/v0/datasources/%E0")).toMatch(/^400 .*invalid escape/);
  });

  test.each([
    ["POST", "/v0/datasources?name=more&schema=a%20String"],
    ["POST", "/v0/datasources/events/alter"],
    ["PUT", "/v0/datasources/events"],
    ["DELETE", "/v0/datasources/events"],
    ["POST", "/v0/pipes"],
    ["DELETE", "/v0/pipes/totals_mv"],
    ["PUT", "/v0/pipes/totals_mv/nodes/result"],
    ["POST", "/v0/pipes/totals_mv/nodes/result/endpoint"],
    ["POST", "/v0/connectors"],
  ])("refuses the per-resource write %s %s", async (method, path) => {
    expect(await refusal(method, path)).toMatch(/^403 .*can only be done via deployments/);
  });

  test("lets any page call the API, and none read /tokens", async () => {
    const headers = { origin: "https://example.com", "access-control-request-headers": "authorization" };
    const preflight = await workspace.request("OPTIONS", "/v0/events", { headers, token: null });
    expect([preflight.status, preflight.headers.get("access-control-allow-headers")]).toEqual([204, "authorization"]);
    const allowed = async (path: string) =>
      (await workspace.request("GET", path, { headers, token: null })).headers.get("access-control-allow-origin");
    expect([await allowed("/v0/datasources"), await allowed("/tokens"), await allowed("/v0/../tokens")]).toEqual([
      "*",
      null,
      null,
    ]);

    const asBrowser = (host: string) =>
      new Promise((resolve) => {
        const headers = { host, "user-agent": "Mozilla/5.0" };
        httpRequest(`${server.url}/tokens`, { headers }, (response) => resolve(response.resume().statusCode)).end();
      });
    expect([await asBrowser("example.com:7181"), await asBrowser("localhost:7181")]).toEqual([403, 200]);
  });

  test("reads and writes gzip", async () => {
    const headers = { "content-encoding": "gzip" };
    const body = gzipSync("SELECT number FROM numbers(10000) FORMAT JSON");
    const answer = await workspace.request("POST", "/v0/sql", { headers, body });
    expect([answer.headers.get("content-encoding"), answer.json.rows]).toEqual(["gzip", 10000]);
    expect(await refusal("POST", "/v0/sql", { headers, body: "SELECT 1" })).toMatch(/^400 .*not valid gzip/);
  });

  test("refuses what is over a size limit, also once decompressed", async () => {
    const body = Buffer.alloc(9 * 1024 * 1024, "a");
    expect(await refusal("POST", "/v0/variables", { body })).toMatch(/^413 .*8 MB/);
    expect(
      await refusal("POST", "/v0/variables", { body: gzipSync(body), headers: { "content-encoding": "gzip" } }),
    ).toMatch(/^413 /);
    for (const length of [9_000, 90_000])
      expect(await refusal("GET", `/v0/sql?q=${"a".repeat(length)}`)).toMatch(/^414 .*POST/);
  });

  test("answers while slow queries run, and interrupts them when it stops", async () => {
    const own = await startServer();
    const outcomes: string[] = [];
    const query = "SELECT sum(sleepEachRow(0.2)) FROM numbers(140) SETTINGS max_block_size = 1";
    const slow = Array.from({ length: 8 }, () =>
      own.workspace.sql(query).then(
        () => outcomes.push("finished"),
        () => outcomes.push("interrupted"),
      ),
    );
    try {
      await own.workspace.deploy(COUNTED);
      await own.workspace.ingest("events", events(0, 3));
      expect([await own.workspace.sql(TALLY), outcomes]).toEqual([tally(3), []]);
    } finally {
      await own.stop();
    }
    await Promise.all(slow);
    expect(outcomes).toEqual(Array(8).fill("interrupted"));
  });
});

describe("workspaces", () => {
  test("/tokens leads to the default workspace, which lists, creates and deletes the others", async () => {
    const { json: tokens } = await workspace.request("GET", "/tokens", { token: null });
    expect(tokens).toEqual({
      user_token: server.token,
      admin_token: server.token,
      workspace_admin_token: server.token,
    });
    const listed = async (from = server.workspace) =>
      (await from.call("GET", "/v1/user/workspaces?with_organization=true")).workspaces;
    expect(await listed()).toContainEqual(expect.objectContaining({ id: workspace.id, token: workspace.token }));
    expect(await listed(workspace)).toHaveLength(1);

    const asUser = { token: server.token };
    expect(await refusal("POST", "/v1/workspaces", { ...asUser, form: { name: workspace.name } })).toMatch(/^409 /);
    expect(await refusal("POST", "/v1/workspaces", { ...asUser, form: { name: "1st-try" } })).toMatch(/^400 Invalid/);
    expect(await refusal("DELETE", `/v1/workspaces/${workspace.id}`, asUser)).toMatch(/^400 .*confirmation/);
    expect(
      await refusal("DELETE", `/v1/workspaces/${server.workspace.id}?hard_delete_confirmation=yes`, asUser),
    ).toMatch(/^400 .*default/);
    await server.workspace.call("DELETE", `/v1/workspaces/${workspace.id}?hard_delete_confirmation=yes`);
    expect(await refusal("GET", "/v1/workspace")).toMatch(/^403 /);
  });
});

describe("reading resources back", () => {
  const project = {
    ...COUNTED,
    "endpoints/top.pipe": endpoint("%\nSELECT user FROM events LIMIT {{ Int32(n, 5) }}", "TOKEN reader READ"),
    "nightly.pipe": pipe(
      "SELECT user, n FROM totals",
      "TYPE copy",
      "TARGET_DATASOURCE totals",
      "COPY_SCHEDULE 0 0 1 1 *",
    ),
    "stream.connection":
      "TYPE kafka\nKAFKA_BOOTSTRAP_SERVERS broker.example.com:9092\nKAFKA_KEY key\nKAFKA_SECRET hunter2\n",
    "clicks.datasource": landing(
      ["id Nullable(UInt32)", "at DateTime"],
      'ENGINE_SORTING_KEY "at"',
      "KAFKA_CONNECTION_NAME stream",
      "KAFKA_TOPIC clicks",
      "KAFKA_GROUP_ID g",
    ),
  };
  beforeEach(() => workspace.deploy(project));

  test("gives each file's text as plain text", async () => {
    for (const [path, file] of [
      ["/v0/datasources/events.datasource", project["events.datasource"]],
      ["/v1/pipes/top.pipe", project["endpoints/top.pipe"]],
      ["/v0/pipes/top.pipe", project["endpoints/top.pipe"]],
      ["/v0/connectors/stream.connection", project["stream.connection"]],
    ] as const) {
      const { text, headers } = await workspace.request("GET", path);
      expect([text, headers.get("content-type")]).toEqual([file, "text/plain"]);
    }
    expect((await workspace.call("GET", "/v0/connectors/stream.connection?include_metadata=true")).content).toBe(
      project["stream.connection"],
    );
    for (const path of ["datasources/x", "datasources/x.datasource", "pipes/constructor", "connectors/x"]) {
      expect(await refusal("GET", `/v0/${path}`)).toMatch(/^404 .*not found/);
    }
  });

  test("describes datasources, with statistics and an id that outlives a rewrite", async () => {
    await workspace.ingest("events", events(0, 4));
    const { datasources } = await workspace.call("GET", "/v0/datasources");
    const [listed, clicks] = ["events", "clicks"].map((name) => datasources.find((each: Json) => each.name === name));
    expect(listed).toMatchObject({
      id: expect.stringMatching(/^t_[\da-f]{32}$/),
      type: "ndjson",
      engine: { engine: "MergeTree", engine_sorting_key: "id" },
      statistics: { row_count: 4 },
      used_by: [{ name: "totals_mv" }, { name: "top" }],
      created_at: expect.stringMatching(/^[\d-]{10} [\d:]{8}\.\d{6}$/),
    });
    expect(listed.statistics.bytes).toBeGreaterThan(0);
    expect(listed).not.toHaveProperty("shared_from");
    expect(clicks.columns[0]).toMatchObject({ name: "id", nullable: true, jsonpath: "$.id" });
    expect(clicks.columns.at(-1).name).toBe("__key");

    await workspace.deploy({ ...project, ...COUNTED_WIDER });
    expect(await workspace.call("GET", `/v0/datasources/${listed.id}`)).toMatchObject({
      name: "events",
      schema: { sql_schema: "`id` UInt64, `user` String" },
      engine: { sorting_key: "id" },
      statistics: { row_count: 4 },
    });
  });

  test("describes pipes and connectors, and masks credentials", async () => {
    const top = await workspace.call("GET", "/v0/pipes/top");
    expect(top).toMatchObject({
      type: "endpoint",
      endpoint: top.nodes[0].id,
      url: `${server.url}/v0/pipes/top.json`,
      path: "endpoints/top.pipe",
    });
    expect(top.nodes).toMatchObject([
      { node_type: "endpoint", dependencies: ["events"], params: [{ name: "n", type: "Int32" }] },
    ]);
    const { id } = await workspace.call("GET", "/v0/datasources/totals");
    expect(await workspace.call("GET", "/v0/pipes/nightly")).toMatchObject({
      endpoint: null,
      copy_target_datasource: id,
      schedule: { cron: "0 0 1 1 *" },
    });
    const { json, text } = await workspace.request("GET", "/v0/connectors?service=kafka");
    expect(json.connectors).toMatchObject([
      {
        name: "stream",
        settings: { kafka_bootstrap_servers: "broker.example.com:9092" },
        linkers: [{ name: "clicks" }],
      },
    ]);
    expect(text).not.toContain("hunter2");
  });

  test("shows a token only what it may see, and lets it manage nothing", async () => {
    const token = await tokenNamed("reader");
    expect((await workspace.call("GET", "/v0/pipes", { token })).pipes).toMatchObject([{ name: "top" }]);
    expect((await workspace.call("GET", "/v0/datasources", { token })).datasources).toEqual([]);
    for (const path of [
      "/v0/datasources/events.datasource",
      "/v0/connectors",
      "/v0/variables",
      "/v1/deployments",
      "/v1/environments",
      "/v1/user/workspaces",
      "/v0/jobs",
    ]) {
      expect(await refusal("GET", path, { token })).toMatch(/^403 /);
    }
    expect(await refusal("POST", "/v1/deploy", { token })).toMatch(/^403 /);
  });
});

describe("secrets", () => {
  const create = (name: string, value = "v") => workspace.request("POST", "/v0/variables", { form: { name, value } });

  test("are created, changed and deleted, and never given back", async () => {
    expect((await create("__proto__", "hunter2")).json).toMatchObject({ name: "__proto__", type: "secret" });
    await workspace.deploy({ "same.pipe": endpoint("%\nSELECT 1 AS one WHERE '' = {{ tb_secret('__proto__') }}") });
    expect((await workspace.request("GET", "/v0/variables")).text).not.toContain("hunter2");
    expect((await create("__proto__")).json.error).toMatch(/already exists/);
    await workspace.call("PUT", "/v0/variables/__proto__", { form: { value: "" } });
    expect((await workspace.call("GET", "/v0/pipes/same.json")).data).toEqual([{ one: 1 }]);
    expect(await workspace.call("DELETE", "/v0/variables/__proto__")).toEqual({ ok: true });
    for (const method of ["GET", "DELETE"]) expect(await refusal(method, "/v0/variables/__proto__")).toMatch(/^404 /);
    expect(await refusal("PUT", "/v0/variables/OTHER", { form: { value: "v" } })).toMatch(/^404 /);
  });

  test("are limited in name, size and number", async () => {
    expect((await create("no spaces")).json.error).toMatch(/Invalid secret name/);
    expect((await create("BIG", "é".repeat(4097))).json.error).toMatch(/8192 bytes/);
    const answers = await Promise.all(Array.from({ length: 101 }, (_, index) => create(`S${index}`)));
    expect(answers.filter(({ status }) => status !== 200).map(({ json }) => json.error)).toEqual([
      expect.stringMatching(/limit of 100/),
    ]);
  });
});

describe("branches", () => {
  const project = {
    ...COUNTED,
    "events.datasource": landing(
      ["id UInt32", "user String"],
      'ENGINE_PARTITION_KEY "intDiv(id, 10)"',
      "TOKEN writer APPEND",
    ),
  };
  async function createBranch(name: string, data = ""): Promise<Workspace> {
    const { job } = await workspace.call("POST", "/v1/environments", { query: { name, data } });
    expect(await workspace.call("GET", job.job_url)).toMatchObject({ job_id: job.id, status: "done" });
    return workspace.branch(name);
  }

  test("start with the parent's resources and secrets, no rows and new tokens, and evolve on their own", async () => {
    await workspace.call("POST", "/v0/variables", { form: { name: "KEY", value: "v" } });
    await workspace.deploy(project);
    await workspace.ingest("events", events(0, 5));
    const branch = await createBranch("feature");
    expect(await branch.call("GET", "/v1/workspace")).toMatchObject({ name: "feature", main: workspace.id });
    expect((await branch.call("GET", "/v0/variables")).variables).toMatchObject([{ name: "KEY" }]);
    expect(await tokenNamed("writer", branch)).not.toBe(await tokenNamed("writer"));
    expect((await branch.submit(project)).json.result).toBe("no_changes");

    await branch.ingest("events", events(0, 2));
    await branch.deploy(COUNTED_WIDER);
    expect([await branch.sql(TALLY), await workspace.sql(TALLY)]).toEqual([tally(2), tally(5)]);
    await workspace.call("DELETE", `/v0/environments/${branch.id}`);
    expect((await branch.request("GET", "/v1/workspace")).status).toBe(403);
    expect(await (await createBranch("feature")).sql(TALLY)).toEqual(tally(0));
  });

  test("last_partition brings the partition written last", async () => {
    await workspace.deploy(project);
    await workspace.ingest("events", events(10, 13));
    await workspace.ingest("events", events(0, 2));
    const branch = await createBranch("with_rows", "last_partition");
    expect(await branch.sql(TALLY)).toEqual([{ stored: 2, ids: 2, counted: 5 }]);
    await branch.call("POST", "/v0/datasources/events/truncate");
    expect(await workspace.sql(TALLY)).toEqual(tally(5));
  });

  test("are refused by name, from a branch and at the limit", async () => {
    const branch = await createBranch("1st");
    expect(await refusal("POST", "/v1/environments?name=1st")).toMatch(/^409 /);
    expect(await refusal("POST", "/v1/environments?name=a-b")).toMatch(/^400 Invalid/);
    expect(await refusal("POST", "/v1/environments?name=b&data=all_partitions")).toMatch(/not supported locally/);
    expect(await refusal("POST", "/v1/environments?name=b&ignore_datasources=a")).toMatch(/not supported locally/);
    expect(await refusal("POST", "/v1/environments?name=b", { token: branch.token })).toMatch(/^403 /);
    expect(await refusal("DELETE", "/v0/environments/1st")).toMatch(/^404 /);
    await createBranch("second");
    expect(await refusal("POST", "/v1/environments?name=third")).toMatch(/^400 .*limit of 2 branches/);
    expect((await workspace.call("GET", "/v1/environments")).environments).toMatchObject([
      { name: "1st", main: workspace.id },
      { name: "second" },
    ]);
  });
});

describe("jobs", () => {
  test("are filtered, and a finished one cannot be cancelled", async () => {
    await workspace.deploy(COUNTED);
    const count = async (query: string) => (await workspace.call("GET", `/v0/jobs?${query}`)).jobs.length;
    expect([
      await count("kind=deployment&status="),
      await count("kind=copy"),
      await count("created_before=2020-01-01"),
    ]).toEqual([1, 0, 0]);
    const [{ id }] = (await workspace.call("GET", "/v0/jobs")).jobs;
    expect(await refusal("POST", `/v0/jobs/${id}/cancel`)).toMatch(/^400 .*cancellable/);
    expect(await refusal("GET", "/v0/jobs/none")).toMatch(/^404 /);
  });
});
