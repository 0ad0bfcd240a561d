import type { DatasourcesDefinition, PipesDefinition } from "../schema";
import { createWriter, ingestRows, type Rows } from "./batch-writer";
import type { ClientConfig, None, ProjectClient, TinybirdClient as UntypedClient } from "./client-types";
import { deleteRows, importData, truncate } from "./data-operations";
import type { PipeReference } from "./encode-params";
import { createJobs } from "./jobs";
import { type AnyJWTOptions, signJWT } from "./jwt";
import type { DeleteOptions } from "./options";
import { pages, query, run, sql, stream, streamSql } from "./queries";
import { type Target, targetOf } from "./target";
import { refuse } from "./tinybird-error";
import { resolveContext, type Settings } from "./transport";

type Methods = Record<string, (name: string, ...rest: never[]) => unknown>;

function mapValues<From, To>(record: Record<string, From>, map: (value: From, key: string) => To): Record<string, To> {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, map(value, key)]));
}

/**
 * A client for Tinybird's runtime API. It reads no credentials and opens no connection until it is called.
 *
 * @example
 * const client = createClient({ datasources: { events }, pipes: { topPages } });
 * await client.events.ingest({ timestamp: new Date(), path: "/" });
 * const { data } = await client.topPages.query({ limit: 10 });
 */
export function createClient<
  Datasources extends DatasourcesDefinition = None,
  Pipes extends PipesDefinition = None,
  Fixed extends string = never,
>(config: ClientConfig<Datasources, Pipes, Fixed> = {}): ProjectClient<Datasources, Pipes, Fixed> {
  const datasources: DatasourcesDefinition = config.datasources ?? {};
  const pipes: PipesDefinition = config.pipes ?? {};
  const pipesByName = new Map(Object.values(pipes).map((pipe) => [pipe._name, pipe]));
  const targets = new Map<string, Target>();

  const findPipe = (_name: string): PipeReference => pipesByName.get(_name) ?? { _name };
  const findTarget = (name: string): Target => {
    const datasource = !targets.has(name) && Object.values(datasources).find(({ _name }) => _name === name);
    if (datasource) targets.set(name, targetOf(datasource, config.validate));
    return targets.get(name) ?? { name };
  };

  // An option that is undefined must not undo the client's: `token` would fall back to the environment's.
  const settings = (options?: object): Settings =>
    options ? { ...config, ...Object.fromEntries(Object.entries(options).filter(([, v]) => v !== undefined)) } : config;

  const ingestBatch = (name: string, rows: Rows<unknown>, options?: object): Promise<unknown> =>
    ingestRows(settings(options), findTarget(name), rows);
  const writes = {
    ingest: (name: string, row: unknown, options?: object) => ingestBatch(name, [row], options),
    ingestBatch,
    writer: (name: string, options?: object) => createWriter(settings(options), findTarget(name)),
    append: (name: string, options: object) => importData(settings(options), findTarget(name), "append"),
    replace: (name: string, options: object) => importData(settings(options), findTarget(name), "replace"),
    delete: (name: string, options: object) => deleteRows(settings(options) as Settings<DeleteOptions>, name),
    truncate: (name: string, options?: object) => truncate(settings(options), name),
  };
  const reads = mapValues(
    { query, stream, pages, run },
    (call) => (name: string, params?: object, options?: object) => call(settings(options), findPipe(name), params),
  );
  const client = {
    ...reads,
    ingest: writes.ingest,
    ingestBatch,
    sql: (text: string, options?: object) => sql(settings(options), text),
    streamSql: (text: string, options?: object) => streamSql(settings(options), text),
    getContext: async () => resolveContext(config),
    datasources: writes,
    jobs: createJobs(settings),
    tokens: { createJWT: (jwt: AnyJWTOptions, options?: object) => signJWT(settings(options), jwt, findPipe) },
  };

  const taken = new Set(["client"]);
  const accessors = (definitions: DatasourcesDefinition | PipesDefinition, methods: Methods): object =>
    mapValues<{ _name: string }, object>(definitions, ({ _name }, key) => {
      if (taken.has(key)) refuse(`The client already has a "${key}". Give ${_name} another key`);
      taken.add(key);
      return mapValues(methods, (method) => method.bind(undefined, _name));
    });
  return { ...client, client, ...accessors(datasources, writes), ...accessors(pipes, reads) } as never;
}

interface ClientConstructor {
  new <
    Datasources extends DatasourcesDefinition = None,
    Pipes extends PipesDefinition = None,
    Fixed extends string = never,
  >(
    config?: ClientConfig<Datasources, Pipes, Fixed>,
  ): ProjectClient<Datasources, Pipes, Fixed>;
}

/** `createClient` in the form that `@tinybirdco/sdk` has: `new Tinybird({ datasources, pipes })`. */
export const Tinybird = class Tinybird {
  constructor(config?: ClientConfig) {
    Object.defineProperties(this, Object.getOwnPropertyDescriptors(createClient(config)));
  }
} as ClientConstructor;

/** The untyped client's name in `@tinybirdco/sdk`. */
export const TinybirdClient: new (config?: ClientConfig) => UntypedClient = Tinybird;
export type TinybirdClient = UntypedClient;
