import { type ApiRequest, json, type Reply } from "../http/route";
import { appendBatch } from "./append";
import { MAX_EVENTS_BYTES } from "./limits";
import { logged } from "./ops-log";
import { JsonRows } from "./rows/json-rows";
import { choiceOf, flagOf, requireAppendable, requireDatasource, requireParameter, targetOf } from "./target";

/** `POST /v0/events`. Rows are stored before the reply, whatever `wait` says; it only chooses the status. */
export async function postEvents(request: ApiRequest): Promise<Reply> {
  const { workspace, query } = request;
  const { name } = requireAppendable(request, requireParameter(query, "name"));
  const format = choiceOf(query, "format", ["ndjson", "json"]);
  const wait = flagOf(query, "wait");
  const body = await request.body(MAX_EVENTS_BYTES);
  const { rows, quarantined } = await workspace.append((live) => {
    const datasource = requireDatasource(live, name);
    return logged(workspace, { type: "append-hfi", datasource }, async () => {
      const reader = new JsonRows(targetOf(datasource));
      if (format === "json") reader.addBytes(body);
      else await reader.addLines(body);
      return appendBatch(workspace, datasource, reader.batch);
    });
  });
  return json({ successful_rows: rows, quarantined_rows: quarantined }, wait ? 200 : 202);
}
