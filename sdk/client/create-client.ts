import type { DatasourceLike, DatasourcesDefinition, PipeLike, PipesDefinition } from "../schema";
import { createWriter, ingestRows, type Rows } from "./batch-writer";
import {
  type ClientConfig,
  type None,
  type ProjectClient,
  SETTINGS,
  type TinybirdClient as UntypedClient,
} from "./client-types";
import { append, deleteRows, replace, truncate } from "./data-operations";
import { createJobs } from "./jobs";
import { type AnyJWTOptions, signJWT } from "./jwt";
import type { DeleteOptions } from "./options";
import { query, run, sql } from "./queries";
import { refuse } from "./tinybird-error";
import { resolveContext, type Settings } from "./transport";

type Definition = DatasourceLike | PipeLike;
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
  const { datasources = {}, pipes = {} }: ClientConfig<DatasourcesDefinition, PipesDefinition, string> = config;
  // Datasources and pipes share one namespace.
  const byName = new Map<string, Definition>();
  const find = (_name: string): never => (byName.get(_name) ?? { _name }) as never;

  // An option that is undefined must not undo the client's: `token` would fall back to the environment's.
  const settings = (options?: object): Settings =>
    options ? { ...config, ...Object.fromEntries(Object.entries(options).filter(([, v]) => v !== undefined)) } : config;

  const ingestBatch = (name: string, rows: Rows<unknown>, options?: object): Promise<unknown> =>
    ingestRows(settings(options), find(name), rows);
  const ingest = (name: string, row: unknown, options?: object): Promise<unknown> => ingestBatch(name, [row], options);
  const writes = {
    ingest,
    ingestBatch,
    ...mapValues(
      { writer: createWriter, append, replace, delete: deleteRows, truncate },
      (call) => (name: string, options?: object) => call(settings(options) as Settings<DeleteOptions>, find(name)),
    ),
  };
  const reads = mapValues(
    { query, run },
    (call) => (name: string, params?: object, options?: object) => call(settings(options), find(name), params),
  );
  const accessor = (definition: Definition, methods: Methods): object => ({
    [SETTINGS]: settings,
    definition,
    ...mapValues(methods, (method) => method.bind(undefined, definition._name)),
  });
  const client = {
    ...reads,
    [SETTINGS]: settings,
    pipe: (name: string) => accessor(find(name), reads),
    sql: (text: string, options?: object) => sql(settings(options), text),
    ingest,
    ingestBatch,
    getContext: async () => resolveContext(config),
    datasources: writes,
    jobs: createJobs(settings),
    tokens: { createJWT: (jwt: AnyJWTOptions, options?: object) => signJWT(settings(options), jwt, find) },
  };

  const accessors = (definitions: Record<string, Definition>, methods: Methods, others: object): object =>
    mapValues(definitions, (definition, key) => {
      if (Object.hasOwn(others, key)) refuse(`The key "${key}" is taken`);
      byName.set(definition._name, definition);
      return accessor(definition, methods);
    });
  const own = { client, ...accessors(datasources, writes, { client }) };
  return { ...client, ...own, ...accessors(pipes, reads, own) } as never;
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
