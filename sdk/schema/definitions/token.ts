import { branded, hasBrand } from "./brand";

export type DatasourceTokenScope = "READ" | "APPEND";
export type PipeTokenScope = "READ";

/** What a workspace token may do. */
export type WorkspaceTokenScope =
  "ADMIN" | "TOKENS" | "WORKSPACE:READ_ALL" | "WORKSPACE:DEPLOY" | "ORG_DATASOURCES:READ" | "DATASOURCES:CREATE";

/** A definition of one of some kinds, as far as a token cares. */
export interface Grantable<TKind> {
  readonly _name: string;
  readonly _type: TKind;
}

export interface TokenOptions {
  /**
   * The endpoints and datasources that it may read.
   * @example [topPages, events]
   */
  readonly read?: readonly Grantable<"pipe" | "datasource">[];
  /** The datasources that it may send rows to. */
  readonly append?: readonly Grantable<"datasource">[];
  /**
   * Makes it a token for the whole workspace. Such a token has no grants on single resources.
   * @example ["WORKSPACE:READ_ALL"]
   */
  readonly scopes?: readonly WorkspaceTokenScope[];
  /**
   * Any text. Changing it gives the token a new value, and the old one stops working.
   * @example "2025-01"
   */
  readonly rotation?: string;
}

/** Any token, defined here or with `@tinybirdco/sdk`. */
export interface TokenLike {
  readonly _name: string;
  readonly _type: "token";
  readonly options?: TokenOptions;
}

export interface TokenDefinition extends TokenLike {
  readonly kind: "token";
  readonly options: TokenOptions;
}

/** A datasource's grant to a token, by name. */
export interface InlineTokenConfig {
  /** The token's name. Tinybird creates it if need be. */
  readonly name: string;
  /** What it may do with the datasource. */
  readonly permissions: readonly DatasourceTokenScope[];
}

/** A datasource's grant to a defined token. */
export interface DatasourceTokenReference {
  /** What `defineToken` returned. */
  readonly token: TokenLike;
  /** What it may do with the datasource. */
  readonly scope: DatasourceTokenScope;
}

/** A pipe's grant to a token, by name. */
export interface InlinePipeTokenConfig {
  /** The token's name. Tinybird creates it if need be. */
  readonly name: string;
}

/** A pipe's grant to a defined token. */
export interface PipeTokenReference {
  /** What `defineToken` returned. */
  readonly token: TokenLike;
  /** A pipe can only be read. */
  readonly scope: PipeTokenScope;
}

export type TokenConfig = InlineTokenConfig | DatasourceTokenReference;
export type PipeTokenConfig = InlinePipeTokenConfig | PipeTokenReference;

/**
 * A static token. List its grants here, or name it in the `tokens` of datasources and pipes, or both.
 * @example export const dashboard = defineToken("dashboard", { read: [topPages] });
 */
export function defineToken(name: string, options: TokenOptions = {}): TokenDefinition {
  return branded("token", { kind: "token", _name: name, _type: "token", options: Object.freeze({ ...options }) });
}

/** Whether a value is a token. */
export function isTokenDefinition(value: unknown): value is TokenDefinition {
  return hasBrand(value, "token");
}
