import type { DatasourceModel, ProjectModel } from "../../sdk/schema/model";
import type { Problem } from "../../sdk/schema/user-error";

export type Severity = "error" | "warning" | "info";

export interface Finding {
  /** Stable, such as `TB201`; each has an entry in docs/findings.md. */
  readonly code: string;
  readonly severity: Severity;
  readonly message: string;
}

export type Method = "none" | "create" | "alter" | "rewrite" | "rebuild" | "drop";
export type Action = "none" | "create" | "update" | "delete";

/** One line of what changes in a resource. */
export interface Edit {
  readonly sign: "+" | "-" | "~";
  /** A column, a setting, a node. */
  readonly subject: string;
  /** `String -> UUID` */
  readonly change?: string;
  /** `needs a rewrite` */
  readonly note?: string;
}

interface PlanPart {
  readonly name: string;
  readonly edits: readonly Edit[];
  /** `update` covers any change of meaning, also one that leaves the table alone (a description, a token). */
  readonly action: Action;
  readonly findings: readonly Finding[];
}

export interface DatasourcePlan extends PlanPart {
  readonly kind: "datasource";
  readonly method: Method;
  /** The forward query that this deployment sends, generated or hand-written. */
  readonly forwardQuery: string | null;
  readonly losesData: boolean;
  /** The method and its cost in words: `REWRITE and backfill, 1.2M rows (84 MB)`. */
  readonly summary: string;
  /** Why its rows are backfilled, apart from its own edits. */
  readonly causes: readonly string[];
  /** Whether the forward query is ours rather than the user's. */
  readonly generated: boolean;
  /** What a backfill reads, where that is known. */
  readonly copies?: TableSize;
  /** The narrowest `allowDataLoss` entry for each loss. */
  readonly losses: readonly string[];
  /** What the change does to the datasources and pipes that read this one. */
  readonly downstream: readonly string[];
  /** What to deploy: the desired model, with the forward query above. Absent for a drop. */
  readonly deploy?: DatasourceModel;
}

export interface PipePlan extends PlanPart {
  readonly kind: "pipe";
}

export interface ConnectionPlan extends PlanPart {
  readonly kind: "connection";
}

export interface TokenPlan extends PlanPart {
  readonly kind: "token";
}

export type ResourcePlan = DatasourcePlan | PipePlan | ConnectionPlan | TokenPlan;

/** A read-only query whose answer sharpens the plan. Its result goes back in `PlanInput.probes`. */
export interface Probe {
  /** The datasource that it reads, or the endpoint whose columns it describes. */
  readonly key: string;
  /** One statement for `/v0/sql`, without a FORMAT clause. */
  readonly sql: string;
}

export type ProbeResult =
  | { readonly kind: "rows"; readonly rows: readonly Readonly<Record<string, unknown>>[] }
  | { readonly kind: "failed"; readonly reason: string };

export interface ChangedNames {
  readonly created: readonly string[];
  readonly changed: readonly string[];
  readonly deleted: readonly string[];
}

export interface ServerMessage {
  /** `events.datasource`, when the message is about one resource. */
  readonly key?: string;
  readonly severity: Severity;
  readonly message: string;
}

/** What Tinybird says about a deployment, or about a check of one. */
export interface ServerVerdict {
  readonly accepted: boolean;
  readonly datasources: ChangedNames;
  readonly pipes: ChangedNames;
  readonly connections: ChangedNames;
  readonly movements: readonly { readonly datasource: string; readonly kind: string; readonly view?: string }[];
  readonly messages: readonly ServerMessage[];
}

export interface TableSize {
  readonly rows?: number;
  readonly bytes?: number;
}

export { UNKNOWN_VALUE } from "../../sdk/schema/placeholder";

export interface PlanInput {
  /** The whole workspace as it is. A datasource has the hints that it was last deployed with, where they are known. */
  readonly live: ProjectModel;
  /** The whole workspace as it should be. A resource that is the same object on both sides is unchanged. */
  readonly desired: ProjectModel;
  /** Keys of the resources that belong to somebody else. They are never linted, and never given a forward query. */
  readonly foreign?: ReadonlySet<string>;
  /** Connections to deploy again because a secret of theirs has a new value. */
  readonly rotated?: ReadonlySet<string>;
  /** @default "deploy" */
  readonly method?: "deploy" | "build";
  /** The plan is for a new branch that gets no rows, although `sizes` and `probes` are its parent's. */
  readonly startsEmpty?: boolean;
  readonly allowDataLoss?: readonly string[];
  readonly sizes?: Readonly<Record<string, TableSize>>;
  /** Answers to `Plan.probes`, by key. Absent when the data was not looked at. */
  readonly probes?: Readonly<Record<string, ProbeResult>>;
  /** Leave sampled row values out of probes and messages. */
  readonly hideSamples?: boolean;
  readonly server?: ServerVerdict;
  /** What validation found in `desired`, for a caller that wants a blocked plan rather than no plan. */
  readonly problems?: readonly Problem[];
}

/** Rows flow from one resource to another. Both are keys, such as `events.datasource`. */
export interface LineageEdge {
  readonly from: string;
  readonly to: string;
}

export interface Plan {
  /** Every resource of either side, changed or not. */
  readonly datasources: readonly DatasourcePlan[];
  readonly pipes: readonly PipePlan[];
  readonly connections: readonly ConnectionPlan[];
  readonly tokens: readonly TokenPlan[];
  /** Findings about the plan as a whole, the missing consent line among them. */
  readonly findings: readonly Finding[];
  /** Whether any datasource, pipe or connection changes. */
  readonly changes: boolean;
  /** Whether any finding is an error. */
  readonly blocked: boolean;
  /** Whether data is lost, and every loss has consent. */
  readonly destructive: boolean;
  readonly probes: readonly Probe[];
  /** The edges that lead into a changed resource, and all those downstream of one. */
  readonly lineage: readonly LineageEdge[];
}
