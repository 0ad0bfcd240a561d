/** Type names of `@tinybirdco/sdk`, so that code written for it compiles after a change of import. */
import type { JWTLimits, JWTScope } from "./jwt";
import type { AppendOptions, ConnectionOptions, DeleteOptions, IngestOptions, QueryOptions } from "./options";
import type { CreateJWTResult, IngestResult, QueryResult } from "./results";

export type TinybirdApiConfig = ConnectionOptions;
export type TokenApiConfig = ConnectionOptions;
export type TinybirdApiQueryOptions = QueryOptions;
export type TinybirdApiIngestOptions = IngestOptions;
export type TinybirdApiAppendOptions = Omit<AppendOptions, "url" | "file" | "rows"> & { mode?: "append" | "replace" };
export type TinybirdApiDeleteOptions = Omit<DeleteOptions, "deleteCondition">;
export type TinybirdApiTruncateOptions = QueryOptions;
export type TinybirdApiTokenScope = Partial<Omit<JWTScope, "type">> & { type: string };
export type TinybirdApiCreateTokenOptions = QueryOptions & { expirationTime?: number };
export type TinybirdApiCreateTokenResult = CreateJWTResult;

export interface TinybirdApiCreateTokenRequest {
  name: string;
  scopes?: TinybirdApiTokenScope[];
  scope?: string | string[];
  limits?: JWTLimits;
}

export type TypedPipeEndpoint<Params, Row> = (params: Params, options?: QueryOptions) => Promise<QueryResult<Row>>;

export interface TypedDatasourceIngest<Row> {
  send(event: Row, options?: IngestOptions): Promise<IngestResult>;
  sendBatch(events: Row[], options?: IngestOptions): Promise<IngestResult>;
}
