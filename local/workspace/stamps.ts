import { randomBytes } from "node:crypto";

/** `2025-12-17T13:18:09.799000`, as deployments and secrets have it. */
export function isoTimestamp(date = new Date()): string {
  return date.toISOString().replace("Z", "000");
}

/** `2025-12-17 13:18:09.799000`, as resources and jobs have it. */
export function timestamp(date = new Date()): string {
  return isoTimestamp(date).replace("T", " ");
}

/** The id of a datasource or pipe. */
export function newResourceId(): string {
  return `t_${randomBytes(16).toString("hex")}`;
}
