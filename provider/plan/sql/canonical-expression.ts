import { quoteString } from "../../../sdk/schema/sql/quote";
import { significantTokens, splitTopLevel } from "../../../sdk/schema/sql/tokenize";
import { canonicalSql, identifier } from "./canonical-sql";
import { parseExpression, type Expression } from "./expression";

/** Text that is equal for equal trees. */
export function printExpression(expression: Expression): string {
  if (expression.kind === "name") return identifier(expression.name);
  if (expression.kind === "string") return quoteString(expression.value);
  if (expression.kind === "constant") return expression.text;
  return `${expression.name}(${expression.args.map(printExpression).join(", ")})`;
}

/** An expression without its spelling. It is for comparing, not for running. */
export function canonicalExpression(sql: string): string {
  const expression = parseExpression(sql);
  return expression ? printExpression(expression) : canonicalSql(sql);
}

function insideTuple(sql: string): string | undefined {
  const inside = /^(?:tuple\s*)?\(([^]*)\)$/i.exec(sql)?.[1];
  let depth = 0;
  // In `(a) + (b)` the first bracket closes early.
  const closesEarly = significantTokens(inside ?? "").some(
    ({ text }) => (depth += Number(text === "(") - Number(text === ")")) < 0,
  );
  return closesEarly ? undefined : inside;
}

/** The expressions of a key as written: `a, b`, `(a, b)` and `tuple(a, b)` give the same, and `tuple()` none. */
export function keyParts(key: string | undefined): string[] {
  const parts = splitTopLevel(key ?? "");
  const inside = parts.length === 1 ? insideTuple(parts[0] ?? "") : undefined;
  return inside === undefined ? parts : keyParts(inside);
}

/** A key without its spelling. Empty when there is none. */
export function canonicalKey(key: string | undefined): string {
  return keyParts(key).map(canonicalExpression).join(", ");
}
