import { decodeRows, type Row } from "./decode-rows";
import { encodeParams, FORM, type PipeReference } from "./encode-params";
import { waitForJob } from "./jobs";
import type { CopyOptions, SqlOptions } from "./options";
import { parseExact } from "./parse-json";
import type { Job, QueryResult } from "./results";
import { type Call, request, type Settings } from "./transport";

/** The lowest limit on a URL that Tinybird is said to have is 2 KB. */
const LONGEST_QUERY_STRING = 1800;

/** A GET, or a POST when the parameters are too long for a URL. */
export function pipeCall(pipe: PipeReference, params: object | undefined, format: string): Call {
  const path = `/v0/pipes/${encodeURIComponent(pipe._name)}.${format}`;
  const body = encodeParams(params, pipe);
  return body.length > LONGEST_QUERY_STRING ? { path, body, headers: FORM } : { path: `${path}?${body}` };
}

/** The format goes on a line of its own, clear of a closing comment. */
export function sqlCall(sql: string, { params }: SqlOptions, format: string): Call {
  const q = `${sql.trim().replace(/(\sFORMAT\s+JSON)?[\s;]*$/i, "")}\nFORMAT ${format}`;
  return { path: "/v0/sql", body: encodeParams({ ...params, q }), headers: FORM };
}

async function readAll(settings: Settings, call: Call, pipe: Partial<PipeReference>): Promise<QueryResult<Row>> {
  const result = await request<QueryResult<Row>>(settings, call, (text) => {
    const reply = parseExact(text) as Row;
    // ClickHouse reports a failure after the first rows inside a 200.
    if (!Array.isArray(reply.data) || reply.exception) throw reply;
    return reply;
  });
  decodeRows(result.data, pipe, result.meta);
  return result;
}

export async function query(settings: Settings, pipe: PipeReference, params?: object): Promise<QueryResult<Row>> {
  return readAll(settings, pipeCall(pipe, params, "json"), pipe);
}

export async function sql(settings: Settings<SqlOptions>, text: string): Promise<QueryResult<Row>> {
  return readAll(settings, sqlCall(text, settings, "JSON"), {});
}

/** Starts a copy pipe or a sink. */
export async function run(settings: Settings<CopyOptions>, pipe: PipeReference, params?: object): Promise<Job> {
  const action = (pipe.options as { sink?: object } | undefined)?.sink ? "sink" : "copy";
  const path = `/v0/pipes/${encodeURIComponent(pipe._name)}/${action}?${encodeParams({ ...params, _mode: settings.mode }, pipe)}`;
  const { job } = await request<{ job: Job }>(settings, { path, body: "", writes: true });
  return settings.wait === false ? job : waitForJob(settings, job);
}
