import { TEMPLATE_LIMITS } from "../limits";
import { fail, located } from "../template-error";
import type { Chunk, Section, Template } from "./ast";
import { ExpressionParser } from "./expression-parser";
import { boundNames } from "./walk";

type Keyword = Section["keyword"];
type OpenSection = Section & { readonly body: Chunk[] };

interface OpenBlock {
  readonly start: number;
  readonly sections: [OpenSection, ...OpenSection[]];
}

const CLOSERS = new Map(Object.entries({ "{{": "}}", "{%": "%}", "{#": "#}" }));
const OPENERS: readonly Keyword[] = ["if", "for", "while", "try"];
/** The sections that each later section may follow. */
const FOLLOWS: readonly (readonly [Keyword, readonly Keyword[]])[] = [
  ["elif", ["if", "elif"]],
  ["else", ["if", "elif", "for", "while", "except"]],
  ["except", ["try", "except"]],
  ["finally", ["try", "except", "else"]],
];
const FORBIDDEN = new Set(["apply", "autoescape", "block", "extends", "from", "import", "include", "module", "raw"]);
const CACHED_CHARACTERS = 8_000_000;

function unknownTag(operator: string): never {
  if (FORBIDDEN.has(operator)) fail(`{% ${operator} %} is forbidden in SQL templates`, "syntax");
  const glued = /^(?:if|elif|for|while|set)\b/.exec(operator)?.[0];
  const hint = operator.startsWith("end")
    ? "every block closes with {% end %}"
    : glued
      ? `put a space after "${glued}"`
      : "use if, elif, else, for, set or end";
  return fail(`unknown tag ${JSON.stringify(operator.slice(0, 40))}: ${hint}`, "syntax");
}

class TemplateParser {
  private readonly body: Chunk[] = [];
  private readonly locals = new Set<string>();
  private readonly open: OpenBlock[] = [];
  private whitespace = "all";
  private at = 0;
  private line = 1;

  constructor(private readonly source: string) {}

  parse(): Template {
    // Of three or more braces, the last two open the tag.
    const openers = /\{\{(?!\{)|\{%|\{#/g;
    for (let match; (match = openers.exec(this.source)); openers.lastIndex = this.at) {
      this.addText(this.advance(match.index));
      const [opener] = match;
      located({ line: this.line }, () => this.readTag(opener));
    }
    this.addText(this.advance(this.source.length));
    const unclosed = this.open.at(-1)?.sections[0];
    if (unclosed) located({ line: unclosed.line }, () => fail(`{% ${unclosed.keyword} %} has no {% end %}`, "syntax"));
    return { body: this.body, locals: this.locals };
  }

  private advance(to: number): string {
    const text = this.source.slice(this.at, to);
    for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) this.line++;
    this.at = to;
    return text;
  }

  private add(chunk: Chunk): void {
    (this.open.at(-1)?.sections.at(-1)?.body ?? this.body).push(chunk);
  }

  private addText(text: string): void {
    const squeeze = (run: string): string => (this.whitespace === "single" && run.includes("\n") ? "\n" : " ");
    if (text) this.add({ kind: "text", text: this.whitespace === "all" ? text : text.replace(/\s+/g, squeeze) });
  }

  private readTag(opener: string): void {
    const { at: start, line } = this;
    if (this.source[start + 2] === "!") return this.addText(this.advance(start + 3).slice(0, 2));
    const closer = CLOSERS.get(opener) ?? "";
    const close = this.source.indexOf(closer, start + 2);
    if (close < 0) fail(`${opener} has no ${closer}. For a literal ${opener}, write ${opener}!`, "syntax");
    const source = this.advance(close + 2)
      .slice(2, -2)
      .trim();
    if (opener === "{#") return;
    if (!source) fail(`${opener} ${closer} is empty`, "syntax");
    if (opener === "{{") {
      return this.add({
        kind: "output",
        line,
        source,
        expression: new ExpressionParser(source).expression(),
      });
    }
    const [operator = ""] = source.split(" ", 1);
    this.readStatement(operator, source.slice(operator.length), start, line);
  }

  private readStatement(operator: string, rest: string, start: number, line: number): void {
    const opening = OPENERS.find((keyword) => keyword === operator);
    const later = FOLLOWS.find(([keyword]) => keyword === operator);
    if (opening) this.openBlock(start, this.section(opening, rest, line));
    else if (later) this.continueBlock(this.section(later[0], rest, line), later[1]);
    else if (operator === "end") this.closeBlock();
    else if (operator === "set") {
      const assignment = new ExpressionParser(rest).assignment();
      for (const name of assignment.targets.flatMap(boundNames)) this.locals.add(name);
      this.add({ kind: "set", line, ...assignment });
    } else if (operator === "break" || operator === "continue") {
      const inLoop = this.open.some(({ sections }) => /^(for|while)$/.test(sections.at(-1)?.keyword ?? ""));
      this.add(inLoop ? { kind: operator } : fail(`{% ${operator} %} is outside any loop`, "syntax"));
    } else if (operator === "whitespace") {
      this.whitespace = rest.trim();
      if (!/^(all|single|oneline)$/.test(this.whitespace)) fail("whitespace is all, single or oneline", "syntax");
    } else if (operator !== "comment") unknownTag(operator);
  }

  private section(keyword: Keyword, rest: string, line: number): OpenSection {
    const section = { keyword, line, body: [] };
    if (keyword === "if" || keyword === "elif" || keyword === "while") {
      return { ...section, expression: new ExpressionParser(rest).expression() };
    }
    if (keyword === "for") {
      const head = new ExpressionParser(rest).loopHead();
      for (const name of boundNames(head.target)) this.locals.add(name);
      return { ...section, ...head };
    }
    if (keyword !== "except" && rest.trim()) {
      fail(
        `{% ${keyword} %} takes nothing after it${keyword === "else" ? ": for a condition, use elif" : ""}`,
        "syntax",
      );
    }
    return section;
  }

  private openBlock(start: number, section: OpenSection): void {
    const limit = TEMPLATE_LIMITS.blockNesting;
    if (this.open.push({ start, sections: [section] }) > limit)
      fail(`blocks are nested more than ${limit} deep`, "limit");
  }

  private continueBlock(section: OpenSection, follows: readonly Keyword[]): void {
    const sections = this.open.at(-1)?.sections;
    const last = sections?.at(-1)?.keyword;
    if (!sections || !last) fail(`{% ${section.keyword} %} is outside any block`, "syntax");
    if (!follows.includes(last) || (section.keyword === "finally" && sections[0].keyword !== "try")) {
      fail(`{% ${section.keyword} %} cannot follow {% ${last} %}`, "syntax");
    }
    sections.push(section);
  }

  private closeBlock(): void {
    const block = this.open.pop() ?? fail("{% end %} has no block to close", "syntax");
    this.add({ kind: "block", ...block, end: this.at });
  }
}

const cache = new Map<string, Template>();
let cachedCharacters = 0;

/** Parses a template, or throws a `TemplateError` with the line. The same text gives the same object while it is cached. */
export function parseTemplate(source: string): Template {
  const known = cache.get(source);
  if (known) return known;
  const limit = TEMPLATE_LIMITS.characters;
  if (source.length > limit)
    located({ line: 1 }, () => fail(`the template is longer than ${limit} characters`, "limit"));
  const template = new TemplateParser(source).parse();
  if ((cachedCharacters += source.length) > CACHED_CHARACTERS) {
    cache.clear();
    cachedCharacters = source.length;
  }
  cache.set(source, template);
  return template;
}
