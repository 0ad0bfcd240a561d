import { defineToken, isTokenDefinition } from "../definitions/token";
import type { DatasourceTokenReference, InlineTokenConfig, PipeTokenConfig, TokenConfig } from "../definitions/token";
import type { TokenGrant } from "../model";
import { UNDEFINED_HINT, type Conversion } from "./conversion";

/** Grants without repeats, in order. */
export function distinctGrants(grants: readonly TokenGrant[]): TokenGrant[] {
  return [...new Map(grants.map((grant) => [`${grant.scope} ${grant.token}`, grant])).values()];
}

function grantsOf(conversion: Conversion, config: TokenConfig | PipeTokenConfig): TokenGrant[] {
  const { token, scope, name, permissions } = { ...config } as Partial<DatasourceTokenReference & InlineTokenConfig>;
  if (isTokenDefinition(token)) {
    conversion.gathered.tokens.add(token);
    return [{ token: token._name, scope: scope as TokenGrant["scope"] }];
  }
  if (typeof name === "string" && (permissions !== undefined || conversion.kind === "pipe")) {
    conversion.gathered.tokens.add(defineToken(name));
    const scopes = conversion.list<TokenGrant["scope"]>(permissions ?? ["READ"], `the permissions of token "${name}"`);
    return scopes.map((permission) => ({ token: name, scope: permission }));
  }
  const byName = conversion.kind === "pipe" ? "{ name }" : "{ name, permissions }";
  const hint = scope !== undefined && token === undefined ? UNDEFINED_HINT.replace("It", "The token") : "";
  conversion.report(
    `each item of tokens must be { token, scope }, with a token from defineToken, or ${byName}.${hint}`,
  );
  return [];
}

/** The `tokens` option of a datasource or pipe. */
export function convertGrants(
  conversion: Conversion,
  tokens: readonly (TokenConfig | PipeTokenConfig)[] | undefined,
): TokenGrant[] {
  return distinctGrants(conversion.list(tokens, "tokens").flatMap((config) => grantsOf(conversion, config)));
}
