import * as pulumi from "@pulumi/pulumi";
import { UserError } from "../../sdk/schema/user-error";
import { perRun } from "./per-run";
import { type ResourceType, typeToken } from "./wire";

/**
 * The code that goes into state. It loads the hooks from the package that the program has installed, so state holds
 * no old code, no credential and no path of one machine.
 */
export function loaderFor(type: ResourceType): string {
  return `exports.handler = () => require("module").createRequire(process.cwd() + "/.")("pulumi-tinybird/hooks").${type}`;
}

/**
 * Pulumi's host for dynamic providers, with no inputs. The default one takes the stack's whole config as its inputs,
 * which would put `tinybird:token` into state.
 */
class HookHost extends pulumi.ProviderResource {
  constructor() {
    super("pulumi-nodejs", "tinybird");
  }
}

const hookHost = perRun(() => new HookHost());

/** A dynamic resource whose provider is the loader above, in place of a serialised closure. */
export class TinybirdResource extends pulumi.CustomResource {
  constructor(type: ResourceType, name: string, props: pulumi.Inputs, opts: pulumi.CustomResourceOptions) {
    super(typeToken(type), name, { ...props, __provider: loaderFor(type) }, { ...opts, provider: hookHost() });
  }
}

/** Runs a step of the program, and has Pulumi show a user's mistake without a stack trace. */
export function plainly<T>(subject: string, step: () => T): T {
  try {
    return step();
  } catch (error) {
    throw error instanceof UserError ? new pulumi.RunError(`${subject}: ${error.message}`) : error;
  }
}
