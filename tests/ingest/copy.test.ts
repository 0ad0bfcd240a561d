import type { Workspace } from "../support/local-server";
import { datasource, finishedJob, pipe, tokenNamed, useServer, valuesOf } from "./support";

const deploy = useServer();

function project(sql: string, more = "") {
  return {
    "events.datasource": datasource(["n Int32"]),
    "copies.datasource": datasource(["label String DEFAULT 'copied'", "n Int32"], "TOKEN writer APPEND"),
    "snapshot.pipe": pipe(sql, `TYPE copy\nTARGET_DATASOURCE copies\n${more}`),
  };
}

async function run(workspace: Workspace, query: Record<string, string> = {}) {
  const { job } = await workspace.call("POST", "/v0/pipes/snapshot/copy", { query });
  return finishedJob(workspace, job.id);
}

const copied = (workspace: Workspace) => valuesOf(workspace, "SELECT n FROM copies WHERE label = 'copied' ORDER BY n");

test("a copy appends or replaces, with parameters", async () => {
  const workspace = await deploy(project("%\nSELECT n FROM events WHERE n >= {{Int32(least, 0)}} -- newest"));
  await workspace.ingest("events", [{ n: 1 }, { n: 2 }, { n: 3 }]);
  expect(await run(workspace)).toMatchObject({ kind: "copy", status: "done", pipe_name: "snapshot" });
  await run(workspace, { least: "3" });
  expect(await copied(workspace)).toEqual([1, 2, 3, 3]);
  await run(workspace, { least: "2", _mode: "replace" });
  expect(await copied(workspace)).toEqual([2, 3]);
  await run(workspace, { least: "9", _mode: "replace" });
  expect(await copied(workspace)).toEqual([]);
  const log =
    "SELECT rows FROM tinybird.datasources_ops_log WHERE event_type = 'copy' AND pipe_name = 'snapshot' ORDER BY rows";
  expect(await valuesOf(workspace, log)).toEqual([0, 1, 2, 3]);

  const refusals = [
    await workspace.request("POST", "/v0/pipes/snapshot/copy?least=few"),
    await workspace.request("POST", "/v0/pipes/snapshot/copy?_mode=merge"),
    await workspace.request("POST", "/v0/pipes/snapshot/sink"),
    await workspace.request("POST", "/v0/pipes/snapshot/copy", { token: await tokenNamed(workspace, "writer") }),
    await workspace.request("POST", "/v0/pipes/missing/copy"),
    await workspace.request("POST", "/v0/pipes/snapshot/copy/pause"),
  ];
  expect(refusals.map(({ status }) => status)).toEqual([400, 400, 400, 403, 404, 404]);
});

test("a copy that fails leaves the target as it was", async () => {
  const workspace = await deploy(project("SELECT toInt32(intDiv(6, n)) AS n FROM events", "COPY_MODE replace"));
  await workspace.ingest("events", [{ n: 2 }]);
  await run(workspace);
  await workspace.ingest("events", [{ n: 0 }]);
  expect(await run(workspace)).toMatchObject({ status: "error", error: expect.stringContaining("Division by zero") });
  expect(await copied(workspace)).toEqual([3]);
});

test("a failed copy does not tell the secrets that its query uses", async () => {
  const workspace = await deploy({ "events.datasource": datasource(["n Int32"]) });
  await workspace.call("POST", "/v0/variables", { form: { name: "SALT", value: "pepper-and-salt" } });
  await workspace.deploy(
    project("%\nSELECT n FROM events WHERE toInt32(concat({{tb_secret('SALT')}}, toString(n))) > 0"),
  );
  await workspace.ingest("events", [{ n: 1 }]);
  const { error } = await run(workspace);
  expect(error).toContain("[secret]");
  expect(error + (await valuesOf(workspace, "SELECT error FROM tinybird.datasources_ops_log"))).not.toContain("pepper");
});

test("a schedule can be paused and resumed", async () => {
  const workspace = await deploy(project("SELECT toInt32(1) AS n", "COPY_SCHEDULE * * * * *"));
  const status = async () => (await workspace.call("GET", "/v0/pipes/snapshot")).schedule.status;
  await workspace.call("POST", "/v0/pipes/snapshot/copy/cancel");
  expect(await status()).toBe("paused");
  await workspace.call("POST", "/v0/pipes/snapshot/copy/resume");
  expect(await status()).toBe("running");
});

test("sources and sinks that do nothing here say so", async () => {
  const workspace = await deploy({ "events.datasource": datasource(["n Int32"]) });
  const files = {
    "bucket.connection": "TYPE s3\nS3_REGION us-east-1\nS3_ARN arn:aws:iam::123456789012:role/tinybird\n",
    "remote.connection":
      "TYPE kafka\nKAFKA_BOOTSTRAP_SERVERS broker.example.com:9092\nKAFKA_SECURITY_PROTOCOL PLAINTEXT\n",
    "events.datasource": datasource(["n Int32"]),
    "files.datasource": datasource(
      ["n Int32"],
      "IMPORT_CONNECTION_NAME bucket\nIMPORT_BUCKET_URI s3://b/*.csv\nIMPORT_SCHEDULE @auto",
    ),
    "stream.datasource": datasource(["n Int32"], "KAFKA_CONNECTION_NAME remote\nKAFKA_TOPIC t\nKAFKA_GROUP_ID g"),
    "export.pipe": pipe(
      "SELECT n FROM events",
      "TYPE sink\nEXPORT_CONNECTION_NAME bucket\nEXPORT_BUCKET_URI s3://b/\nEXPORT_FILE_TEMPLATE f\nEXPORT_SCHEDULE @on-demand",
    ),
  };
  const { feedback } = await workspace.deploy(files);
  expect(JSON.stringify(feedback)).toMatch(/Importing from s3 is not supported locally/);
  expect(JSON.stringify(feedback)).toMatch(/A sink to s3 is not supported locally/);
  expect(JSON.stringify(feedback)).toMatch(/--kafka-hosts/);
  for (const path of ["/v0/pipes/export/sink", "/v0/datasources/files/scheduling/runs"]) {
    expect((await workspace.request("POST", path)).json.error).toContain("not supported locally");
  }
  await workspace.ingest("stream", [{ n: 1 }]);
  expect(await workspace.sql("SELECT n, __offset FROM stream")).toEqual([{ n: 1, __offset: 0 }]);
});
