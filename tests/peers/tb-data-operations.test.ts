import { gzipSync } from "node:zlib";
import { datasource, eventually, pipe, useServer, valuesOf } from "../ingest/support";
import { mustSucceed } from "../support/process";
import { scratchFolder } from "../support/scratch";
import { runTb } from "../support/tb";

const deploy = useServer();

test("tb appends, replaces, deletes, copies and truncates", async () => {
  const workspace = await deploy({
    "events.datasource": datasource(["n Int32"]),
    "copies.datasource": datasource(["n Int32"]),
    "snapshot.pipe": pipe(
      "%\nSELECT n FROM events WHERE n > {{Int32(above, 0)}}",
      "TYPE copy\nTARGET_DATASOURCE copies",
    ),
  });
  const cwd = scratchFolder({
    "first.csv.gz": gzipSync("n\n1\n2\nthree\n"),
    "second.ndjson": '{"n":5}\n{"n":6}\n{"n":7}\n',
  });
  const tb = async (...args: string[]) => mustSucceed(await runTb(["--cloud", ...args], { cwd, server: workspace }));
  const holds = (table: string, rows: number[]) =>
    eventually(async () => expect(await valuesOf(workspace, `SELECT n FROM ${table} ORDER BY n`)).toEqual(rows));

  await tb("datasource", "append", "events", "--file", "first.csv.gz");
  expect(await valuesOf(workspace, "SELECT n FROM events_quarantine")).toEqual(["three"]);
  await holds("events", [1, 2]);
  await tb("datasource", "replace", "events", "second.ndjson", "--sql-condition", "n > 1");
  await holds("events", [1, 5, 6, 7]);
  await tb("datasource", "delete", "events", "--sql-condition", "n = 7", "--yes", "--wait");
  await tb("copy", "run", "snapshot", "--param", "above=1", "--wait");
  await holds("copies", [5, 6]);
  await tb("datasource", "truncate", "events", "--yes");
  await holds("events", []);
});
