import { createClient, type ProjectClient } from "./client";
import { branded, hasBrand } from "./schema/definitions/brand";
import type {
  ConnectionsDefinition,
  DatasourcesDefinition,
  PipesDefinition,
  ProjectConfig,
  TokensDefinition,
} from "./schema/definitions/project-config";

type None = Record<never, never>;

/** A set of definitions. `new Project`, `createClient` and the command line all take one. */
export interface ProjectDefinition<
  TDatasources extends DatasourcesDefinition = DatasourcesDefinition,
  TPipes extends PipesDefinition = PipesDefinition,
  TConnections extends ConnectionsDefinition = ConnectionsDefinition,
  TTokens extends TokensDefinition = TokensDefinition,
> {
  readonly kind: "project";
  readonly _type: "project";
  readonly datasources: TDatasources;
  readonly pipes: TPipes;
  readonly connections: TConnections;
  readonly tokens: TTokens;
  /** A client for these definitions, which takes `TINYBIRD_URL` and `TINYBIRD_TOKEN` from the environment. */
  readonly tinybird: ProjectClient<TDatasources, TPipes>;
}

/**
 * Groups definitions.
 * @example export default defineProject({ datasources: { events }, pipes: { topPages }, tokens: { dashboard } });
 */
export function defineProject<
  TDatasources extends DatasourcesDefinition = None,
  TPipes extends PipesDefinition = None,
  TConnections extends ConnectionsDefinition = None,
  TTokens extends TokensDefinition = None,
>(
  config: ProjectConfig<TDatasources, TPipes, TConnections, TTokens>,
): ProjectDefinition<TDatasources, TPipes, TConnections, TTokens> {
  const { datasources = {}, pipes = {}, connections = {}, tokens = {} } = config;
  const project = { kind: "project", _type: "project", datasources, pipes, connections, tokens };
  let client: unknown;
  // Made on first use and not enumerable, so that deploying `{ ...project }` never builds a client.
  Object.defineProperty(project, "tinybird", { get: () => (client ??= createClient({ datasources, pipes })) });
  return branded("project", project) as never;
}

/** Whether a value is what `defineProject` returns. */
export function isProjectDefinition(value: unknown): value is ProjectDefinition {
  return hasBrand(value, "project");
}

/** The `datasources` of a project. */
export type ExtractDatasources<T> = T extends { readonly datasources: infer TDatasources } ? TDatasources : never;
/** The `pipes` of a project. */
export type ExtractPipes<T> = T extends { readonly pipes: infer TPipes } ? TPipes : never;

/** The schema of each datasource of a project, and the parameters and output of each pipe. */
export interface DataModel<T extends { readonly datasources: DatasourcesDefinition; readonly pipes: PipesDefinition }> {
  datasources: { [K in keyof T["datasources"]]: T["datasources"][K]["_schema"] };
  pipes: {
    [K in keyof T["pipes"]]: { params: T["pipes"][K]["_params"]; output: NonNullable<T["pipes"][K]["_output"]> };
  };
}

/** The keys of a project's datasources. */
export function getDatasourceNames<T extends object>(project: { readonly datasources: T }): (keyof T)[] {
  return Object.keys(project.datasources) as (keyof T)[];
}

/** The keys of a project's pipes. */
export function getPipeNames<T extends object>(project: { readonly pipes: T }): (keyof T)[] {
  return Object.keys(project.pipes) as (keyof T)[];
}

/** A project's datasource by key. */
export function getDatasource<T, TKey extends keyof T>(project: { readonly datasources: T }, key: TKey): T[TKey] {
  return project.datasources[key];
}

/** A project's pipe by key. */
export function getPipe<T, TKey extends keyof T>(project: { readonly pipes: T }, key: TKey): T[TKey] {
  return project.pipes[key];
}
