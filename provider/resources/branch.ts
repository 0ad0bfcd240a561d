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

/**
 * The branch that these arguments select. With `outlives`, something in it must survive `destroy`, so the branch is
 * retained and its resources are deleted one by one.
 */
export function joinBranch(
  args: TargetArgs,
  {
    parent,
    outlives = false,
  }: { readonly parent?: { resource: pulumi.Resource; name: string }; readonly outlives?: boolean },
): OnBranch {
  const name = branchOf(args);
  if (name === undefined) return { options: {} };
  const branches = joinedBranches();

  const known = branches.get(name);
  if (known) return known;

  // Named after the branch, so that another branch is another resource rather than a replacement.
  const resourceName = parent ? `${parent.name}-${name}` : name;
  const resource = new Branch(resourceName, name, args, { parent: parent?.resource, retainOnDelete: outlives });
  const joined = { name, resource, options: { dependsOn: [resource], deletedWith: outlives ? undefined : resource } };
  branches.set(name, joined);
  return joined;
}
