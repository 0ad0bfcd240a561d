import * as pulumi from "@pulumi/pulumi";
import { UserError } from "../../sdk/schema/user-error";
import { perRun } from "./per-run";
import { type ResourceType, SETTINGS, typeToken } from "./wire";

/**
 * The code that goes into state. It loads the hooks from the package that the program has installed, so state holds
 * no old code, no credential and no path of one machine.
 */
export function loaderFor(type: ResourceType): string {
  return `exports.handler = () => require("module").createRequire(process.cwd() + "/.")("pulumi-tinybird/hooks").${type}`;
}

/** Self-managed backends all call their one organization "organization", and Pulumi's mocks throw for want of one. */
function organizationPrefix(): string {
  try {
    return pulumi.getOrganization() === "organization" ? "" : `${pulumi.getOrganization()}/`;
  } catch {
    return "";
  }
}

/**
 * Pulumi's host for dynamic providers, told only the stack's name. The default one stores the stack's whole config in
 * state, and hands that copy to `destroy`, where a token rotated since would be the old one.
 */
class HookHost extends pulumi.ProviderResource {
  constructor() {
    super("pulumi-nodejs", "tinybird", { "tinybird:stack": organizationPrefix() + pulumi.getStack() });
  }
}

const hookHost = perRun(() => new HookHost());

/** For `check` alone, which takes it out of the inputs. */
const stackSettings = perRun((): pulumi.Input<string> => {
  const config = new pulumi.Config("tinybird");
  const settings = Object.fromEntries(SETTINGS.map((key) => [key, config.get(key)]));
  return settings.token ? pulumi.secret(JSON.stringify(settings)) : JSON.stringify(settings);
});

/** A dynamic resource whose provider is the loader above, in place of a serialised closure. */
export class TinybirdResource extends pulumi.CustomResource {
  constructor(type: ResourceType, name: string, props: pulumi.Inputs, opts: pulumi.CustomResourceOptions) {
    const provider = hookHost();
    // The host's id is random, and saved before any hook runs, so it tells this stack from every other even after a kill.
    const common = { stackId: provider.id, stackSettings: stackSettings(), __provider: loaderFor(type) };
    super(typeToken(type), name, { ...props, ...common }, { ...opts, provider });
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
