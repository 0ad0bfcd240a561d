import type { DatasourcesDefinition, InferEvent, InferOutputRow, InferParamsInput, PipesDefinition } from "../schema";
import type { Rows, Writer } from "./batch-writer";
import type { PipeReference } from "./encode-params";
import type { JobsNamespace } from "./jobs";
import type { TokensNamespace } from "./jwt";
import type {
  AppendOptions,
  ConnectionOptions,
  CopyOptions,
  DeleteOptions,
  IngestOptions,
  QueryOptions,
  ReplaceOptions,
  SqlOptions,
  TruncateOptions,
  WriterOptions,
} from "./options";
import type {
  AppendResult,
  ClientContext,
  DeleteResult,
  IngestResult,
  Job,
  QueryResult,
  TruncateResult,
} from "./results";
import type { Settings } from "./transport";

/** How the functions that are not methods, so that bundles can leave them out, get at a client's options. */
export const SETTINGS = Symbol();

export interface Configured {
  /** The client's options, with those of one call laid over them. */
  [SETTINGS](options?: object): Settings;
}

export type None = Record<never, never>;

export interface ClientConfig<
  Datasources extends DatasourcesDefinition = None,
  Pipes extends PipesDefinition = None,
  Fixed extends string = never,
> extends ConnectionOptions {
  /** Each becomes a property of the client, under its key. */
  datasources?: Datasources;
  /** Each becomes a property of the client, under its key. */
  pipes?: Pipes;
  /** The parameters that the client's JWT fixes. Calls then leave them out. It changes only the types. */
  fixedParams?: readonly Fixed[];
}

export interface DatasourceClient<Event> {
  /** Sends one event. */
  ingest(event: Event, options?: IngestOptions): Promise<IngestResult>;
  /** Sends a list or any iterable of events, in compressed batches and bounded memory. */
  ingestBatch(events: Rows<Event>, options?: IngestOptions): Promise<IngestResult>;
  /** A buffer for events that come one at a time. */
  writer(options?: WriterOptions): Writer<Event>;
  /** Imports a file. */
  append(options: AppendOptions<Event>): Promise<AppendResult>;
  /** Imports a file in place of the present rows. */
  replace(options: ReplaceOptions<Event>): Promise<AppendResult>;
  /** Deletes the rows that match a condition. Materialized views keep what they made of them. */
  delete(options: DeleteOptions): Promise<DeleteResult>;
  /** Deletes every row. Materialized views keep what they made of them. */
  truncate(options?: TruncateOptions): Promise<TruncateResult>;
}

/** The parameters may be left out when none is required. */
export type Arguments<Params, Options> = keyof Params extends never
  ? [params?: Record<string, never>, options?: Options]
  : None extends Params
    ? [params?: Params, options?: Options]
    : [params: Params, options?: Options];

export interface PipeClient<Params, Row> extends Configured {
  readonly definition: PipeReference;
  /** Reads an endpoint's whole result. */
  query(...call: Arguments<Params, QueryOptions>): Promise<QueryResult<Row>>;
  /** Runs a copy pipe or a sink now. */
  run(...call: Arguments<Params, CopyOptions>): Promise<Job>;
}

/** The calls of a datasource, by name. */
export interface DatasourcesNamespace {
  ingest(name: string, event: object, options?: IngestOptions): Promise<IngestResult>;
  ingestBatch(name: string, events: Rows<object>, options?: IngestOptions): Promise<IngestResult>;
  writer(name: string, options?: WriterOptions): Writer<object>;
  append(name: string, options: AppendOptions): Promise<AppendResult>;
  replace(name: string, options: ReplaceOptions): Promise<AppendResult>;
  delete(name: string, options: DeleteOptions): Promise<DeleteResult>;
  truncate(name: string, options?: TruncateOptions): Promise<TruncateResult>;
}

/** The calls that need no definition. A name that the client has a definition for is converted as that says. */
export interface TinybirdClient extends Configured, Pick<DatasourcesNamespace, "ingest" | "ingestBatch"> {
  query<Row = unknown>(name: string, params?: object, options?: QueryOptions): Promise<QueryResult<Row>>;
  /** The calls of a pipe, for `paginate` and `streamRows`. */
  pipe<Row = unknown>(name: string): PipeClient<Record<string, unknown>, Row>;
  /** Runs a copy pipe now. */
  run(name: string, params?: object, options?: CopyOptions): Promise<Job>;
  /** Runs a SELECT. Leave out the `FORMAT`. */
  sql<Row = unknown>(text: string, options?: SqlOptions): Promise<QueryResult<Row>>;
  /** The address and the token in use. */
  getContext(): Promise<ClientContext>;
  readonly datasources: DatasourcesNamespace;
  readonly jobs: JobsNamespace;
  readonly tokens: TokensNamespace;
}

type Unfixed<Params, Fixed extends string> = [Fixed] extends [never] ? Params : Omit<Params, Fixed>;

/** A client with a property for each definition. One whose key is also a method's name hides that method. */
export type ProjectClient<Datasources, Pipes, Fixed extends string = never> = {
  readonly [Key in keyof Datasources]: DatasourceClient<InferEvent<Datasources[Key]>>;
} & {
  readonly [Key in keyof Pipes]: PipeClient<Unfixed<InferParamsInput<Pipes[Key]>, Fixed>, InferOutputRow<Pipes[Key]>>;
} & Omit<TinybirdClient, string extends keyof Datasources | keyof Pipes ? never : keyof Datasources | keyof Pipes> & {
    /** The calls that need no definition, none of them hidden. */
    readonly client: TinybirdClient;
  };
