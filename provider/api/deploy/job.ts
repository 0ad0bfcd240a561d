import type { Datafile } from "../../../sdk/schema/model";
import type { ServerVerdict } from "../../plan/plan-types";
import type { ProjectFiles } from "../deployments";
import type { Notes } from "../notes";
import type { TinybirdApi } from "../tinybird-api";

/** Who deploys, and how patiently. */
export interface Deployer {
  readonly api: TinybirdApi;
  readonly notes: Notes;
  /** How long somebody else's deployment is waited for. */
  readonly waitMs: number;
  /** When to stop waiting for our own, as a time. It goes on in Tinybird, and the next run takes it up. */
  readonly deadline?: number;
  readonly report: (progress: string) => void;
}

/** One deployment to make. */
export interface DeployJob {
  readonly project: ProjectFiles;
  /** The live deployment that the project was made from. */
  readonly base: string;
  /** Names the change, so that a later run knows whether it wants the same one. */
  readonly digest: string;
  /** The keys that the plan creates, changes and deletes, and the others that the server may list as changed. */
  readonly expected: Readonly<Record<"created" | "changed" | "deleted" | "alsoChanged", readonly string[]>>;
  /** The files that it creates or changes, and whose version of one a staged text is. */
  readonly edits: readonly Datafile[];
  readonly whose: (file: Datafile, stagedText: string) => "ours" | "theirs" | "unclear";
  /** Whether the plan loses data, with consent for all of it. */
  readonly destructive: boolean;
  readonly promote: boolean;
  /** Throws when the server means to do something that the plan does not allow. */
  readonly approve: (verdict: ServerVerdict) => void;
}

export type DeployOutcome =
  | { readonly kind: "live" | "staged"; readonly id: string; readonly verdict: ServerVerdict }
  | { readonly kind: "unchanged" }
  /** Another deployment went live first. Nothing of ours is left; plan again. */
  | { readonly kind: "moved"; readonly liveId: string }
  /** Refused at once, or failed while migrating. Live is as it was. */
  | { readonly kind: "refused"; readonly verdict: ServerVerdict };

/** The note `sending <base> <digest>` is written before the request, and `sent <base> <digest> <id>` after its reply. */
export const SENDING = "sending";
export const SENT = "sent";
