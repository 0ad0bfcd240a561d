import type * as pulumi from "@pulumi/pulumi";
import type {
  ConnectionsDefinition,
  DatasourcesDefinition,
  PipesDefinition,
  ProjectConfig,
  TokensDefinition,
} from "../../sdk/schema/definitions/project-config";
import type { ProbeOptions } from "./wire";

/** Where a resource goes, and what it may take over there. */
export interface TargetArgs {
  /**
   * The branch to deploy to, or `false` for the main workspace. It overrides stack config `tinybird:branch`.
   * @default the main workspace for stacks named `prod`, `production` or `main`; else a branch named after the stack
   * @example "staging"
   */
  readonly branch?: string | false;
  /**
   * Gives a new branch the most recent partition of each datasource. Those are production's rows.
   * @default no rows
   * @example "last_partition"
   */
  readonly data?: "last_partition";
  /**
   * Takes over what already exists in Tinybird: everything, or the resources named. Rows and token values stay.
   * Without it, a name that exists is an error.
   * @default false
   * @example ["events", "top_pages"]
   */
  readonly adopt?: boolean | readonly string[];
}

/** How changes are deployed. */
export interface ChangeArgs extends TargetArgs {
  /**
   * Consent, by name, to what the plan says would be lost. Stack config `tinybird:allowDataLoss` adds to it.
   * @default []
   * @example ["events.user_agent", "old_events"]
   */
  readonly allowDataLoss?: readonly string[];
  /**
   * `"build"` is quicker and skips the migration, so a changed datasource may be emptied. Only for branches.
   * @default "deploy"
   * @example pulumi.getStack() === "prod" ? "deploy" : "build"
   */
  readonly method?: "deploy" | "build";
  /**
   * Whether a branch consumes from Kafka, imports from buckets and runs sinks on schedule, as the main workspace does.
   * @default false
   * @example true
   */
  readonly connectBranch?: boolean;
  /**
   * Whether the plan looks at the rows, with one read-only query for each risky change.
   * @default true
   * @example { samples: false, timeoutSeconds: 60 }
   */
  readonly probe?: boolean | ProbeOptions;
}

/** Pulumi's options for one child of a `Project`. */
export type ChildOptions = Pick<pulumi.CustomResourceOptions, "protect" | "retainOnDelete" | "aliases">;

export interface ProjectArgs<
  TDatasources extends DatasourcesDefinition = DatasourcesDefinition,
  TPipes extends PipesDefinition = PipesDefinition,
  TConnections extends ConnectionsDefinition = ConnectionsDefinition,
  TTokens extends TokensDefinition = TokensDefinition,
>
  extends ProjectConfig<TDatasources, TPipes, TConnections, TTokens>, ChangeArgs {
  /**
   * Datafiles to deploy beside the definitions: files, folders or globs, relative to the program's folder.
   * @default []
   * @example ["tinybird/**"]
   */
  readonly include?: readonly string[];
  /**
   * Values for `secret("NAME")`, written before the deployment. Credentials in connections need no entry here.
   * @default {}
   * @example { HASH_SALT: config.requireSecret("salt") }
   */
  readonly secrets?: Readonly<Record<string, pulumi.Input<string>>>;
  /**
   * `"manual"` leaves the deployment in staging for testing. A later `up` with `"auto"` makes it live.
   * @default "auto"
   * @example "manual"
   */
  readonly promote?: "auto" | "manual";
  /**
   * Options for single children, by Tinybird name or by key.
   * @default {}
   * @example { events: { protect: true } }
   */
  readonly resourceOptions?: Readonly<Record<string, ChildOptions>>;
}
