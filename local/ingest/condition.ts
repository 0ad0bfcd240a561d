import { significantTokens } from "../../sdk/schema/sql/tokenize";
import { HttpError } from "../http/http-error";
import { prepareSql } from "../query/prepare";
import type { Catalog } from "../workspace/catalog";
import type { Workspace } from "../workspace/workspace";

/** Whether the text stays inside the brackets that it will be put in. */
function isEnclosed(condition: string): boolean {
  const tokens = significantTokens(`(${condition}\n)`);
  let depth = 0;
  return tokens.every(({ text }, index) => {
    depth += text === "(" ? 1 : text === ")" ? -1 : 0;
    return text !== ";" && (depth === 0) === (index === tokens.length - 1);
  });
}

/** A `delete_condition` or `replace_condition` as one expression in brackets. Its subqueries are checked as any query is. */
export async function compileCondition(workspace: Workspace, catalog: Catalog, condition: string): Promise<string> {
  if (!isEnclosed(condition)) throw new HttpError(400, `The condition must be one SQL expression: ${condition}`);
  const sql = await prepareSql(workspace, catalog, `SELECT (${condition}\n)`);
  return sql.slice(sql.indexOf("("));
}
