import * as pulumi from "@pulumi/pulumi";
import type { TargetArgs } from "./args";
import { type Member, register } from "./member";
import { orderOf, sendOrder, stackOwner, TARGET_ARGS } from "./orders";
import { TinybirdResource } from "./tinybird-resource";

export interface SecretArgs extends TargetArgs {
  /**
   * The name that `secret("NAME")` refers to.
   * @default the resource's name
   */
  readonly name?: string;
  /** It is stored as a Pulumi secret, whether or not it is one already. */
  readonly value: pulumi.Input<string>;
}

/**
 * A workspace secret: the value behind `secret("NAME")`.
 * @example new tinybird.Secret("HASH_SALT", { value: config.requireSecret("salt") });
 */
export class Secret extends TinybirdResource {
  /** The secret's name in Tinybird. */
  declare readonly name: pulumi.Output<string>;
  /** Changes each time the value is written. */
  declare readonly version: pulumi.Output<string>;

  constructor(name: string, args: SecretArgs | Member, opts: pulumi.CustomResourceOptions = {}) {
    const { props, opts: options } = register(
      `Secret "${name}"`,
      args,
      opts,
      [...TARGET_ARGS, "name", "value"],
      (own) => ({
        props: {
          name: own.name ?? name,
          value: own.value,
          order: sendOrder({ ...orderOf(own), standalone: true }, stackOwner()),
        },
      }),
    );
    const inputs = { ...props, value: pulumi.secret(props.value), version: undefined };
    super("Secret", name, inputs, { ...options, additionalSecretOutputs: ["value"] });
  }
}

/** The `secrets` input: a deployment waits for these, and redeploys a connection when one has a new version. */
export function versionsOf(secrets: ReadonlyMap<string, Secret>): pulumi.Inputs {
  return Object.fromEntries([...secrets].map(([name, { version }]) => [name, version]));
}
