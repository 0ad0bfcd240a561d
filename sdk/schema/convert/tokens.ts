import type { Grantable, TokenLike } from "../definitions/token";
import type { DatasourceModel, PipeModel, TokenGrant, TokenModel } from "../model";
import { keyOf } from "../project-model";
import { compact, UNDEFINED_HINT, type Conversion } from "./conversion";
import { distinctGrants } from "./grants";

/** A grant that a token lists itself. */
export interface OwnGrant extends TokenGrant {
  readonly kind: string;
  readonly name: string;
}

export interface ConvertedToken {
  readonly model: TokenModel;
  readonly grants: readonly OwnGrant[];
}

function ownGrants(
  conversion: Conversion,
  scope: TokenGrant["scope"],
  given?: readonly Grantable<string>[],
): OwnGrant[] {
  const option = scope.toLowerCase();
  const kinds = scope === "READ" ? ["pipe", "datasource"] : ["datasource"];
  return conversion.list(given, option).flatMap((resource, index) => {
    if (kinds.includes(resource?._type))
      return [{ token: conversion.name, scope, kind: resource._type, name: resource._name }];
    const hint = resource === undefined ? UNDEFINED_HINT : "";
    conversion.report(`${option}[${index}] must be the definition of a ${kinds.join(" or a ")}.${hint}`);
    return [];
  });
}

/** A token's definition as a model, and the grants that belong in other resources' datafiles. */
export function convertToken(conversion: Conversion, definition: TokenLike): ConvertedToken {
  const options = conversion.known(definition.options ?? {}, "a token", ["read", "append", "scopes", "rotation"]);
  const scopes = conversion.list(options.scopes, "scopes");
  return {
    model: compact({
      kind: "token",
      name: definition._name,
      scopes: scopes.length > 0 ? [...scopes] : undefined,
      rotation: options.rotation,
    }),
    grants: [...ownGrants(conversion, "READ", options.read), ...ownGrants(conversion, "APPEND", options.append)],
  };
}

/** Resources with the grants that tokens list for them. */
export function withGrants<T extends DatasourceModel | PipeModel>(
  resources: readonly T[],
  grants: readonly OwnGrant[],
): T[] {
  const byResource = new Map<string, TokenGrant[]>();
  for (const grant of grants) {
    byResource.set(keyOf(grant), [...(byResource.get(keyOf(grant)) ?? []), { token: grant.token, scope: grant.scope }]);
  }
  return resources.map((resource) => {
    const more = byResource.get(keyOf(resource));
    return more ? { ...resource, tokens: distinctGrants([...resource.tokens, ...more]) } : resource;
  });
}

/**
 * One model for each token. A definition that gives only a name adds nothing to another of that name; two that
 * disagree both stay, for validation to report.
 */
export function mergeTokens(tokens: readonly TokenModel[]): TokenModel[] {
  const isBare = (token: TokenModel): boolean => token.scopes === undefined && token.rotation === undefined;
  const detailed = new Set(tokens.filter((token) => !isBare(token)).map((token) => token.name));
  const kept = tokens.filter((token) => !isBare(token) || !detailed.has(token.name));
  return [...new Map(kept.map((token) => [JSON.stringify(token), token])).values()];
}
