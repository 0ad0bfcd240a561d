import { randomUUID } from "node:crypto";
import { quoteString } from "../../sdk/schema/sql/quote";
import { TemplateError } from "../../sdk/template";
import { readsEverything } from "../auth";
import type { Settings } from "../engine/engine";
import { EngineError } from "../engine/engine-error";
import { HttpError, messageOf } from "../http/http-error";
import { refusalOf } from "../http/respond";
import type { ApiRequest, Reply } from "../http/route";
import type { Catalog } from "../workspace/catalog";
import { FORMATS, rowsIn } from "./formats";
import { option, type QueryInput } from "./query-params";

/** What one query may cost. */
const QUERY_LIMITS = Object.freeze({
  max_execution_time: 30,
  max_result_bytes: 100 * 1024 * 1024,
  max_memory_usage: 4 * 1024 * 1024 * 1024,
});

/** Level 2 still lets SQL change settings; the guard decides which. */
const SETTINGS: Settings = { ...QUERY_LIMITS, readonly: 2 };
/** Keeps a caller's conditions from running on rows that a filter hides, where an error could tell their values. */
const FILTERS_FIRST: Settings = { query_plan_filter_push_down: 0, query_plan_merge_filters: 0 };
const OUTPUT_OPTIONS = [
  "output_format_json_quote_64bit_integers",
  "output_format_json_quote_denormals",
  "output_format_parquet_string_as_string",
];
/** Hiding anything shorter would garble messages, and hide nothing. */
const SHORTEST_SECRET = 4;

export interface Query {
  readonly sql: string;
  readonly format: string;
}

/** What `pipe_stats_rt` files a request under. */
export interface Subject {
  readonly id: string;
  readonly name: string;
}

function settingsFor({ auth }: ApiRequest, input: QueryInput): Settings {
  const chosen = OUTPUT_OPTIONS.flatMap((name) => {
    const value = option(input, name);
    return value === undefined ? [] : [[name, Number(/^(?:1|true)$/i.test(value))] as const];
  });
  const isRestricted = input.sql !== undefined && !readsEverything(auth);
  return { ...SETTINGS, ...Object.fromEntries(chosen), ...(isRestricted ? FILTERS_FIRST : {}) };
}

function templateRefusal({ failure }: TemplateError): HttpError {
  const { kind, reason, response } = failure;
  if (response)
    return new HttpError(response.status, reason, typeof response.body === "object" ? { body: response.body } : {});
  const message = kind === "raised" ? reason : `Template Syntax Error: ${reason}`;
  const { pipe, node, line } = failure;
  return new HttpError(400, message, { body: { error: message, ...(kind === "raised" ? {} : { pipe, node, line }) } });
}

/** An error as a caller may see it. ClickHouse's messages quote the SQL, in which a pipe's secrets are plain strings. */
export function refusal({ workspace }: Pick<ApiRequest, "workspace">, error: unknown): unknown {
  if (error instanceof TemplateError) return templateRefusal(error);
  if (!(error instanceof EngineError || error instanceof HttpError)) return error;
  const secrets = Object.values(workspace.secrets.values()).filter(({ length }) => length >= SHORTEST_SECRET);
  const spellings = secrets.flatMap((value) => [quoteString(value).slice(1, -1), value]);
  const message = spellings.reduce((text, secret) => text.replaceAll(secret, "[secret]"), error.message);
  return message === error.message ? error : new HttpError(refusalOf(error)?.status ?? 400, message);
}

/** Half a surrogate pair, which a JSON body can hold, would make ClickHouse refuse the whole batch of log rows. */
const wellFormed = (text: string): string => text.replace(/\p{Cs}/gu, "\ufffd");

function record(
  request: ApiRequest,
  input: QueryInput,
  subject: Subject,
  outcome: Readonly<Record<string, unknown>>,
): void {
  const query = new URLSearchParams(request.query);
  query.delete("token");
  const parameters = [...input.params]
    .filter(([, value]) => typeof value !== "object")
    .map(([name, value]) => [wellFormed(name), wellFormed(String(value))]);
  request.workspace.service.record("pipe_stats_rt", {
    pipe_id: subject.id,
    pipe_name: subject.name,
    token: request.auth.token.id,
    token_name: request.auth.token.name,
    url: query.size > 0 ? `${request.path}?${query}` : request.path,
    method: request.method,
    request_id: randomUUID(),
    parameters: Object.fromEntries(
      input.sql === undefined ? parameters : [...parameters, ["q", wellFormed(input.sql)]],
    ),
    user_agent: request.headers["user-agent"],
    ...outcome,
  });
}

/** Runs the query that `plan` makes from the deployment asked for, within the limits, and logs the request. */
export async function answer(
  request: ApiRequest,
  input: QueryInput,
  subject: Subject,
  plan: (catalog: Catalog) => Promise<Query>,
): Promise<Reply> {
  const { workspace } = request;
  const began = performance.now();
  const log = (outcome: object): void =>
    record(request, input, subject, { duration: (performance.now() - began) / 1000, ...outcome });
  try {
    return await workspace.read(option(input, "__tb__deployment"), async (catalog) => {
      const { sql, format: wanted } = await plan(catalog);
      const format = FORMATS.get(wanted.toLowerCase());
      if (!format)
        throw new HttpError(403, `Unknown format ${wanted}. Use JSON, JSONEachRow, CSV, CSVWithNames, TSV or Parquet.`);
      const result = await workspace.engine.query(sql, { format: format.name, settings: settingsFor(request, input) });
      const body = result.bytes();
      log({
        status_code: 200,
        read_rows: result.rowsRead,
        read_bytes: result.bytesRead,
        result_rows: rowsIn(body, format.name),
      });
      return { contentType: format.contentType, body };
    });
  } catch (cause) {
    const error = refusal(request, cause);
    log({ status_code: refusalOf(error)?.status ?? 500, error: 1, error_message: wellFormed(messageOf(error)) });
    throw error;
  }
}
