import { tokenize } from "../../../sdk/schema/sql/tokenize";
import { guardFragment } from "../../query/guard";

/** A piece of a table's definition, without comments and safe to paste into a statement. */
export function fragment(text: string): string {
  const tokens = tokenize(text).map((token) => (token.kind === "comment" ? " " : token.text));
  const sql = tokens.join("").trim();
  guardFragment(sql);
  return sql;
}
