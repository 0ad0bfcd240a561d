import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import fc from "fast-check";
import { branchNameOf, checkDeployment, createBranch, getWorkspace, readWorkspace, redact } from "../../provider/api";
import { resolveCredentials, runProbes, targetBranch, TinybirdApi } from "../../provider/api";
import { submissionShape, verdictOfSubmission } from "../../provider/api/deployment-reply";
import { createSecret } from "../../provider/api/secrets";
import { type FaultProxy, startProxy } from "../support/fault-proxy";
import { startServer, type TestServer } from "../support/local-server";
import { scratchFolder } from "../support/scratch";

describe("credentials", () => {
  const home = scratchFolder({
    ".tinyb": JSON.stringify({ token: "login-token", host: "https://login.example/" }),
    "a/b/c": "",
  });
  const cwd = join(home, "a", "b");
  const tinybird = { TINYBIRD_TOKEN: "sdk-token", TINYBIRD_URL: "https://sdk.example" };
  const tb = { TB_TOKEN: "cli-token", TB_HOST: "https://cli.example" };

  test.each([
    [
      { config: { token: "config-token", host: "https://config.example" }, env: { ...tinybird, ...tb } },
      "config-token",
      "https://config.example",
    ],
    [{ env: { ...tinybird, ...tb } }, "sdk-token", "https://sdk.example"],
    [{ env: { ...tb, TINYBIRD_URL: "https://sdk.example", TINYBIRD_TOKEN: "" } }, "cli-token", "https://cli.example"],
    [{ env: {} }, "login-token", "https://login.example"],
    [{ env: { TINYBIRD_URL: "http://localhost:7181" } }, "login-token", "http://localhost:7181"],
  ])("%j gives %s at %s", (options, token, host) => {
    expect(resolveCredentials({ ...options, cwd })).toMatchObject({ token, host });
  });

  test("what is missing or malformed is named, and never quoted", () => {
    expect(() => resolveCredentials({ env: {}, cwd: scratchFolder({ ".tinyb": "{}" }) })).toThrow(
      "pulumi config set --secret",
    );
    expect(() => resolveCredentials({ env: {}, cwd: scratchFolder({ ".tinyb": '{"token": p.abc' }) })).toThrow(
      /^\S+ is not a login file[^{]*$/,
    );
    expect(() => resolveCredentials({ env: { TB_TOKEN: "two\nlines" }, cwd })).toThrow("The token in TB_TOKEN holds");
    expect(() => resolveCredentials({ env: { ...tb, TB_HOST: "api.tinybird.co" }, cwd })).toThrow("with its scheme");
  });

  test("anything shaped like a token is masked, known or not", () => {
    expect(redact("invalid token p.eyJ1IjogIjdhZGRiOGMy.Zm9v-_ here")).toBe("invalid token [secret] here");
  });
});

describe("branch names", () => {
  test.each([
    ["prod", undefined, undefined],
    ["production", undefined, undefined],
    ["main", undefined, undefined],
    ["dev", undefined, "dev"],
    ["dev", false, undefined],
    ["dev", "false", undefined],
    ["prod", "rehearsal", "rehearsal"],
  ] as const)("stack %s with %s goes to %s", (stack, chosen, branch) => {
    expect(targetBranch(stack, chosen)).toBe(branch);
  });

  test("any two stacks get legal names that differ", () => {
    const stack = fc.stringMatching(/^[ad1_.-]{1,60}$/);
    const property = fc.property(stack, stack, (a, b) => {
      expect(branchNameOf(a)).toMatch(/^(?!d_)[A-Za-z]\w{0,47}$/);
      expect(branchNameOf(a) === branchNameOf(b)).toBe(a === b);
    });
    fc.assert(property, {
      seed: 7,
      numRuns: 500,
      examples: [
        ["pr-1", "pr.1"],
        ["pr-1", "pr_1"],
      ],
    });
  });
});

describe("each shape of a refusal is tied to its resource, in the server's words", () => {
  test.each([
    [
      { result: "failed", errors: [{ filename: "endpoints/top.pipe", error: "no column x" }] },
      "top.pipe",
      "no column x",
    ],
    [{ result: "failed", errors: [{ resource: "top.pipe", message: "no column x" }] }, "top.pipe", "no column x"],
    [
      { result: "failed", deployment: { errors: [{ filename: "k.connection", error: "bad broker" }] } },
      "k.connection",
      "bad broker",
    ],
    [
      {
        result: "failed",
        deployment: { id: 4, feedback: [{ resource: "Datasource events.datasource", level: "ERROR", message: "no" }] },
      },
      "events.datasource",
      "no",
    ],
    [
      { result: "failed", deployment: { errors: ["Error on datasource 'events': failed"] } },
      "events.datasource",
      "Error on datasource 'events': failed",
    ],
    [{ error: "Invalid request" }, undefined, "Invalid request"],
    [{ result: "failed" }, undefined, "Tinybird gave no reason."],
  ])("%j", (reply, key, message) => {
    expect(verdictOfSubmission(submissionShape.parse(reply))).toMatchObject({
      accepted: false,
      messages: [{ ...(key && { key }), severity: "error", message }],
    });
  });
});

describe("requests", () => {
  let server: TestServer;
  let proxy: FaultProxy;
  let api: TinybirdApi;

  beforeAll(async () => {
    server = await startServer({ maxBranches: 2 });
    proxy = await startProxy(server.url);
    api = new TinybirdApi({ host: proxy.url, token: server.token });
  });
  beforeEach(() => {
    proxy.intercept();
    proxy.log.length = 0;
  });
  afterAll(() => Promise.all([proxy.close(), server.stop()]));

  test("a 429 is sent again no sooner than Retry-After says", async () => {
    const arrivals: number[] = [];
    proxy.intercept(() =>
      arrivals.push(Date.now()) === 1 ? { status: 429, headers: { "retry-after": "1" } } : undefined,
    );
    expect(await getWorkspace(api)).toMatchObject({ id: server.workspace.id });
    expect(Math.max(...arrivals) - Math.min(...arrivals)).toBeGreaterThanOrEqual(1000);
  });

  test("a write whose reply is lost is looked for, not sent again", async () => {
    proxy.intercept((_, index) => (index === 0 ? "reset-after" : undefined));
    await createSecret(api, "ONCE", "value");
    expect(proxy.log.map(({ method }) => method)).toEqual(["POST", "GET"]);
  });

  test("an error that quotes the token does not pass it on", async () => {
    proxy.intercept(() => ({ status: 403, body: { error: `invalid authentication token ${server.token}` } }));
    await expect(checkDeployment(api, { files: [], vendored: [] })).rejects.toThrow(
      "403: invalid authentication token [secret]",
    );
  });

  test("a file that is listed but not returned stops the reading, since leaving it out would delete it", async () => {
    await server.workspace.deploy({ "first.pipe": "NODE n\nSQL >\n    SELECT 1\n" });
    proxy.intercept(({ path }) => (path.endsWith("first.pipe") ? { status: 404 } : undefined));
    await expect(readWorkspace(api)).rejects.toThrow('lists pipe "first" but does not return its datafile');
  });

  test("a probe that times out is reported as such", async () => {
    proxy.intercept(() => ({ status: 408 }));
    expect(await runProbes(api, [{ key: "events", sql: "SELECT 1" }])).toEqual({
      events: { kind: "failed", reason: "the query timed out" },
    });
  });

  test("at the branch limit, the error lists the branches by age", async () => {
    await createBranch(api, "older");
    await createBranch(api, "newer");
    await expect(createBranch(api, "third")).rejects.toThrow(/oldest first:\n {2}older +\d+s old\n {2}newer +\d+s old/);
  });

  test("HTTPS_PROXY is honoured", async () => {
    const tunnels: (string | undefined)[] = [];
    const gateway = createServer().on("connect", ({ url }, socket) => {
      tunnels.push(url);
      socket.end("HTTP/1.1 403 Forbidden\r\n\r\n");
    });
    await once(gateway.listen(0, "127.0.0.1"), "listening");
    const address = `127.0.0.1:${(gateway.address() as AddressInfo).port}`;
    const environment = jest.replaceProperty(process, "env", { HTTPS_PROXY: `http://${address}` });
    const proxied = new TinybirdApi({ host: `https://${address}`, token: "unused" });
    await expect(proxied.send("POST", "/v1/deploy")).rejects.toThrow("No answer");
    environment.restore();
    gateway.close();
    expect(tunnels).toEqual([address]);
  });
});
