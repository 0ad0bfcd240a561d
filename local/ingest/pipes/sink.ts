import type { Named } from "../../../sdk/template";
import { notSupported } from "../../http/http-error";
import type { Job } from "../../jobs/jobs";
import { obstacleOf } from "../../kafka/obstacles";
import type { DeployedPipe } from "../../workspace/catalog";
import type { Workspace } from "../../workspace/workspace";
import { JOB_SETTINGS, MAX_FILE_BYTES } from "../limits";
import { withPipeSql } from "./with-pipe-sql";

const SETTINGS = {
  ...JOB_SETTINGS,
  max_result_bytes: MAX_FILE_BYTES,
  readonly: 2,
  output_format_json_escape_forward_slashes: 0,
};

/** Runs a Kafka sink as a job: each row of the pipe becomes one JSON message. */
export function startSink(workspace: Workspace, pipe: DeployedPipe, parameters: Named<unknown>): Job {
  const { role } = pipe.model;
  const connection = role.kind === "sink" ? workspace.live.connections.get(role.connection)?.model : undefined;
  if (role.kind !== "sink" || role.export.kind !== "kafka" || !connection) throw notSupported("A sink to S3 or GCS");
  const obstacle = obstacleOf(connection, workspace.server.behaviour);
  if (obstacle) throw obstacle;
  const { topic } = role.export;
  return workspace.jobs.start({
    kind: "sink",
    cancellable: true,
    details: { pipe_id: pipe.id, pipe_name: pipe.name, topic },
    async run({ signal }) {
      const result = await withPipeSql(workspace, pipe, parameters, (sql) =>
        workspace.engine.query(sql, { format: "JSONEachRow", settings: SETTINGS }),
      );
      const rows = result.text().split("\n").filter(Boolean);
      const { publish } = require("../../kafka/publish") as typeof import("../../kafka/publish");
      await publish(connection, topic, rows, signal);
      return { written_rows: rows.length };
    },
  });
}
