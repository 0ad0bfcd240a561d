import type { PipeClient } from "./client-types";
import { declaredParam } from "./encode-params";
import type { PageOptions, QueryOptions } from "./options";
import type { QueryResult } from "./results";
import { refuse } from "./tinybird-error";

const DEFAULT_PAGE_SIZE = 1000;
/** The usual names of the parameter that says where a page starts. All but `page` count rows. */
const COUNTERS = ["offset", "skip", "page"];

type Values = Record<string, unknown>;

/**
 * Reads an endpoint page by page, until one is empty: an endpoint may cap its pages, so a short one proves nothing.
 *
 * It advances with `options.next`; else with the endpoint's `offset`, `skip` or `page` parameter; else by having
 * Tinybird cut the endpoint's result into slices. The endpoint's order must be stable.
 *
 * @example for await (const rows of paginate(client.orders, { status: "open" }, { pageSize: 500 })) save(rows);
 */
export async function* paginate<Params, Row>(
  endpoint: PipeClient<Params, Row>,
  first: NoInfer<Params>,
  { pageSize, next, ...options }: PageOptions<NoInfer<Params>, NoInfer<Row>> = {},
): AsyncGenerator<Row[], void, undefined> {
  if (pageSize !== undefined && !(Number.isInteger(pageSize) && pageSize > 0)) {
    refuse(`pageSize must be a whole number above 0, not ${pageSize}`);
  }
  const { definition } = endpoint;
  const query = endpoint.query as unknown as (params: Values, options: QueryOptions) => Promise<QueryResult<Row>>;
  const counter = COUNTERS.find((name) => declaredParam(definition, name));
  const pagesItself = next !== undefined || counter !== undefined;
  const sizeParam = ["limit", "page_size"].find((name) => declaredParam(definition, name));

  const advance = (params: Values, rows: Row[]): Values | undefined => {
    if (next) return next(params as Params, rows) as Values | undefined;
    if (!counter) return params;
    const position = Number(params[counter] ?? declaredParam(definition, counter)?._default ?? 0);
    return { ...params, [counter]: position + (counter === "page" ? 1 : rows.length) };
  };

  let params: Values | undefined = { ...first, ...(pagesItself && pageSize && sizeParam && { [sizeParam]: pageSize }) };
  for (let seen = 0; params;) {
    const q = `SELECT * FROM _ LIMIT ${pageSize ?? DEFAULT_PAGE_SIZE} OFFSET ${seen}`;
    const { data } = await query(pagesItself ? params : { ...params, q }, options);
    if (data.length === 0) return;
    // Before the consumer has the rows, which it may sort or empty.
    params = advance(params, data);
    seen += data.length;
    yield data;
  }
}
