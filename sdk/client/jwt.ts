import type { DatasourceLike, InferParamsInput, PipeLike } from "../schema";
import { declaredParam, encodeParam, type PipeReference } from "./encode-params";
import type { ConnectionOptions, QueryOptions } from "./options";
import type { CreateJWTResult } from "./results";
import { refuse } from "./tinybird-error";
import { request, type Settings } from "./transport";

/** As seconds this is in the year 5138. As milliseconds, passed by mistake, it is in 1973. */
const LATEST_EXPIRY = 1e11;

export type JWTScopeType = "PIPES:READ" | "DATASOURCES:READ" | "DATASOURCES:APPEND";

type FixedParams<Resource> = Resource extends PipeLike
  ? Partial<InferParamsInput<Resource>>
  : Resource extends string
    ? Record<string, unknown>
    : never;

/** What a JWT may do with one resource, given as its definition or its name. */
export interface JWTScope<Resource = string> {
  type: JWTScopeType;
  resource: Resource;
  /** Parameters of a pipe that the bearer cannot set. A definition types them. */
  fixed_params?: NoInfer<FixedParams<Resource>>;
  /** A SQL condition on the rows of a datasource. */
  filter?: string;
}

export interface JWTLimits {
  /** Requests a second. */
  rps?: number;
}

type Resource = string | PipeLike | DatasourceLike;

export interface CreateJWTOptions<Resources extends readonly Resource[] = string[]> {
  name: string;
  /** A `Date`, an ISO 8601 string, or Unix time in seconds. */
  expiresAt: Date | number | string;
  scopes: { readonly [Index in keyof Resources]: JWTScope<Resources[Index]> };
  limits?: JWTLimits;
}

export interface TokensNamespace {
  /** Has Tinybird sign a JWT. The client needs the workspace admin token. */
  createJWT<Resources extends readonly Resource[] | []>(
    options: CreateJWTOptions<Resources>,
    requestOptions?: QueryOptions,
  ): Promise<CreateJWTResult>;
}

export type AnyJWTOptions = CreateJWTOptions<Resource[]>;

/** A parameter that is misspelt or has no value would be left for the bearer to choose, so both are refused. */
function fixParams(params: object, pipe: PipeReference, isOwn: boolean): object {
  const entries = Object.entries(params).map(([name, value]) => {
    const param = declaredParam(pipe, name);
    if (isOwn && !param) refuse(`${pipe._name} has no parameter ${name}`);
    if (value === undefined || value === null) refuse(`Fixed parameter ${name} is ${value}`);
    const text = encodeParam(name, value, param);
    return [name, typeof value === "number" || typeof value === "boolean" ? value : text];
  });
  return Object.fromEntries(entries);
}

export async function signJWT(
  settings: Settings,
  { name, expiresAt, scopes, limits }: AnyJWTOptions,
  findPipe: (name: string) => PipeReference,
): Promise<CreateJWTResult> {
  const expiry = Math.floor(typeof expiresAt === "number" ? expiresAt : +new Date(expiresAt) / 1000);
  if (!(expiry < LATEST_EXPIRY)) refuse("expiresAt must be a date, or Unix seconds");
  const granted = scopes.map(({ resource, fixed_params, ...scope }) => {
    const isOwn = typeof resource !== "string";
    const pipe = isOwn ? (resource as PipeReference) : findPipe(resource);
    return { ...scope, resource: pipe._name, fixed_params: fixed_params && fixParams(fixed_params, pipe, isOwn) };
  });
  const { token } = await request<CreateJWTResult>(settings, {
    path: `/v0/tokens/?expiration_time=${expiry}`,
    headers: { "content-type": "application/json" },
    body: JSON.stringify({ name, scopes: granted, limits }),
  });
  return { token };
}

/** `tokens.createJWT` without a client. */
export function createJWT<Resources extends readonly Resource[] | []>(
  config: ConnectionOptions,
  options: CreateJWTOptions<Resources>,
): Promise<CreateJWTResult> {
  return signJWT(config, options as AnyJWTOptions, (_name) => ({ _name }));
}
