import { unquote } from "../../../sdk/schema/sql/quote";
import { significantTokens, type SqlToken } from "../../../sdk/schema/sql/tokenize";
import { intervalAt, intervalFunction } from "./interval";
import { typeSpelling } from "./type-spelling";

/** A scalar expression. Operators are the functions that ClickHouse turns them into: `a + b` is `plus(a, b)`. */
export type Expression =
  | { readonly kind: "name"; readonly name: string }
  | { readonly kind: "string"; readonly value: string }
  /** A number, `NULL`, `TRUE` or `FALSE`. */
  | { readonly kind: "constant"; readonly text: string }
  | { readonly kind: "call"; readonly name: string; readonly args: readonly Expression[] };

/** From the loosest binding to the tightest. */
const LEVELS: readonly Readonly<Record<string, string>>[] = [
  { OR: "or" },
  { AND: "and" },
  {
    ...{ "=": "equals", "==": "equals", "!=": "notEquals", "<>": "notEquals", IN: "in", LIKE: "like" },
    ...{ "<": "less", "<=": "lessOrEquals", ">": "greater", ">=": "greaterOrEquals", ILIKE: "ilike" },
  },
  { "||": "concat" },
  { "+": "plus", "-": "minus" },
  { "*": "multiply", "/": "divide", "%": "modulo" },
];
const COMPARISON_LEVEL = 2;
/** After one of these, `interval` is a column. */
const OPERATOR_WORDS = new Set([...LEVELS.flatMap(Object.keys), "AS", "IS", "NOT"]);
const CONSTANTS = new Set(["NULL", "TRUE", "FALSE"]);
const MAX_TOKENS = 2000;

/** Functions that ClickHouse accepts in any case, and writes back in lower case. */
const ANY_CASE = new Set(
  "cast now now64 today if coalesce ifnull nullif lower upper length concat substring abs round floor ceil greatest least isnull isnotnull".split(
    " ",
  ),
);

class Unreadable extends Error {}

function call(name: string, ...args: Expression[]): Expression {
  const folded = ANY_CASE.has(name.toLowerCase()) ? name.toLowerCase() : name;
  const [value, type] = args;
  if (folded !== "cast" || value === undefined || type?.kind !== "string") return { kind: "call", name: folded, args };
  return { kind: "call", name: folded, args: [value, { kind: "string", value: typeSpelling(type.value) }] };
}

class Parser {
  private at = 0;

  constructor(private readonly tokens: readonly SqlToken[]) {}

  whole(): Expression {
    const expression = this.binary(0);
    if (this.at < this.tokens.length) throw new Unreadable();
    return expression;
  }

  private peek(ahead = 0): string {
    return this.tokens[this.at + ahead]?.text.toUpperCase() ?? "";
  }

  private take(...texts: string[]): boolean {
    const found = texts.every((text, ahead) => this.peek(ahead) === text);
    if (found) this.at += texts.length;
    return found;
  }

  private binary(level: number): Expression {
    const operators = LEVELS[level];
    if (operators === undefined) return this.take("-") ? call("negate", this.binary(level)) : this.postfix();
    const compares = level === COMPARISON_LEVEL;
    if (compares && this.take("NOT")) return call("not", this.binary(level));
    for (let left = this.binary(level + 1); ;) {
      const negated = compares && this.peek() === "NOT" && this.peek(1) in operators && this.take("NOT");
      const name = operators[this.peek()];
      if (name !== undefined) {
        this.at++;
        left = call(name, left, this.binary(level + 1));
        if (negated) left = call("not", left);
      } else if (compares && this.take("IS", "NULL")) left = call("isNull", left);
      else if (compares && this.take("IS", "NOT", "NULL")) left = call("isNotNull", left);
      else return left;
    }
  }

  private postfix(): Expression {
    for (let value = this.primary(); ;) {
      if (this.take("::")) value = call("cast", value, this.type());
      else if (this.take("[")) value = call("arrayElement", value, ...this.list("]"));
      else if (this.take(".")) value = call("tupleElement", value, this.primary());
      else return value;
    }
  }

  private type(): Expression {
    const from = this.at++;
    for (let depth = 0; depth > 0 || (this.at === from + 1 && this.peek() === "("); this.at++) {
      if (this.peek() === "") throw new Unreadable();
      depth += Number(this.peek() === "(") - Number(this.peek() === ")");
    }
    const texts = this.tokens.slice(from, this.at).map((token) => token.text);
    return { kind: "string", value: texts.join(" ") };
  }

  private list(closer: string): Expression[] {
    const items: Expression[] = [];
    while (!this.take(closer)) {
      if (items.length > 0 && this.take("AS")) items.push(this.type());
      else if (items.length === 0 || this.take(",")) items.push(this.binary(0));
      else throw new Unreadable();
    }
    return items;
  }

  private primary(): Expression {
    const interval = intervalAt(this.tokens, this.at);
    if (interval) {
      this.at += interval.length;
      return call(interval.function, { kind: "constant", text: interval.count });
    }
    if (this.peek() === "INTERVAL" && /^[\w`"(]/.test(this.peek(1)) && !OPERATOR_WORDS.has(this.peek(1))) {
      return this.computedInterval();
    }
    if (this.take("[")) return call("array", ...this.list("]"));
    if (this.take("(")) {
      const items = this.list(")");
      return items.length === 1 && items[0] ? items[0] : call("tuple", ...items);
    }
    const { kind, text } = this.tokens[this.at++] ?? { kind: "symbol", text: "" };
    if (kind === "string") return { kind: "string", value: unquote(text) };
    if (kind === "number") return { kind: "constant", text: text.replace(/(\.\d*?)0+$/, "$1") };
    if (kind !== "word" && kind !== "quoted") throw new Unreadable();
    if (this.take("(")) return call(text, ...this.list(")"));
    if (CONSTANTS.has(text.toUpperCase())) return { kind: "constant", text: text.toUpperCase() };
    return { kind: "name", name: this.dotted(unquote(text)) };
  }

  /** `INTERVAL retention_days DAY` */
  private computedInterval(): Expression {
    this.at++;
    const count = this.binary(COMPARISON_LEVEL + 1);
    const name = intervalFunction(this.tokens[this.at++]?.text);
    if (name === undefined) throw new Unreadable();
    return call(name, count);
  }

  private dotted(name: string): string {
    const part = this.tokens[this.at + 1];
    if (this.peek() !== "." || (part?.kind !== "word" && part?.kind !== "quoted")) return name;
    this.at += 2;
    return this.dotted(`${name}.${unquote(part.text)}`);
  }
}

/** The tree of an expression, or undefined for syntax beyond calls and operators (`CASE`, lambdas, subqueries). */
export function parseExpression(sql: string): Expression | undefined {
  const tokens = significantTokens(sql);
  try {
    return tokens.length > MAX_TOKENS ? undefined : new Parser(tokens).whole();
  } catch (error) {
    if (error instanceof Unreadable) return undefined;
    throw error;
  }
}
