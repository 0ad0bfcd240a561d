import type { NodeModel } from "../../schema/model";
import { tokenize } from "../../schema/sql/tokenize";
import type { Place, Report } from "../syntax/source";

const CONDITION = /\{%\s*(?:if|elif)\b[^]*?(?:%\}|$)/g;
const CONDITION_PART = /'(?:[^'\\]|\\[^])*'?|"(?:[^"\\]|\\[^])*"?|[=!<>:]=|[()=]/g;

/** Outside a string or a comment, a tag is not SQL, so it can only have been meant as a template. */
function hasTag(sql: string): boolean {
  return /\{[{%]/.test(sql) && tokenize(sql, { template: true }).some(({ kind }) => kind === "template");
}

/** Inside brackets `=` names an argument. */
function withComparisons(condition: string): string {
  let depth = 0;
  return condition.replace(CONDITION_PART, (part) => {
    depth += part === "(" ? 1 : part === ")" ? -1 : 0;
    return part === "=" && depth === 0 ? "==" : part;
  });
}

/** Mends two slips that examples in Tinybird's documentation have: no `%` before a template, and `=` for `==`. */
export function convertTemplate(node: NodeModel, place: Place, convert: Report): NodeModel {
  const template = node.template || hasTag(node.sql);
  const sql = template ? node.sql.replace(CONDITION, withComparisons) : node.sql;
  if (template !== node.template)
    convert(place, `Node "${node.name}" has template tags, so "%" was put before its SQL.`);
  if (sql !== node.sql) convert(place, `In node "${node.name}", "=" in an {% if %} became "==".`);
  return template === node.template && sql === node.sql ? node : Object.freeze({ ...node, sql, template });
}
