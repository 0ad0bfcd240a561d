import { unquote } from "./quote";
import type { SqlToken } from "./tokenize";

export interface Span {
  readonly start: number;
  readonly end: number;
}

/** A name that stands for a table. The span covers `database.name`. */
export interface TableReference extends Span {
  readonly name: string;
  readonly database?: string;
  /** After FROM or JOIN, after IN, or as the first argument of `joinGet`. */
  readonly position: "from" | "in" | "argument";
  /** `x IN (name)`: a table if one has that name, and a column otherwise. */
  readonly ambiguous?: true;
  readonly alias?: string;
  /** `FINAL` and `SAMPLE`, which only a real table takes. */
  readonly modifiers?: Span;
}

/** A call such as `numbers(10)` in the place of a table. The span covers its name. */
export interface TableFunction extends Span {
  readonly name: string;
}

/** What one pair of brackets holds. */
interface Query {
  /** Its common table expressions. */
  readonly declared: Map<string, Query>;
  /** The first thing after its FROM. */
  first?: Query | Found | "function";
}

interface Found {
  readonly reference: TableReference;
  readonly level: Level;
}

/** The state of the scan at one level of brackets. */
interface Level {
  readonly outer?: Level;
  readonly query: Query;
  /** The name that these brackets define, which means the outer table inside them. */
  readonly defines?: string;
  readonly clause: "start" | "expression" | "with" | "recursive" | "from" | "other";
  readonly wantsTable: boolean;
}

