import { tableColumns } from "../../../sdk/schema/kafka-columns";
import type { NodeModel, PipeModel } from "../../../sdk/schema/model";
import { outputNodeOf } from "../../../sdk/schema/project-model";
import { unquote } from "../../../sdk/schema/sql/quote";
import { nodeNamed } from "../../../sdk/schema/sql/table-references";
import { renderTemplate, TemplateError } from "../../../sdk/template";
import type { Lineage } from "../lineage";
import { canonicalSql } from "../sql/canonical-sql";
import { parseSelectList, type Chunk, type SelectList } from "../sql/select-list";

type Names = readonly string[] | undefined;
type Resolve = (table: string) => Names;

const MAX_DEPTH = 64;
const FROM_ENDS = /^(WHERE|PREWHERE|GROUP|HAVING|ORDER|LIMIT|UNION|SETTINGS)$/i;

/** Resolves the names that a WITH clause defines, and the others as before. */
function withCommonTables(clause: readonly Chunk[], outer: Resolve, depth: number): Resolve {
  return (table) => {
    const at = clause.findIndex(
      ({ text }, index) => unquote(text) === table && /^AS$/i.test(clause[index + 1]?.text ?? ""),
    );
    const body = at < 0 ? undefined : clause[at + 2]?.inside;
    return body === undefined
      ? outer(table)
      : columnsOf(body, withCommonTables(clause.slice(0, at), outer, depth), depth + 1);
  };
}

/** What `*` stands for. With a join that depends on types and settings, so it is left to ClickHouse. */
function starOf({ before, after }: SelectList, outer: Resolve, depth: number): Names {
  const end = after.findIndex(({ text }) => FROM_ENDS.test(text));
  const [from, table, ...rest] = end < 0 ? after : after.slice(0, end);
  const isAlone = !rest.some(({ text, inside }) => /^(JOIN|,|\.)$/i.test(text) || inside !== undefined);
  if (from?.text.toUpperCase() !== "FROM" || !table || !isAlone) return undefined;
  const resolve = withCommonTables(before, outer, depth);
  return table.inside === undefined ? resolve(unquote(table.text)) : columnsOf(table.inside, resolve, depth + 1);
}

function columnsOf(sql: string, resolve: Resolve, depth: number): Names {
  const list = depth > MAX_DEPTH ? undefined : parseSelectList(sql);
  if (!list) return undefined;
  const star = list.items.some(({ kind }) => kind === "star") ? starOf(list, resolve, depth) : [];
  if (!star || list.items.some(({ kind }) => kind === "opaque")) return undefined;
  const names = list.items.flatMap((item) => {
    if (item.kind === "star") return star.filter((name) => !item.except.includes(name));
    return item.kind === "column" ? [item.name ?? canonicalSql(item.sql).replace(/ ?([()]) ?/g, "$1")] : [];
  });
  return [...new Set(names)];
}

function sqlOf({ sql, template }: NodeModel, standIns: true | "all"): string {
  try {
    return template ? renderTemplate(sql, { standIns }) : sql;
  } catch (error) {
    if (error instanceof TemplateError) return "";
    throw error;
  }
}

/**
 * The names of a pipe's columns, read from its select lists. Undefined where only ClickHouse can tell.
 *
 * @param standIns `"all"` takes every parameter as defined, rather than none.
 */
export function outputColumns(lineage: Lineage, pipe: PipeModel, standIns: true | "all" = true): Names {
  const ofNode = (owner: PipeModel, node: NodeModel | undefined, depth: number): Names => {
    const resolve: Resolve = (table) => {
      const sibling = nodeNamed(owner, node, table);
      const other = sibling ? owner : lineage.pipes.get(table);
      if (other) return ofNode(other, sibling ?? outputNodeOf(other), depth + 1);
      const datasource = lineage.datasources.get(table);
      return datasource && tableColumns(datasource).map(({ name }) => name);
    };
    return node && columnsOf(sqlOf(node, standIns), resolve, depth);
  };
  return ofNode(pipe, outputNodeOf(pipe), 0);
}
