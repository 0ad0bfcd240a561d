import type { DatasourceModel, PipeModel } from "../../sdk/schema/model";

/** An endpoint with these nodes; SQL that starts with `%` is a template. */
export function pipe(name: string, nodes: Record<string, string>, rest: Partial<PipeModel> = {}): PipeModel {
  return {
    kind: "pipe",
    name,
    tags: [],
    tokens: [],
    directives: [],
    role: { kind: "endpoint" },
    nodes: Object.entries(nodes).map(([node, sql]) => ({
      name: node,
      sql: sql.replace(/^%\s*/, ""),
      template: sql.startsWith("%"),
    })),
    ...rest,
  };
}

export function datasource(name: string, columns: Record<string, string>): DatasourceModel {
  return {
    kind: "datasource",
    name,
    tags: [],
    tokens: [],
    directives: [],
    indexes: [],
    sharedWith: [],
    engine: { type: "MergeTree" },
    columns: Object.entries(columns).map(([column, type]) => ({ name: column, type })),
  };
}
