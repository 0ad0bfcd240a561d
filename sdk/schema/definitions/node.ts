import { branded, hasBrand } from "./brand";

export interface NodeOptions {
  /**
   * The name by which later nodes of the pipe select from it.
   * @default "<pipe name>_<position>", counted from 1
   */
  readonly name?: string;
  /** One `SELECT`. Indentation that all its lines share is removed. */
  readonly sql: string;
  /** Shown in Tinybird's UI. */
  readonly description?: string;
  /**
   * Whether Tinybird runs the SQL through its template language.
   * @default true when the SQL holds a `{{ }}` or `{% %}` tag
   */
  readonly template?: boolean;
}

/** Any node, defined here or with `@tinybirdco/sdk`. */
export interface NodeLike {
  /** Empty when the pipe names it. */
  readonly _name: string;
  readonly _type: "node";
  readonly sql: string;
  readonly description?: string;
  readonly template?: boolean;
}

export interface NodeDefinition extends NodeLike {
  readonly kind: "node";
}

/**
 * One step of a pipe.
 * @example node({ name: "recent", sql: "SELECT * FROM events LIMIT {{ Int32(limit, 10) }}" })
 */
export function node({ name = "", ...options }: NodeOptions): NodeDefinition {
  return branded("node", { ...options, kind: "node", _name: name, _type: "node" });
}

/** Whether a value is a node. */
export function isNodeDefinition(value: unknown): value is NodeDefinition {
  return hasBrand(value, "node");
}

/**
 * SQL text in which a datasource, pipe or node stands for its name. Strings and numbers go in as they are, unescaped:
 * callers' values belong in parameters.
 * @example sql`SELECT count() FROM ${events}`
 */
export function sql(
  strings: TemplateStringsArray,
  ...values: readonly ({ readonly _name: string } | string | number)[]
): string {
  const names = values.map((value) => (typeof value === "object" ? value._name : value));
  // A piece with an escape that JavaScript does not know, such as a regular expression's \1, has only its raw form.
  return strings.raw.map((raw, index) => `${strings[index] ?? raw}${names[index] ?? ""}`).join("");
}
