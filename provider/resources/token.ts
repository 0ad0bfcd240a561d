import type * as pulumi from "@pulumi/pulumi";
import type { TokenLike } from "../../sdk/schema/definitions/token";
import type { TokenModel } from "../../sdk/schema/model";
import { UserError } from "../../sdk/schema/user-error";
import type { TargetArgs } from "./args";
import { declare } from "./declaration";
import { type Member, register } from "./member";
import { orderOf, sendOrder, stackOwner, TARGET_ARGS } from "./orders";
import { TinybirdResource } from "./tinybird-resource";

export interface TokenArgs extends TargetArgs {
  /** What `defineToken` returned: a workspace token, or one that datasources and pipes name in their `tokens`. */
  readonly definition: TokenLike;
}

export function tokenInputs({ name, scopes, rotation }: TokenModel): pulumi.Inputs {
  return { name, scopes: scopes && [...scopes].sort(), rotation };
}

function alone(args: TokenArgs): { props: pulumi.Inputs } {
  const { read, append } = args.definition?.options ?? {};
  if (read?.length || append?.length) {
    throw new UserError(
      "outside a Project, a token cannot list its own grants. Name it in the `tokens` of each datasource and pipe.",
    );
  }
  const [token] = declare({ tokens: { definition: args.definition } }, { connect: true }).tokens;
  if (!token) throw new UserError("`definition` must be what defineToken returned.");
  return { props: { ...tokenInputs(token), order: sendOrder(orderOf(args), stackOwner()) } };
}

/**
 * A static token.
 * @example new tinybird.Token("ci", { definition: defineToken("ci", { scopes: ["WORKSPACE:DEPLOY"] }) });
 */
export class Token extends TinybirdResource {
  /** The token's name in Tinybird. */
  declare readonly name: pulumi.Output<string>;
  /** A Pulumi secret. It resolves once what the token grants is live, and stays the same across deployments. */
  declare readonly value: pulumi.Output<string>;

  constructor(name: string, args: TokenArgs | Member, opts: pulumi.CustomResourceOptions = {}) {
    const { props, opts: options } = register(`Token "${name}"`, args, opts, [...TARGET_ARGS, "definition"], alone);
    super("Token", name, { ...props, value: undefined }, { ...options, additionalSecretOutputs: ["value"] });
  }
}
