import { parseDatafile, renderDatafile } from "../../sdk/datafile";
import type { ConnectionModel, DatasourceModel, PipeModel, ResourceKind, ResourceModel } from "../../sdk/schema/model";
import { UserError } from "../../sdk/schema/user-error";

export function datasource(parts: Partial<DatasourceModel> = {}): DatasourceModel {
  const empty = { tags: [], indexes: [], tokens: [], sharedWith: [], directives: [] };
  const columns = [{ name: "id", type: "String" }];
  return { kind: "datasource", name: "events", columns, engine: { type: "MergeTree" }, ...empty, ...parts };
}

export function pipe(parts: Partial<PipeModel> = {}): PipeModel {
  const nodes = [{ name: "result", sql: "SELECT 1", template: false }];
  return {
    kind: "pipe",
    name: "top",
    tags: [],
    tokens: [],
    directives: [],
    nodes,
    role: { kind: "endpoint" },
    ...parts,
  };
}

export function pipeWith(sql: string, template = false): PipeModel {
  return pipe({ nodes: [{ name: "result", sql, template }] });
}

export function connection(settings: Record<string, string>, type = "kafka"): ConnectionModel {
  return { kind: "connection", name: "main", type, settings };
}

export function lines(...texts: string[]): string {
  return `${texts.join("\n")}\n`;
}

export function parse<Kind extends ResourceKind>(kind: Kind, ...texts: string[]) {
  return parseDatafile({ kind, name: "x", text: lines(...texts) }) as Extract<ResourceModel, { kind: Kind }>;
}

export function render(model: ResourceModel): string {
  return renderDatafile(model).text;
}

export function problemsOf(action: () => unknown) {
  try {
    action();
  } catch (error) {
    if (error instanceof UserError) return error.problems;
    throw error;
  }
  return [];
}
