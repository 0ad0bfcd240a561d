import * as pulumi from "@pulumi/pulumi";
import type { TargetArgs } from "./args";
import { joinBranch } from "./branch";
import { checkArgs } from "./orders";
import { refuseOptions } from "./resource-options";
import { plainly } from "./tinybird-resource";

/**
 * The inputs of a resource, ready to register. A `Project` passes one in place of a child's arguments.
 * @internal
 */
export class Member {
  constructor(readonly props: pulumi.Inputs) {}
}

export interface Registration {
  readonly props: pulumi.Inputs;
  readonly opts: pulumi.CustomResourceOptions;
}

/** How a resource is registered: as its `Project` says, or alone, on the stack's branch. */
export function register<Args extends TargetArgs>(
  subject: string,
  args: Args | Member,
  opts: pulumi.CustomResourceOptions,
  known: readonly string[],
  alone: (
    args: Args,
    branch: string | undefined,
  ) => { readonly props: pulumi.Inputs; readonly after?: pulumi.Resource[] },
): Registration {
  if (args instanceof Member) return { props: args.props, opts };
  return plainly(subject, () => {
    checkArgs(args, known);
    refuseOptions(opts);
    const branch = joinBranch(args, opts.retainOnDelete);
    const { props, after = [] } = alone(args, branch.name);
    const ties = pulumi.mergeOptions(branch.options, { dependsOn: after });
    return { props: { ...props, branch: branch.name }, opts: pulumi.mergeOptions(ties, opts) };
  });
}
