import { parseJson } from "../../sdk/template";
import { isMultipart } from "../http/body";
import { HttpError, messageOf } from "../http/http-error";
import type { ApiRequest } from "../http/route";

/** The body of a query: its SQL and its parameters. */
const MAX_QUERY_BYTES = 1024 * 1024;

export interface QueryInput {
  /** The SQL in `q`, or in a raw body. */
  readonly sql: string | undefined;
  /** Everything else but the token: text from a URL or a form, any JSON from a JSON body. */
  readonly params: ReadonlyMap<string, unknown>;
}

function jsonEntries(body: string): Iterable<readonly [unknown, unknown]> {
  let value: unknown;
  try {
    value = parseJson(body);
  } catch (error) {
    throw new HttpError(400, `The body is not valid JSON: ${messageOf(error)}`);
  }
  if (value instanceof Map) return value;
  throw new HttpError(400, "A JSON body must be an object of parameters.");
}

async function postedEntries(
  request: ApiRequest,
  takesRawSql: boolean,
): Promise<Iterable<readonly [unknown, unknown]>> {
  const type = request.headers["content-type"] ?? "";
  if (isMultipart(type))
    return [...(await request.multipart(MAX_QUERY_BYTES))].filter(([, value]) => typeof value === "string");
  const body = (await request.body(MAX_QUERY_BYTES)).toString();
  if (!body.trim()) return [];
  if (/json/i.test(type) || body.startsWith("{")) return jsonEntries(body);
  const form = new URLSearchParams(body);
  // curl labels raw SQL as a form, too.
  const isForm = !takesRawSql || request.query.has("q") || (/urlencoded/i.test(type) && form.has("q"));
  return isForm ? form : [["q", body]];
}

/** Reads the URL, then the body. The first value of a name counts, and an empty value is a value. */
export async function queryInputOf(request: ApiRequest, takesRawSql: boolean): Promise<QueryInput> {
  const params = new Map<string, unknown>();
  const posted = request.method === "POST" ? await postedEntries(request, takesRawSql) : [];
  for (const [name, value] of [...request.query, ...posted])
    if (!params.has(String(name))) params.set(String(name), value);
  const sql = params.get("q");
  params.delete("q");
  params.delete("token");
  return { sql: typeof sql === "string" && sql.trim() ? sql : undefined, params };
}

/** One of the API's own parameters, for which an empty value means none. */
export function option({ params }: QueryInput, name: string): string | undefined {
  return String(params.get(name) ?? "") || undefined;
}
