import { type Plan, type PlanInput, planProject, type ServerVerdict } from "../../provider/plan";
import { parseDatafile } from "../../sdk/datafile";
import type { ColumnHints, ConnectionModel, DatasourceModel, PipeModel, ResourceModel } from "../../sdk/schema/model";
import { projectOf } from "../../sdk/schema/project-model";
import { splitTopLevel } from "../../sdk/schema/sql/tokenize";

/** A datasource from its columns and the other lines of its datafile. */
export function table(name: string, columns: string, ...lines: string[]): DatasourceModel {
  const text = [`SCHEMA >\n    ${splitTopLevel(columns).join(",\n    ")}\n`, ...lines].join("\n");
  return parseDatafile({ kind: "datasource", name, text }) as DatasourceModel;
}

/** A pipe of one node. */
export function pipe(name: string, sql: string, ...lines: string[]): PipeModel {
  const body = `${sql.includes("{") ? "%\n" : ""}${sql}`.replaceAll("\n", "\n    ");
  return parseDatafile({
    kind: "pipe",
    name,
    text: [`NODE result\nSQL >\n    ${body}\n`, ...lines].join("\n"),
  }) as PipeModel;
}

export const endpoint = (name: string, sql: string, ...lines: string[]) => pipe(name, sql, "TYPE endpoint", ...lines);

export const view = (name: string, target: string, sql: string, ...lines: string[]) =>
  pipe(name, sql, "TYPE materialized", `DATASOURCE ${target}`, ...lines);

export const connection = (name: string, ...lines: string[]) =>
  parseDatafile({ kind: "connection", name, text: ["TYPE kafka", ...lines].join("\n") }) as ConnectionModel;

export const hinted = (model: DatasourceModel, columns: Record<string, ColumnHints>): DatasourceModel => ({
  ...model,
  hints: { ...model.hints, columns },
});

export const keepingRows = (model: DatasourceModel): DatasourceModel => ({
  ...model,
  hints: { ...model.hints, keepRows: true },
});

export const key = (columns: string) => `ENGINE_SORTING_KEY "${columns}"`;
export const engine = (name: string) => `ENGINE "${name}"`;
export const ttl = (days: number, column = "ts") => `ENGINE_TTL "${column} + toIntervalDay(${days})"`;
export const forward = (query: string) => `FORWARD_QUERY >\n    ${query}\n`;

export function plan(live: ResourceModel[], desired: ResourceModel[], more: Partial<PlanInput> = {}): Plan {
  return planProject({ live: projectOf(live), desired: projectOf(desired), ...more });
}

export function datasourceIn(result: Plan, name: string) {
  const part = result.datasources.find((candidate) => candidate.name === name);
  if (!part) throw new Error(`The plan has no datasource ${name}`);
  return part;
}

export function findingsIn(result: Plan) {
  const parts = [...result.datasources, ...result.pipes, ...result.connections, ...result.tokens];
  return [...parts.flatMap(({ findings }) => findings), ...result.findings];
}

/** `error TB204` for each finding. */
export const codesIn = (result: Plan) => findingsIn(result).map(({ severity, code }) => `${severity} ${code}`);

/** The messages of the findings with a code. */
export const said = (result: Plan, code: string) =>
  findingsIn(result)
    .flatMap((finding) => (finding.code === code ? finding.message : []))
    .join("\n");

const NO_NAMES = { created: [], changed: [], deleted: [] };

type Lists = "datasources" | "pipes" | "connections";

export function verdict(
  parts: Partial<Omit<ServerVerdict, Lists>> & { [List in Lists]?: Partial<ServerVerdict[List]> },
): ServerVerdict {
  return {
    ...{ accepted: true, movements: [], messages: [], ...parts },
    datasources: { ...NO_NAMES, ...parts.datasources },
    pipes: { ...NO_NAMES, ...parts.pipes },
    connections: { ...NO_NAMES, ...parts.connections },
  };
}
