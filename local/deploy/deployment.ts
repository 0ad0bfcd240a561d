import type { Catalog } from "../workspace/catalog";
import { feedbackToJson, type Remark } from "./feedback";
import type { Changes } from "./project/changes";

export type Method = "deploy" | "build";

export type DeploymentStatus =
  "calculating" | "creating_schema" | "schema_ready" | "data_ready" | "failed" | "deleting" | "deleted";

/** What is known of a deployment, also after it is deleted. */
export interface DeploymentRecord {
  readonly id: string;
  readonly status: DeploymentStatus;
  readonly createdAt: string;
  readonly updatedAt: string;
  readonly method: Method;
  readonly autoPromote: boolean;
  readonly changes: Changes;
  readonly remarks: readonly Remark[];
  /** Why its migration failed. */
  readonly errors: readonly string[];
}

/** A deployment that has tables. */
export interface Deployment {
  readonly id: string;
  readonly catalog: Catalog;
}

/** A deployment as the API shows it. */
export function deploymentToJson(record: DeploymentRecord, live: boolean): Record<string, unknown> {
  return {
    id: record.id,
    status: record.status,
    live,
    created_at: record.createdAt,
    updated_at: record.updatedAt,
    ...record.changes,
    feedback: feedbackToJson(record.remarks),
    errors: record.errors,
  };
}
