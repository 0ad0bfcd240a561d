import { closest } from "../../schema/closest";
import type { ColumnModel } from "../../schema/model";
import { keywordAt, readExpression, scanExpression } from "../syntax/column-expression";
import { typeProblem } from "../syntax/column-rules";
import { DIRECTIVES } from "../syntax/directive-names";
import { type Directive, isRead, type Report, type SourceLine } from "../syntax/source";
import { stripQuotes } from "../syntax/words";
import { compact } from "./compact";

const NAME = /`([^`\s]+)`|([\w.*<>+'-][\w.`*<>+'-]*)(?!\S)/y;
const JSON_PATH = /`json:([^`\s]*)`/iy;
const SPACE = /[ \t\n]*/y;
const UNSUPPORTED: Readonly<Record<string, string>> = {
  NULL: "Tinybird does not accept NULL after a type. Write Nullable(...).",
  "NOT NULL": "Tinybird does not accept NOT NULL. Remove it: a column is not nullable unless its type says so.",
  MATERIALIZED: "Tinybird has no MATERIALIZED columns. Use DEFAULT, or a materialized view.",
  ALIAS: "Tinybird has no ALIAS columns. Compute the value in a pipe.",
  TTL: "Tinybird has no TTL for a column. Use ENGINE_TTL.",
};

type Column = { -readonly [Part in keyof ColumnModel]: ColumnModel[Part] };

/** Ends the reading of a schema: after a syntax error there is no telling where the next column starts. */
class SchemaError extends Error {}

/** `--` starts a comment everywhere but in a JSONPath. */
export function withoutSchemaComment(line: string): string {
  if (!line.includes("--")) return line;
  const comment = [...line.matchAll(/`json:[^`]*`?|--/g)].find(([found]) => found === "--");
  return line.slice(0, comment?.index);
}

/** A type runs to the next comma, so what is wrong is often what follows it. */
function typeMessage(written: string, problem: string): string {
  const stray = /\n([A-Z]+_[A-Z_]+|[A-Z]{4,})\s/.exec(written)?.[1];
  if (stray) {
    const meant = closest(stray, DIRECTIVES.datasource);
    return `${stray}, which follows it, is not a directive.${meant ? ` Did you mean ${meant}?` : ""}`;
  }
  if (/\sCOMMENT\s+'/i.test(written)) return "Tinybird's datafiles have no COMMENT on a column. Write a -- comment.";
  return problem.replace(/\s+/g, " ") + (written.includes("\n") ? " Is a comma missing after it?" : "");
}

class ColumnReader {
  private readonly text: string;
  private at = 0;
  private line = 0;
  private lineEnd: number;

  constructor(
    private readonly lines: readonly SourceLine[],
    private readonly report: Report,
  ) {
    this.text = lines.map(({ text }) => text).join("\n");
    this.lineEnd = lines[0]?.text.length ?? 0;
  }

  readAll(): ColumnModel[] {
    const columns: ColumnModel[] = [];
    try {
      for (this.match(SPACE); this.at < this.text.length; this.match(SPACE)) columns.push(this.readColumn());
    } catch (error) {
      if (!(error instanceof SchemaError)) throw error;
      this.reportHere(error.message);
    }
    return columns;
  }

  private reportHere(message: string): void {
    while (this.at > this.lineEnd && this.line < this.lines.length - 1) {
      this.lineEnd += 1 + (this.lines[++this.line]?.text.length ?? 0);
    }
    const place = this.lines[this.line];
    if (place) this.report(place, message);
  }

  private match(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.text);
    if (found) this.at = pattern.lastIndex;
    return found;
  }

  private readColumn(): ColumnModel {
    const [, quoted, bare] = this.match(NAME) ?? [];
    const name = quoted ?? bare;
    if (name === undefined) throw new SchemaError("Expected a column's name. Put it in backticks, with no spaces.");
    if (name === "INDEX") throw new SchemaError("An index goes in the INDEXES block, not in SCHEMA.");
    const column: Column = { name, type: "", jsonPath: undefined, default: undefined, codec: undefined };
    while (this.readPart(column));
    if (column.type === "" && column.default === undefined) this.fail(column, "it needs a type.");
    this.at++;
    return compact(column);
  }

  private fail({ name }: Column, reason: string): never {
    throw new SchemaError(`column "${name}": ${reason}`);
  }

  /** Reads a type, a JSONPath, a default or a codec. False at the end of the column. */
  private readPart(column: Column): boolean {
    const before = this.at;
    const spaced = this.match(SPACE)?.[0] !== "";
    if (this.at >= this.text.length || (this.text[this.at] === "," && !spaced)) return false;
    const keyword = spaced ? keywordAt(this.text, this.at) : undefined;
    const unsupported = keyword && UNSUPPORTED[keyword];
    if (unsupported) this.fail(column, unsupported);

    if (keyword === "`JSON:") {
      const path = this.match(JSON_PATH) ?? this.fail(column, "its JSONPath needs a closing backtick, and no spaces.");
      column.jsonPath = path[1] || undefined;
    } else if (keyword === "DEFAULT" && column.default === undefined && column.codec === undefined) {
      this.at += keyword.length;
      column.default = readExpression(this.readText(column, keyword), false);
    } else if (keyword === "CODEC" && column.codec === undefined) {
      this.at += keyword.length;
      column.codec = readExpression(this.readText(column, keyword), true).replace(/^\(([^]*)\)$/, "$1");
    } else if (keyword === undefined && column.type === "" && column.default === undefined && !column.codec) {
      this.readType(column);
    } else {
      this.at = before;
      const expected =
        "a column is `name` Type `json:$.path` DEFAULT value CODEC(...), with a comma straight after it.";
      this.fail(column, expected);
    }
    return true;
  }

  private readType(column: Column): void {
    const start = this.at;
    const written = this.readText(column, "the type");
    const [end, problem] = [this.at, typeProblem(written)];
    this.at = start;
    if (problem) this.reportHere(`column "${column.name}": ${typeMessage(written, problem)}`);
    this.at = end;
    column.type = readExpression(written, true);
  }

  private readText(column: Column, part: string): string {
    const { end, problem } = scanExpression(this.text, this.at, part === "the type");
    const text = this.text.slice(this.at, end).trim();
    this.at = end;
    if (problem) this.fail(column, `${problem}.`);
    return text || this.fail(column, `${part} is missing its value.`);
  }
}

/** The columns of a `SCHEMA` directive. */
export function parseColumns(schema: Directive, report: Report): ColumnModel[] {
  const { file, line } = schema;
  const lines = schema.block?.filter(isRead) ?? [{ file, line, text: stripQuotes(schema.words.join("")) }];
  const code = lines.map((source) => ({ ...source, text: withoutSchemaComment(source.text) }));
  return new ColumnReader(code, report).readAll();
}