const words = (list: string): ReadonlySet<string> => new Set(list.split(" "));
const CLAUSES = words("WHERE PREWHERE GROUP HAVING WINDOW QUALIFY ORDER LIMIT SETTINGS FORMAT UNION INTERSECT EXCEPT");
const NOT_ALIASES = words(
  "FINAL SAMPLE JOIN GLOBAL LOCAL ANY ALL ASOF SEMI ANTI ONLY INNER LEFT RIGHT FULL CROSS PASTE NATURAL ARRAY ON USING " +
    "OFFSET FETCH WITH INTO SELECT",
);
const QUERY_STARTS = words("SELECT WITH FROM EXPLAIN");
const NOT_TABLES_AFTER_IN = words("NULL TRUE FALSE SELECT WITH");
const CONSTANT_TABLE = /^\{\{\s*(?:table|TABLE|symbol)\(\s*(['"])(\w+)(?:\.(\w+))?\1\s*\)\s*\}\}$/;

const keyword = (token: SqlToken | undefined): string => (token?.kind === "word" ? token.text.toUpperCase() : "");
const isName = (token: SqlToken | undefined): token is SqlToken => token?.kind === "word" || token?.kind === "quoted";
const endOf = (token: SqlToken): number => token.start + token.text.length;

function qualified(first: string, second: string | undefined): { name: string; database?: string } {
  return second === undefined ? { name: first } : { name: second, database: first };
}

function declarationOf({ reference, level: innermost }: Found): Query | undefined {
  if (reference.database !== undefined) return undefined;
  for (let level: Level | undefined = innermost, hidden = false; level; level = level.outer) {
    const query = hidden ? undefined : level.query.declared.get(reference.name);
    if (query) return query;
    hidden = level.defines === reference.name;
  }
  return undefined;
}

function leftmostOf(root: Query): TableReference | undefined {
  const seen = new Set<Query>();
  for (let query = root; !seen.has(query) && typeof query.first === "object";) {
    seen.add(query);
    const { first } = query;
    const next = "reference" in first ? declarationOf(first) : first;
    if (next) query = next;
    else if ("reference" in first) return first.reference;
  }
  return undefined;
}

/** Finds the tables of a query in one pass over its significant tokens. */
export class TableScanner {
  private readonly found: Found[] = [];
  private readonly functions: TableFunction[] = [];
  private readonly branches: { before: Level; exhaustive: boolean }[] = [];
  private readonly root: Query = { declared: new Map() };
  private level: Level = { query: this.root, clause: "start", wantsTable: false };
  private at = 0;

  constructor(private readonly tokens: readonly SqlToken[]) {}

  scan(): { references: TableReference[]; functions: TableFunction[]; leftmost?: TableReference } {
    for (let token; (token = this.peek(0)); this.at++) this.read(token);
    const aliases = new Set(this.tokens.filter((_, at) => keyword(this.tokens[at - 1]) === "AS").map((t) => t.text));
    const references = this.found
      .filter((found) => !declarationOf(found))
      .map(({ reference }) => reference)
      .filter(({ name, database, position }) => position !== "in" || !aliases.has(database ?? name));
    return { references, functions: this.functions, leftmost: leftmostOf(this.root) };
  }

  private peek(offset: number): SqlToken | undefined {
    return this.tokens[this.at + offset];
  }

  private enter(clause: Level["clause"], wantsTable = false): void {
    this.level = { ...this.level, clause, wantsTable };
  }

  private read(token: SqlToken): void {
    const { clause, wantsTable, outer } = this.level;
    if (token.kind === "template") this.readTag(token);
    else if (token.text === "(" || token.text === "[") this.open();
    else if (token.text === ")" || token.text === "]") this.level = outer ?? this.level;
    else if (token.text === ",") this.enter(clause, clause === "from");
    else if (wantsTable && !(clause === "start" && QUERY_STARTS.has(keyword(token)))) this.readTable(token);
    else if (token.kind === "word" && this.peek(-1)?.text !== ".") this.readWord(keyword(token));
    else if (clause === "start") this.enter("expression");
  }

  private open(): void {
    const { clause, wantsTable, query: outer } = this.level;
    const query: Query = { declared: new Map() };
    const name = clause === "with" || clause === "recursive" ? this.declaredName() : undefined;
    if (name !== undefined) outer.declared.set(name, query);
    // A union may open with a bracketed query and have no FROM of its own.
    if (wantsTable || clause === "start") outer.first ??= query;
    this.enter(clause);
    const defines = clause === "with" ? name : undefined;
    this.level = { outer: this.level, query, defines, clause: "start", wantsTable };
  }

  /** The name before `[(columns)] AS [MATERIALIZED] (`. */
  private declaredName(): string | undefined {
    let back = keyword(this.peek(-1)) === "MATERIALIZED" ? -2 : -1;
    if (keyword(this.peek(back--)) !== "AS") return undefined;
    if (this.peek(back)?.text === ")") while (this.peek(back) && this.peek(back--)?.text !== "(");
    const name = this.peek(back);
    return isName(name) ? unquote(name.text) : undefined;
  }

  private readWord(word: string): void {
    const { clause, outer } = this.level;
    const previous = keyword(this.peek(-1));
    if (previous === "AS") return;
    // As in `substring((a) FROM 2)`.
    if (clause === "start" && word === "FROM" && previous === "" && this.at > 0 && this.peek(-1)?.text !== "(") return;
    if (word === "SELECT") this.enter("other");
    else if (word === "WITH" && clause !== "expression") {
      this.enter(keyword(this.peek(1)) === "RECURSIVE" ? "recursive" : "with");
    } else if (word === "FROM" && clause !== "expression") {
      if (previous !== "FILL" && previous !== "DISTINCT") this.enter("from", true);
    } else if (word === "JOIN" && clause !== "expression") {
      this.enter(previous === "ARRAY" ? "other" : "from", previous !== "ARRAY");
    } else if (word === "IN") this.readIn();
    else if (word === "JOINGET" || word === "JOINGETORNULL") this.readArgument();
    else if (clause === "from" && CLAUSES.has(word) && !(word === "FORMAT" && this.peek(1)?.text === "(")) {
      this.enter("other");
    } else if (!outer && this.at === 0 && (word === "DESCRIBE" || word === "DESC")) {
      if (keyword(this.peek(1)) === "TABLE") this.at++;
      this.enter("start", true);
    }
    if (this.level.clause === "start" && !this.level.wantsTable && outer && word !== "EXPLAIN")
      this.enter("expression");
  }

  /** Reads `name` or `database.name` at an offset, and tells how many tokens that is. */
  private nameAt(offset: number): (Span & { name: string; database?: string; length: number }) | undefined {
    const first = this.peek(offset);
    if (!isName(first)) return undefined;
    const second = this.peek(offset + 2);
    const last = this.peek(offset + 1)?.text === "." && isName(second) ? second : undefined;
    const names = qualified(unquote(first.text), last && unquote(last.text));
    return { ...names, start: first.start, end: endOf(last ?? first), length: last ? 3 : 1 };
  }

  private readTable(token: SqlToken): void {
    this.enter("from");
    const found = this.nameAt(0);
    if (!found) return;
    const { length, ...name } = found;
    this.at += length - 1;
    if (this.peek(1)?.text === "(") {
      this.functions.push({ name: name.name, start: token.start, end: name.end });
      this.level.query.first ??= "function";
    } else this.add({ ...name, position: "from", ...this.readAlias(), ...this.readModifiers() });
  }

  private readAlias(): { alias?: string } {
    const explicit = keyword(this.peek(1)) === "AS";
    const alias = this.peek(explicit ? 2 : 1);
    if (!isName(alias) || (!explicit && (CLAUSES.has(keyword(alias)) || NOT_ALIASES.has(keyword(alias))))) return {};
    this.at += explicit ? 2 : 1;
    return { alias: unquote(alias.text) };
  }

  private readModifiers(): { modifiers?: Span } {
    const first = this.peek(1);
    const isRatio = (token?: SqlToken): boolean =>
      token?.kind === "number" || token?.text === "/" || keyword(token) === "OFFSET";
    if (keyword(this.peek(1)) === "FINAL") this.at++;
    if (keyword(this.peek(1)) === "SAMPLE") for (this.at++; isRatio(this.peek(1));) this.at++;
    const last = this.peek(0);
    return first && last && last.start >= first.start ? { modifiers: { start: first.start, end: endOf(last) } } : {};
  }

  private readIn(): void {
    const bracketed = this.peek(1)?.text === "(";
    const offset = bracketed ? 2 : 1;
    const found = this.nameAt(offset);
    if (!found || NOT_TABLES_AFTER_IN.has(keyword(this.peek(offset)))) return;
    const { length, ...name } = found;
    const next = this.peek(offset + length)?.text ?? "";
    if (bracketed ? next !== ")" : ["(", "[", "."].includes(next)) return;
    // `position(needle IN haystack)` is a search in a string.
    if (keyword(this.peek(-3)) === "POSITION") return;
    this.add({ ...name, position: "in", ...(bracketed || name.database !== undefined ? { ambiguous: true } : {}) });
  }

  private readArgument(): void {
    const argument = this.peek(2);
    if (this.peek(1)?.text !== "(" || !argument || this.peek(3)?.text !== ",") return;
    if (argument.kind !== "string" && !isName(argument)) return;
    const [first = "", second] = unquote(argument.text).split(".");
    this.add({ ...qualified(first, second), start: argument.start, end: endOf(argument), position: "argument" });
  }

  /** Each branch of a template starts from the state before the first one. */
  private readTag(tag: SqlToken): void {
    if (tag.text.startsWith("{{")) return this.level.wantsTable ? this.readTableTag(tag) : undefined;
    const operator = /^\{%\s*(\w+)/.exec(tag.text)?.[1] ?? "";
    const branch = this.branches.at(-1);
    if (["if", "for", "while", "try"].includes(operator)) this.branches.push({ before: this.level, exhaustive: false });
    else if (branch && (operator === "elif" || operator === "else")) {
      this.level = branch.before;
      branch.exhaustive = operator === "else";
    } else if (branch && operator === "end") {
      this.branches.pop();
      const hasSibling = !branch.exhaustive && /^\{%\s*if\b/.test(this.peek(1)?.text ?? "");
      if (hasSibling && branch.before.wantsTable) this.level = branch.before;
    }
  }

  private readTableTag(tag: SqlToken): void {
    this.enter("from");
    const [, , first, second] = CONSTANT_TABLE.exec(tag.text) ?? [];
    if (first) this.add({ ...qualified(first, second), start: tag.start, end: endOf(tag), position: "from" });
  }

  private add(reference: TableReference): void {
    const found = { reference, level: this.level };
    this.found.push(found);
    if (reference.position === "from") this.level.query.first ??= found;
  }
}
