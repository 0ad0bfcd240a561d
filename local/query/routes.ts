import { requireRead } from "../auth";
import { HttpError, notSupported } from "../http/http-error";
import type { ApiRequest, Reply, Route } from "../http/route";
import { find, type Catalog, type DeployedPipe } from "../workspace/catalog";
import { answer } from "./answer";
import { EXTENSIONS } from "./formats";
import { preparePipe } from "./prepare-pipe";
import { paramsFor, prepareSql } from "./prepare-sql";
import { option, queryInputOf, type QueryInput } from "./query-params";
import { runnable, statementOf } from "./statement";

const QUERY_API = { id: "query_api", name: "query_api" };

function pipeNamed(catalog: Catalog, name: string): DeployedPipe {
  const pipe = find(catalog.pipes, name);
  if (!pipe) throw new HttpError(404, `The pipe '${name}' does not exist`);
  return pipe;
}

function endpointFormat(extension: string, input: QueryInput): string {
  const header = option(input, "__tb__csv_header");
  if (header !== undefined && extension !== "csv")
    throw new HttpError(400, "__tb__csv_header is only for the CSV format.");
  return /^(?:false|0)$/i.test(header ?? "") ? "CSV" : (EXTENSIONS.get(extension) ?? extension);
}

async function callEndpoint(request: ApiRequest): Promise<Reply> {
  const { auth, workspace } = request;
  const name = request.param("name");
  const input = await queryInputOf(request, false);
  return answer(request, input, find(workspace.live.pipes, name) ?? { id: name, name }, async (catalog) => {
    const { model: pipe } = pipeNamed(catalog, name);
    const params = paramsFor(auth, pipe, input.params);
    if (pipe.role.kind !== "endpoint")
      throw new HttpError(404, `The pipe '${name}' is not an endpoint. Add TYPE endpoint to publish it.`);
    const format = endpointFormat(request.param("extension"), input);
    if (input.sql === undefined) return { sql: await preparePipe(workspace, catalog, pipe, params), format };
    const statement = statementOf(input.sql, input.params);
    const select = await prepareSql(workspace, catalog, statement.select, { auth, pipe, params: input.params });
    return { sql: runnable(statement, select), format };
  });
}

async function runSql(request: ApiRequest): Promise<Reply> {
  const { auth, workspace } = request;
  const input = await queryInputOf(request, true);
  return answer(request, input, QUERY_API, async (catalog) => {
    if (input.sql === undefined)
      throw new HttpError(400, "The request has no query. Send it as q, or as the body of a POST.");
    if (option(input, "explain") === "true") throw notSupported("Explaining a query");
    const pipeline = option(input, "pipeline");
    const pipe = pipeline === undefined ? undefined : pipeNamed(catalog, pipeline).model;
    if (pipe) requireRead(auth, pipe);
    const statement = statementOf(input.sql, input.params);
    const select = await prepareSql(workspace, catalog, statement.select, { auth, pipe, params: input.params });
    return { sql: runnable(statement, select), format: statement.format ?? "TabSeparated" };
  });
}

export const queryRoutes: readonly Route[] = [
  { method: ["GET", "POST"], path: "/v0/sql", handle: runSql },
  {
    method: ["GET", "POST"],
    path: new RegExp(`^/v0/pipes/(?<name>[^/]+)\\.(?<extension>${[...EXTENSIONS.keys()].join("|")})$`),
    handle: callEndpoint,
  },
];
