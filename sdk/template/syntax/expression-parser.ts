import { TEMPLATE_LIMITS } from "../limits";
import { fail } from "../template-error";
import type { Arguments, Arithmetic, Assignment, Comparison, Expression, Literal } from "./ast";
import { lexExpression, numberOf, type Token } from "./lex-expression";

const CONSTANTS = new Map<string, Literal>(Object.entries({ True: true, False: false, None: null }));
const KEYWORDS = new Set(
  (
    "and as assert async await break class continue def del elif else except finally for from global if import in is " +
    "lambda nonlocal not or pass raise return try while with yield"
  ).split(" "),
);
const ARITHMETIC: readonly Arithmetic[] = ["+", "-", "*", "/", "//", "%", "**"];
const NONE: Expression = { kind: "literal", value: null };
const END: Token = { kind: "end", text: "" };

/** Checks that something can be assigned to. */
function asTarget(target: Expression): Expression {
  if (target.kind === "tuple" || target.kind === "list") target.items.forEach(asTarget);
  else if (target.kind !== "name" && target.kind !== "index") fail("only a name can be assigned to", "syntax");
  return target;
}

/** A recursive-descent parser for the Python inside one tag. Its methods run from the loosest binding to the tightest. */
export class ExpressionParser {
  private readonly tokens: readonly Token[];
  private at = 0;

  constructor(
    source: string,
    private depth = 0,
  ) {
    this.tokens = lexExpression(source);
  }

  /** All of the tag, as one expression. */
  expression(): Expression {
    return this.finish(this.sequence(() => this.conditional()));
  }

  /** `a = b = value`, `a += value`, or a lone expression. */
  assignment(): Assignment {
    const targets: Expression[] = [];
    let expression = this.sequence(() => this.conditional());
    const operator = ARITHMETIC.find((candidate) => this.take(`${candidate}=`));
    if (operator) {
      const left = asTarget(expression);
      return { targets: [left], expression: { kind: "binary", operator, left, right: this.expression() } };
    }
    for (; this.take("="); expression = this.sequence(() => this.conditional())) targets.push(asTarget(expression));
    return this.finish({ targets, expression });
  }

  /** `a, b in items` */
  loopHead(): { target: Expression; expression: Expression } {
    return { target: this.loopTarget(), expression: this.expression() };
  }

  private peek(offset = 0): Token {
    return this.tokens[this.at + offset] ?? END;
  }

  private sees(text: string, offset = 0): boolean {
    const token = this.peek(offset);
    return token.text === text && (token.kind === "symbol" || token.kind === "name");
  }

  private take<T extends string>(...texts: T[]): T | undefined {
    const text = texts.find((candidate) => this.sees(candidate));
    if (text) this.at++;
    return text;
  }

  private unexpected(wanted: string): never {
    const { kind, text } = this.peek();
    const found = kind === "end" ? "the end of the tag" : JSON.stringify(text.slice(0, 40));
    return fail(`expected ${wanted}, found ${found}`, "syntax");
  }

  private expect(text: string): void {
    if (!this.take(text)) this.unexpected(`"${text}"`);
  }

  private finish<T>(result: T): T {
    return this.peek().kind === "end" ? result : this.unexpected("the end of the tag");
  }

  /** Every operator and bracket makes the tree deeper, and whatever reads the tree recurses. */
  private deepen(): void {
    const limit = TEMPLATE_LIMITS.expressionNesting;
    if (++this.depth > limit) fail(`an expression is nested more than ${limit} levels deep`, "limit");
  }

  private nested(parse: () => Expression): Expression {
    const { depth } = this;
    this.deepen();
    const expression = parse();
    this.depth = depth;
    return expression;
  }

  private loopTarget(): Expression {
    const target = asTarget(this.sequence(() => this.nested(() => this.postfix())));
    this.expect("in");
    return target;
  }

  private sequence(item: () => Expression): Expression {
    const first = item();
    if (!this.sees(",")) return first;
    const items = [first];
    while (this.take(",") && this.peek().kind !== "end" && !this.sees("=") && !this.sees("in")) items.push(item());
    return { kind: "tuple", items };
  }

  private conditional(): Expression {
    return this.nested(() => {
      const yes = this.logical("or");
      if (!this.take("if")) return yes;
      const test = this.logical("or");
      this.expect("else");
      return { kind: "conditional", test, yes, no: this.conditional() };
    });
  }

  private logical(kind: "or" | "and"): Expression {
    const operand = (): Expression => (kind === "or" ? this.logical("and") : this.negation());
    const first = operand();
    const items = [first];
    while (this.take(kind)) items.push(operand());
    return items.length === 1 ? first : { kind, items };
  }

  private negation(): Expression {
    if (this.take("not")) return { kind: "unary", operator: "not", operand: this.nested(() => this.negation()) };
    const first = this.chain(["+", "-"]);
    const rest: (readonly [Comparison, Expression])[] = [];
    for (let operator; (operator = this.comparison());) rest.push([operator, this.chain(["+", "-"])]);
    return rest.length === 0 ? first : { kind: "compare", first, rest };
  }

  private comparison(): Comparison | undefined {
    if (this.take("is")) return this.take("not") ? "is not" : "is";
    if (!this.take("not")) return this.take("==", "!=", "<", "<=", ">", ">=", "in");
    this.expect("in");
    return "not in";
  }

