import { type Conversion, declaredConversions, decodeRows, type Row, undeclaredConversions } from "./decode-rows";
import { declaredParam, encodeParams, FORM, type PipeReference, segment } from "./encode-params";
import { waitForJob } from "./jobs";
import type { CopyOptions, PageOptions, SqlOptions } from "./options";
import { mayHoldWideIntegers, parseExact } from "./parse-json";
import type { Job, QueryResult } from "./results";
import { failure, refuse } from "./tinybird-error";
import { type Call, request, requestLines, type Settings } from "./transport";

/** The lowest limit on a URL that Tinybird is said to have is 2 KB. */
const LONGEST_QUERY_STRING = 1800;
const DEFAULT_PAGE_SIZE = 1000;

type Params = Record<string, unknown>;

const conversionsByPipe = new WeakMap<PipeReference, Conversion[]>();

function conversionsOf(pipe: PipeReference): Conversion[] {
  const conversions = conversionsByPipe.get(pipe) ?? declaredConversions(pipe);
  conversionsByPipe.set(pipe, conversions);
  return conversions;
}

function pipeCall(pipe: PipeReference, params: object | undefined, format: string): Call {
  const path = `/v0/pipes/${segment(pipe._name)}.${format}`;
  const body = encodeParams(params, pipe);
  return body.length > LONGEST_QUERY_STRING ? { path, body, headers: FORM } : { path: `${path}?${body}` };
}

/** The format goes on a line of its own, clear of a closing comment. */
function sqlCall(sql: string, { params }: SqlOptions, format: string): Call {
  const q = `${sql.trim().replace(/(\sFORMAT\s+JSON)?[\s;]*$/i, "")}\nFORMAT ${format}`;
  return { path: "/v0/sql", body: encodeParams({ ...params, q }), headers: FORM };
}

async function readAll(settings: Settings, call: Call, declared: Conversion[]): Promise<QueryResult<Row>> {
  let isWide = false;
  const result = await request<QueryResult<Row>>(settings, call, (text) => {
    isWide = mayHoldWideIntegers(text);
    const reply = (isWide ? parseExact(text) : JSON.parse(text)) as Row;
    // ClickHouse reports a failure after the first rows inside a 200.
    if (!Array.isArray(reply.data) || reply.exception) throw reply;
    return reply;
  });
  decodeRows(result.data, isWide ? [...declared, ...undeclaredConversions(result.meta ?? [], declared)] : declared);
  return result;
}

async function* readEach(settings: Settings, call: Call, declared: Conversion[]): AsyncGenerator<Row> {
  for await (const rows of requestLines<Row>(settings, call, parseExact)) {
    const last = rows.at(-1);
    if (last && Object.keys(last).join() === "exception" && `${last.exception}`.includes("DB::Exception")) {
      throw failure("http", `${last.exception}`);
    }
    decodeRows(rows, declared);
    yield* rows;
  }
}

export async function query(settings: Settings, pipe: PipeReference, params?: object): Promise<QueryResult<Row>> {
  return readAll(settings, pipeCall(pipe, params, "json"), conversionsOf(pipe));
}

export function stream(settings: Settings, pipe: PipeReference, params?: object): AsyncGenerator<Row> {
  return readEach(settings, pipeCall(pipe, params, "ndjson"), conversionsOf(pipe));
}

export async function sql(settings: Settings<SqlOptions>, text: string): Promise<QueryResult<Row>> {
  return readAll(settings, sqlCall(text, settings, "JSON"), []);
}

export function streamSql(settings: Settings<SqlOptions>, text: string): AsyncGenerator<Row> {
  return readEach(settings, sqlCall(text, settings, "JSONEachRow"), []);
}

/** Yields pages until an empty one. An endpoint may cap its page size, so a short page proves nothing. */
export async function* pages(
  settings: Settings<PageOptions<Params, Row>>,
  pipe: PipeReference,
  first?: object,
): AsyncGenerator<Row[]> {
  const { pageSize, next } = settings;
  if (pageSize !== undefined && !(Number.isInteger(pageSize) && pageSize > 0)) refuse("pageSize must be 1 or more");
  const counter = ["offset", "skip", "page"].find((name) => declaredParam(pipe, name));
  const pagesItself = next ?? counter;
  let params: Params | undefined = { ...first };
  if (pagesItself && pageSize && declaredParam(pipe, "limit")) params.limit = pageSize;
  for (let seen = 0; params;) {
    const q = `SELECT * FROM _ LIMIT ${pageSize ?? DEFAULT_PAGE_SIZE} OFFSET ${seen}`;
    const { data } = await query(settings, pipe, pagesItself ? params : { ...params, q });
    const { length } = data;
    if (length === 0) return;
    // Before the consumer has the rows, which it may sort or empty.
    if (next) params = next(params, data);
    else if (counter) {
      const position = Number(params[counter] ?? declaredParam(pipe, counter)?._default ?? 0);
      params[counter] = position + (counter === "page" ? 1 : length);
    }
    seen += length;
    yield data;
  }
}

/** Starts a copy pipe or a sink. */
export async function run(settings: Settings<CopyOptions>, pipe: PipeReference, params?: object): Promise<Job> {
  const action = pipe.options && "sink" in pipe.options && pipe.options.sink ? "sink" : "copy";
  const path = `/v0/pipes/${segment(pipe._name)}/${action}?${encodeParams({ ...params, _mode: settings.mode }, pipe)}`;
  const { job } = await request<{ job: Job }>(settings, { path, body: "", writes: true });
  return settings.wait === false ? job : waitForJob(settings, job);
}
