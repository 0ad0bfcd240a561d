import { tableColumns } from "../../../sdk/schema/kafka-columns";
import type { DatasourceModel, NodeModel, PipeModel, ResourceModel } from "../../../sdk/schema/model";
import { connectionOf } from "../../../sdk/schema/project-model";
import { unquote } from "../../../sdk/schema/sql/quote";
import { fullName, nodeNamed, nodeReferences, tableFunctions } from "../../../sdk/schema/sql/table-references";
import { significantTokens, type SqlToken } from "../../../sdk/schema/sql/tokenize";
import { finding } from "../codes";
import { actionOf, isForeign, type Context } from "../context";
import { targetOf } from "../lineage";
import type { Finding } from "../plan-types";
import { isKeyword } from "../sql/canonical-sql";
import { namesIn } from "../sql/column-names";
import { parseSelectList } from "../sql/select-list";
import { wordsOf } from "../tables/downstream";
import { listed } from "../words";

const DATE_PARTS = /^(year|quarter|month|week|day|hour|minute|second)$/i;

function ownerNote(context: Context, resource: ResourceModel, fix: string): string {
  return isForeign(context, resource) ? `${resource.name} belongs to someone else, who has to change it first.` : fix;
}

/** The error for using a datasource, a pipe or a connection that this plan removes. */
export function removedDependencies(context: Context, resource: ResourceModel): Finding[] {
  const { after, actions } = context;
  const reads = resource.kind === "pipe" && context.affected.has(resource.name) ? after.dependencies(resource) : [];
  const tables = [...reads, resource.kind === "pipe" ? targetOf(resource) : undefined].filter(
    (name) => name && !after.has(name),
  );
  const keys = [
    ...tables.flatMap((name) => [`${name}.datasource`, `${name}.pipe`]),
    `${connectionOf(resource)}.connection`,
  ];
  const removed = keys.filter((key) => actions.get(key) === "delete");
  if (removed.length === 0) return [];
  const fix = ownerNote(context, resource, "Change or remove it in the same update.");
  return [
    finding(
      "error",
      "dependencyRemoved",
      `${resource.name} still uses ${listed(removed)}, which this plan removes. ${fix}`,
    ),
  ];
}

/** How a name is used at one place: read as a column, given to something, or neither. */
function usageAt(tokens: readonly SqlToken[], at: number, columns: ReadonlySet<string>): "read" | "defined" | "other" {
  const [previous, next] = [tokens[at - 1], tokens[at + 1]?.text ?? ""];
  if (next === "(" || next === "." || previous?.text === "::") return "other";
  if (previous?.text === ".") return columns.has(unquote(tokens[at - 2]?.text ?? "")) ? "other" : "read";
  if (DATE_PARTS.test(tokens[at]?.text ?? "") && previous?.text === "(") return "other";
  const afterOperand =
    previous && (previous.kind === "symbol" ? ")]".includes(previous.text) : !isKeyword(previous.text));
  const isLambda =
    next === "->" ||
    tokens.slice(at + 1, at + 6).some(({ text }, i, rest) => text === ")" && rest[i + 1]?.text === "->");
  const isTable = /^(FROM|JOIN)$/i.test(previous?.text ?? "") || (/^AS$/i.test(next) && tokens[at + 2]?.text === "(");
  const isAlias = /^(AS|END)$/i.test(previous?.text ?? "") || (afterOperand && !previous.text.startsWith("{%"));
  return isAlias || isLambda || isTable ? "defined" : "read";
}

/** Whether these nodes read a name that they do not define. `lower(a) AS a` defines it, and still needs the column. */
function needsColumn(nodes: readonly NodeModel[], name: string, columns: ReadonlySet<string>): boolean {
  const usages = nodes.flatMap(({ sql, template }) => {
    const tokens = significantTokens(sql, { template });
    return tokens.flatMap(({ kind, text }, at) =>
      kind !== "string" && unquote(text) === name ? [usageAt(tokens, at, columns)] : [],
    );
  });
  const items = nodes.flatMap(({ sql }) => parseSelectList(sql)?.items ?? []);
  const reworked = items.filter(
    (item) => item.kind === "column" && item.name === name && item.sql !== name && namesIn(item.sql).includes(name),
  );
  return usages.includes("read") && usages.filter((usage) => usage === "defined").length <= reworked.length;
}

/** Whether a pipe, or one of its nodes alone, reads a name that none of its tables has any more. */
function surelyReads({ after }: Context, pipe: PipeModel, source: DatasourceModel, name: string): boolean {
  if (!wordsOf(pipe).has(name) || isKeyword(name) || after.has(name)) return false;
  const columnsOf = (datasource: DatasourceModel): Set<string> =>
    new Set(tableColumns(datasource).map((column) => column.name));
  const lacks = (table: string): boolean => {
    const datasource = after.datasources.get(table);
    return datasource !== undefined && !columnsOf(datasource).has(name);
  };
  const breaks = (nodes: readonly NodeModel[], tables: readonly string[]): boolean =>
    tables.includes(source.name) &&
    tables.every(lacks) &&
    !nodes.some(({ sql, template }) => tableFunctions(sql, { template }).length > 0) &&
    needsColumn(nodes, name, columnsOf(source));
  const isAlone = (node: NodeModel): boolean =>
    !nodeReferences(node).some((table) => nodeNamed(pipe, node, fullName(table)));
  return (
    breaks(pipe.nodes, after.dependencies(pipe)) ||
    pipe.nodes.filter(isAlone).some((node) => breaks([node], nodeReferences(node).map(fullName)))
  );
}

/** The error for reading a column that this plan drops or renames. It speaks only when it is sure. */
export function removedColumns(context: Context, pipe: PipeModel): Finding[] {
  const { before, after } = context;
  const tables = context.affected.has(pipe.name) ? after.dependencies(pipe) : [];
  const gone = tables.flatMap((table) => {
    const [live, desired] = [before.datasources.get(table), after.datasources.get(table)];
    if (!live || !desired || actionOf(context, desired) !== "update") return [];
    const names = tableColumns(live).map(({ name }) => name);
    return names.filter((name) => surelyReads(context, pipe, desired, name)).map((name) => `${table}.${name}`);
  });
  if (gone.length === 0) return [];
  const fix = ownerNote(context, pipe, "Change its SQL in the same update.");
  return [
    finding(
      "error",
      "readsRemovedColumn",
      `${pipe.name} reads ${listed(gone)}, which this plan drops or renames. ${fix}`,
    ),
  ];
}
