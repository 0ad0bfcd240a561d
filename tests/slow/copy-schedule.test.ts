import { datasource, eventually, pipe, useServer, valuesOf } from "../ingest/support";

const deploy = useServer();

// Cron counts in minutes, so this waits for the next one.
test("copy pipes run on their schedule, unless it is paused", async () => {
  const copy = (name: string) =>
    pipe(
      `%\nSELECT '${name}' AS pipe, toDateTime({{DateTime(job_timestamp)}}) AS at`,
      "TYPE copy\nTARGET_DATASOURCE runs\nCOPY_SCHEDULE * * * * *",
    );
  const workspace = await deploy({
    "runs.datasource": datasource(["pipe String", "at DateTime"]),
    "active.pipe": copy("active"),
    "resting.pipe": copy("resting"),
  });
  await workspace.call("POST", "/v0/pipes/resting/copy/pause");
  const [paused] = await valuesOf(workspace, "SELECT now()");
  const since = `SELECT pipe FROM runs WHERE at > '${paused}'`;
  await eventually(async () => expect(await valuesOf(workspace, since)).toContain("active"));
  await eventually(async () =>
    expect((await workspace.call("GET", "/v0/jobs?kind=copy&status=working")).jobs).toEqual([]),
  );
  expect(await valuesOf(workspace, since)).toEqual(["active"]);
});
