/**
 * What passes from the program to the hooks, and what the hooks keep in state.
 *
 * Each resource sends an `order`: JSON that its `check` keeps in memory and takes out of the inputs. So options and
 * the project's bulk reach the hooks of this run without ever being stored.
 */
import type { Datafile, EvolutionHints, PipeContract, TokenModel } from "../../sdk/schema/model";

/** The version of the state's shape. Raise it, with a migration in the hooks, when old state would be misread. */
export const STATE_FORMAT = 1;

/** How the engine spells an input that is not known yet. */
export const PULUMI_UNKNOWN = "04da6b54-80e4-46f7-96ec-b56ff0331ba9";

export type ResourceType = "Branch" | "Secret" | "Deployment" | "Connection" | "Datasource" | "Pipe" | "Token";

export function typeToken(type: ResourceType): string {
  return `pulumi-nodejs:dynamic/tinybird:${type}`;
}

/** The keys of stack config, after `tinybird:`, that hooks use. */
export const SETTINGS = ["token", "host", "workspace", "allowDataLoss", "waitSeconds"] as const;
export type StackSettings = Readonly<Partial<Record<(typeof SETTINGS)[number], string>>>;

/** A datafile, with the parts of its definition that the text cannot hold. */
export interface DesiredFile extends Datafile {
  readonly hints?: EvolutionHints;
  readonly contract?: PipeContract;
}

export interface ProbeOptions {
  /**
   * Whether the plan may quote values from your rows. They are printed, never stored.
   * @default true
   */
  readonly samples?: boolean;
  /**
   * How long one query may take before the plan says "not checked".
   * @default 20
   */
  readonly timeoutSeconds?: number;
}

export interface Order {
  /** The URN of the `Project`, or of the stack for a resource that stands alone. */
  readonly owner: string;
  /** Names the owner in this one stack, even where another backend has the same URN. `check` works it out. */
  readonly author: string;
  readonly preview: boolean;
  readonly adopt: boolean | readonly string[];
}

/** An order as the program writes it. */
export type Unsigned<T extends Order> = Omit<T, "owner" | "author">;

/** The options that govern a deployment, whoever makes it. */
export interface ChangeOrder extends Order {
  readonly allowDataLoss: readonly string[];
  readonly method: "deploy" | "build";
  readonly promote: "auto" | "manual";
  readonly connect: boolean;
  /** Whether a new branch gets rows. */
  readonly withData?: boolean;

  readonly probe: false | ProbeOptions;
  readonly timeouts: Readonly<Partial<Record<"create" | "update" | "delete", number>>>;
}

export interface DeploymentOrder extends ChangeOrder {
  readonly files: readonly DesiredFile[];
  readonly tokens: readonly TokenModel[];
  /** Keys of the children that have these options. */
  readonly protect: readonly string[];
  readonly retain: readonly string[];
  /** Keys of the files that the stack declares outside this project. */
  readonly elsewhere: readonly string[];
}

export interface FileOrder extends ChangeOrder, Pick<DesiredFile, "hints" | "contract"> {
  readonly standalone: boolean;
  /** The text with placeholders, when it has any. */
  readonly template?: string;
}

/** Values from other resources, by placeholder, and the versions of the secrets that we write, by name. */
export interface LateInputs {
  readonly values?: Readonly<Record<string, { readonly value: string; readonly secret: boolean }>>;
  readonly secrets?: Readonly<Record<string, string>>;
}

/** Where a resource lives. Every state has it. */
export interface Place {
  readonly format: number;
  readonly workspaceId: string;
  readonly branch?: string;
  readonly branchId?: string;
}

export interface DeploymentState extends Place, Pick<Order, "author"> {
  readonly host: string;
  /** The live deployment when this state was written. */
  readonly deploymentId: string;
  /** Our deployment that waits to be promoted, and the digest of its change. */
  readonly stagedId?: string;
  readonly stagedDigest?: string;
  /** Of the whole order. While it and `deploymentId` stand, there is nothing to read. */
  readonly digest: string;
  /** What the stack owns, by key. The value is the file's digest when live holds that very text, else empty. */
  readonly files: Readonly<Record<string, string>>;
  /** What left the program but was still live, by key, with its id in Tinybird. */
  readonly leaving: Readonly<Record<string, string>>;
  /** The hints that have had their effect, by key. */
  readonly hints: Readonly<Record<string, EvolutionHints>>;
  readonly workspaceTokens: readonly string[];
  readonly secrets: Readonly<Record<string, string>>;
  readonly protect: readonly string[];
  readonly retain: readonly string[];
  readonly allowDataLoss: readonly string[];
  readonly deleteTimeout?: number;
}

export interface FileState extends Place, Pick<Order, "author"> {
  readonly name: string;
  /** Digests of the `datafile` input, and of its meaning. */
  readonly hash: string;
  readonly meaning: string;
  readonly datasourceId?: string;
  readonly pipeId?: string;
  readonly connectionId?: string;
  readonly url?: string;
  /** It waits in a staged deployment. */
  readonly staged?: true;
  /** Only a resource that stands alone has these; a project's are in its `Deployment`. */
  readonly allowDataLoss?: readonly string[];
  readonly secrets?: Readonly<Record<string, string>>;
  readonly hints?: EvolutionHints;
}

export interface TokenState extends Place {
  readonly name: string;
  /** Absent while the token exists only in a staged deployment. */
  readonly value?: string;
  readonly scopes?: readonly string[];
  readonly rotation?: string;
}

export interface SecretState extends Place {
  readonly name: string;
  readonly value: string;
  /** Tinybird's `updated_at` after our write. */
  readonly version: string;
  readonly changedOutside?: true;
}

export interface BranchState extends Place, Pick<Order, "author"> {
  readonly name: string;
  /** It holds a retained resource, so it is never deleted. */
  readonly keep: boolean;
  /** Somebody else created it, so deleting it takes consent. */
  readonly adopted?: true;
}
