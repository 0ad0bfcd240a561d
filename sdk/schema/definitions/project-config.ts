import type { ConnectionLike } from "./connections";
import type { DatasourceLike } from "./datasource";
import type { PipeLike } from "./pipe";
import type { TokenLike } from "./token";

export type DatasourcesDefinition = Record<string, DatasourceLike>;
export type PipesDefinition = Record<string, PipeLike>;
export type ConnectionsDefinition = Record<string, ConnectionLike>;
export type TokensDefinition = Record<string, TokenLike>;

/** Definitions by key. A key names the definition in code; Tinybird knows it by its own name. */
export interface ProjectConfig<
  TDatasources extends DatasourcesDefinition = DatasourcesDefinition,
  TPipes extends PipesDefinition = PipesDefinition,
  TConnections extends ConnectionsDefinition = ConnectionsDefinition,
  TTokens extends TokensDefinition = TokensDefinition,
> {
  /** The tables. */
  readonly datasources?: TDatasources;
  /** Endpoints, materialized views, copies, sinks and plain pipes. */
  readonly pipes?: TPipes;
  /** A connection that a datasource or a sink uses is deployed even when it is not listed. */
  readonly connections?: TConnections;
  /** A token that a datasource or a pipe names is deployed even when it is not listed. */
  readonly tokens?: TTokens;
}
