import type * as pulumi from "@pulumi/pulumi";
import type { Member } from "./member";
import { TinybirdResource } from "./tinybird-resource";

/** All of a `Project`'s datafiles. It plans the change, holds the consent gate, and makes one atomic deployment. */
export class Deployment extends TinybirdResource {
  /** The API's URL. */
  declare readonly host: pulumi.Output<string>;
  /** The deployment that was live when this resource last changed. */
  declare readonly deploymentId: pulumi.Output<string>;
  /** With `promote: "manual"`, the deployment that waits in staging. */
  declare readonly stagedId: pulumi.Output<string | undefined>;

  /** @internal */
  constructor(name: string, { props }: Member, opts: pulumi.CustomResourceOptions) {
    super("Deployment", name, { ...props, host: undefined, deploymentId: undefined, stagedId: undefined }, opts);
  }
}