  private chain(operators: Arithmetic[]): Expression {
    const operand = (): Expression => (operators.includes("+") ? this.chain(["*", "/", "//", "%"]) : this.signed());
    const { depth } = this;
    let left = operand();
    for (let operator; (operator = this.take(...operators)); this.deepen()) {
      left = { kind: "binary", operator, left, right: operand() };
    }
    this.depth = depth;
    return left;
  }

  private signed(): Expression {
    const operator = this.take("-", "+");
    if (operator) return { kind: "unary", operator, operand: this.nested(() => this.signed()) };
    const left = this.postfix();
    return this.take("**") ? { kind: "binary", operator: "**", left, right: this.nested(() => this.signed()) } : left;
  }

  private postfix(): Expression {
    const { depth } = this;
    let target = this.atom();
    for (let mark; (mark = this.take("(", "[", ".")); this.deepen()) {
      if (mark === ".") target = { kind: "attribute", target, name: this.name() };
      else if (mark === "[") target = this.subscript(target);
      else if (target.kind === "name") target = { kind: "call", name: target.name, ...this.arguments() };
      else if (target.kind === "attribute") target = { ...target, kind: "method", ...this.arguments() };
      else fail("only a function or a method can be called", "syntax");
    }
    this.depth = depth;
    return target;
  }

  private subscript(target: Expression): Expression {
    const bound = (): Expression => (this.sees(":") || this.sees("]") ? NONE : this.conditional());
    const index = this.sees(":") ? NONE : this.conditional();
    const bounds = [index];
    while (bounds.length < 3 && this.take(":")) bounds.push(bound());
    this.expect("]");
    return bounds.length === 1 ? { kind: "index", target, index } : { kind: "slice", target, bounds };
  }

  private arguments(): Arguments {
    const args: Expression[] = [];
    const keywords = new Map<string, Expression>();
    this.separated(")", () => {
      if (this.sees("=", 1)) {
        const name = this.name();
        if (keywords.has(name)) fail(`the argument ${name} is given twice`, "syntax");
        this.expect("=");
        keywords.set(name, this.conditional());
      } else {
        if (keywords.size > 0) fail("an argument without a name follows one with a name", "syntax");
        args.push(this.element());
      }
    });
    return { args, keywords };
  }

  private separated(closer: string, item: () => unknown): void {
    while (!this.take(closer)) {
      item();
      if (!this.take(",") && !this.sees(closer)) this.unexpected(`"," or "${closer}"`);
    }
  }

  /** An item in brackets, which may turn out to be a comprehension. */
  private element(): Expression {
    const element = this.conditional();
    if (!this.take("for")) return element;
    return this.nested(() => {
      const [target, source] = [this.loopTarget(), this.logical("or")];
      return { kind: "comprehension", element, target, source, condition: this.take("if") && this.logical("or") };
    });
  }

  private name(): string {
    const { kind, text } = this.peek();
    if (kind !== "name") this.unexpected("a value");
    if (KEYWORDS.has(text) || /^__.+__$/.test(text))
      fail(`"${text}" is a reserved word and cannot be a name`, "syntax");
    this.at++;
    return text;
  }

  private atom(): Expression {
    const { kind, text } = this.peek();
    if (kind === "string" || kind === "format") return this.strings();
    if (this.take("{")) return this.braces();
    const bracket = this.take("(", "[");
    if (bracket) return this.brackets(bracket === "(" ? ")" : "]");
    const value = kind === "number" ? numberOf(text) : CONSTANTS.get(text);
    if (value === undefined) return { kind: "name", name: this.name() };
    this.at++;
    return { kind: "literal", value };
  }

  private brackets(closer: ")" | "]"): Expression {
    const items: Expression[] = [];
    this.separated(closer, () => items.push(this.element()));
    const only = items.length === 1 && !this.sees(",", -2) ? items[0] : undefined;
    if (only && (closer === ")" || only.kind === "comprehension")) return only;
    return { kind: closer === ")" ? "tuple" : "list", items };
  }

  private braces(): Expression {
    const items: Expression[] = [];
    const entries: (readonly [Expression, Expression])[] = [];
    this.separated("}", () => {
      const key = this.conditional();
      return this.take(":") ? entries.push([key, this.conditional()]) : items.push(key);
    });
    if (items.length > 0 && entries.length > 0) fail("every key of a dict needs a value", "syntax");
    return items.length > 0 ? { kind: "set", items } : { kind: "dict", entries };
  }

  /** Adjacent strings are one string, and an f-string holds expressions. */
  private strings(): Expression {
    const items: Expression[] = [];
    let value = "";
    for (let token; (token = this.peek()).kind === "string" || token.kind === "format"; this.at++) {
      for (const [at, part] of (token.kind === "format"
        ? token.text.split(/(\{\{|\}\}|\{[^{}]*\})/)
        : [token.text]
      ).entries()) {
        if (at % 2 === 0) value += part;
        else if (part === "{{" || part === "}}") value += part.charAt(0);
        else {
          items.push({ kind: "literal", value }, new ExpressionParser(part.slice(1, -1), this.depth).expression());
          value = "";
        }
      }
    }
    return items.length === 0
      ? { kind: "literal", value }
      : { kind: "format", items: [...items, { kind: "literal", value }] };
  }
}
