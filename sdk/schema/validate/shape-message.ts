import type { z } from "zod";
import { isDeferred } from "../convert/conversion";

/** What one item of a list is called. */
const ITEMS: Readonly<Record<string, string>> = {
  columns: "column",
  nodes: "node",
  indexes: "index",
  tokens: "token",
  tags: "tag",
  params: "parameter",
  output: "output column",
  directives: "directive",
};
/** Parts of the model that users never write. */
const SILENT = new Set(["role", "export", "source", "contract", "hints", "settings"]);

function childOf(value: unknown, key: PropertyKey): unknown {
  return typeof value === "object" && value !== null ? Reflect.get(value, key) : undefined;
}

/** `column "id": default`, for the path `columns, 0, default`. */
function placeOf(resource: object, path: readonly PropertyKey[]): { place: string; value: unknown } {
  const parts: string[] = [];
  let value: unknown = resource;
  for (const key of path) {
    value = childOf(value, key);
    if (typeof key === "number") {
      const list = parts.pop() ?? "";
      const label = [value, childOf(value, "name"), childOf(value, "token")].find((item) => typeof item === "string");
      parts.push(label ? `${ITEMS[list] ?? list} ${JSON.stringify(label)}` : `${list}[${key}]`);
    } else if (!SILENT.has(String(key))) parts.push(String(key));
  }
  return { place: parts.join(": ").replace(/^columns$/, "schema"), value };
}

function complaintOf(issue: z.core.$ZodIssue, value: unknown): string {
  if (value === undefined) return "is missing";
  if (isDeferred(value)) return "cannot be a Pulumi Output or a promise";
  if (issue.code === "invalid_type") return `must be ${/^[aeiou]/.test(issue.expected) ? "an" : "a"} ${issue.expected}`;
  if (issue.code !== "invalid_value") return issue.message;
  const allowed = issue.values.map((item) => `"${String(item)}"`);
  return `must be ${allowed.length > 2 ? `one of ${allowed.join(", ")}` : allowed.join(" or ")}, not "${String(value)}"`;
}

/** One of zod's issues as a sentence in the user's terms. */
export function shapeMessage(resource: object, issue: z.core.$ZodIssue): string {
  const { place, value } = placeOf(resource, issue.path);
  return `${place} ${complaintOf(issue, value)}.`;
}
