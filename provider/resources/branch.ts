import type * as pulumi from "@pulumi/pulumi";
import { UserError } from "../../sdk/schema/user-error";
import type { TargetArgs } from "./args";
import { branchOf, orderOf, sendOrder, stackOwner } from "./orders";
import { perRun } from "./per-run";
import { TinybirdResource } from "./tinybird-resource";

/**
 * The stack's branch in Tinybird. Deleting it deletes its rows. It has no parent, because every `Project` and lone
 * resource of the stack shares it, in whatever order they come.
 */
export class Branch extends TinybirdResource {
  /** The branch's name in Tinybird. */
  declare readonly name: pulumi.Output<string>;
  declare readonly branchId: pulumi.Output<string>;

  /** @internal */
  constructor(name: string, args: TargetArgs, keep: Promise<boolean>) {
    // Named after the branch, so that another branch is another resource rather than a replacement.
    super(
      "Branch",
      name,
      { name, data: args.data, keep, order: sendOrder(orderOf(args), stackOwner()), branchId: undefined },
      {},
    );
  }
}

/** A branch, and the options that tie a resource to it. Empty for the main workspace. */
export interface OnBranch {
  readonly name?: string;
  readonly resource?: Branch;
  readonly options: pulumi.CustomResourceOptions;
}

interface Shared {
  readonly resource: Branch;
  /** Open to every resource that is declared before the program next yields. */
  readonly retention: { keep: boolean; settled: boolean };
}

const branches = perRun(() => new Map<string, Shared>());

function createShared(name: string, args: TargetArgs): Shared {
  const retention = { keep: false, settled: false };
  const keep = new Promise<boolean>((resolve) =>
    setImmediate(() => {
      retention.settled = true;
      resolve(retention.keep);
    }),
  );
  return { resource: new Branch(name, args, keep), retention };
}

/** The branch that these arguments select. It survives `destroy` if anything in it `isRetained`. */
export function joinBranch(args: TargetArgs, isRetained = false): OnBranch {
  const name = branchOf(args);
  if (name === undefined) return { options: {} };
  const shared = branches().get(name) ?? createShared(name, args);
  branches().set(name, shared);
  const { resource, retention } = shared;
  if (isRetained && !retention.keep && retention.settled) {
    throw new UserError(
      `retainOnDelete comes too late to keep branch "${name}". Declare this with the stack's other Tinybird resources, before any \`await\`.`,
    );
  }
  retention.keep ||= isRetained;
  return { name, resource, options: { dependsOn: [resource], deletedWith: resource } };
}
