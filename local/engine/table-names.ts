import { randomBytes } from "node:crypto";

const MAX_LABEL_LENGTH = 128;
const TABLE_NAME = /\b(?:ws_[\da-f]{32}\.)?(\w+?)__[\da-f]{12}\b/g;

/** The ClickHouse database of a workspace. */
export function databaseOf(workspaceId: string): string {
  return `ws_${workspaceId.replaceAll("-", "")}`;
}

/** Whether a database is some workspace's. */
export function isWorkspaceDatabase(name: string): boolean {
  return /^ws_[\da-f]{32}$/.test(name);
}

/** A name that no table has had, and that needs no quoting. */
export function newTableName(database: string, label: string): string {
  const safe = label.replace(/\W|^\d/g, "_").slice(0, MAX_LABEL_LENGTH);
  return `${database}.${safe}__${randomBytes(6).toString("hex")}`;
}

/** A message of ClickHouse's, with the names that the user knows in place of the tables'. */
export function withoutTableNames(message: string): string {
  return message.replace(TABLE_NAME, "$1").replace(/\bws_[\da-f]{32}\./g, "");
}
