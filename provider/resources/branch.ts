import type * as pulumi from "@pulumi/pulumi";
import type { TargetArgs } from "./args";
import { branchOf, orderOf, sendOrder, stackOwner } from "./orders";
import { perRun } from "./per-run";
import { TinybirdResource } from "./tinybird-resource";

/** The stack's branch in Tinybird. The first resource that needs it creates it. Deleting it deletes its rows. */
export class Branch extends TinybirdResource {
  /** The branch's name in Tinybird. */
  declare readonly name: pulumi.Output<string>;
  declare readonly branchId: pulumi.Output<string>;

  /** @internal */
  constructor(name: string, branch: string, args: TargetArgs, opts: pulumi.CustomResourceOptions) {
    const order = sendOrder({ ...orderOf(args), standalone: !opts.parent }, opts.parent?.urn ?? stackOwner());
    super("Branch", name, { name: branch, data: args.data, order, branchId: undefined }, opts);
  }
}

/** A branch, and the options that tie a resource to it. Empty for the main workspace. */
export interface OnBranch {
  readonly name?: string;
  readonly resource?: Branch;
  readonly options: pulumi.CustomResourceOptions;
}

const joinedBranches = perRun(() => new Map<string, OnBranch>());

interface JoinOptions {
  /** Something in the branch must survive `destroy`, so the branch is retained and its resources are deleted one by one. */
  readonly outlives?: boolean;
  /** The resource's name and options, if it falls to this caller to create it. */
  readonly as?: (branch: string) => [string, pulumi.CustomResourceOptions];
}

/** The branch that these arguments select. */
export function joinBranch(args: TargetArgs, { outlives = false, as }: JoinOptions): OnBranch {
  const name = branchOf(args);
  if (name === undefined) return { options: {} };
  const known = joinedBranches().get(name);
  if (known) return known;

  // Named after the branch, so that another branch is another resource rather than a replacement.
  const [resourceName, opts] = as?.(name) ?? [name, {}];
  const resource = new Branch(resourceName, name, args, { ...opts, retainOnDelete: outlives });
  const joined = { name, resource, options: { dependsOn: [resource], deletedWith: outlives ? undefined : resource } };
  joinedBranches().set(name, joined);
  return joined;
}
