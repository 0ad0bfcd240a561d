import { closest } from "../../schema/closest";
import type { ResourceKind } from "../../schema/model";
import { CLASSIC_DIRECTIVES } from "../classic/classic-directives";
import { expandIncludes } from "../classic/includes";
import { labelOf } from "../parse/problem-list";
import { DIRECTIVES } from "../syntax/directive-names";
import { escapeTemplate } from "../syntax/file-template";
import { lex, type LexedFile } from "../syntax/lexer";
import type { Directive, Place, Report } from "../syntax/source";
import type { FoundFile } from "./find-files";
import { Notes } from "./notes";
import { readText, shownPath, type Surroundings } from "./read-text";
import { withPlainTypography } from "./typography";

const CONNECTION_PREFIX = /^(?:KAFKA|S3|GCS|PG)_/;

/** A datafile of either dialect, split into directives. It has none when it could not be read. */
export interface SourceFile extends FoundFile, LexedFile {
  readonly start: Place;
  readonly text: string;
  readonly hasIncludes: boolean;
  readonly notes: Notes;
}

/** Classic datasources are not templates, so braces in them are text. A call of `tb_secret` is a mistake, though. */
function strayTagHandler({ convert, report }: Notes): Report {
  return (place, tag) => {
    const opener = tag.slice(0, 2);
    if (/^\{\{\s*tb_/.test(tag)) report(place, 'A secret is written {{ tb_secret("NAME") }}.');
    else
      convert(
        place,
        `"${opener}" would open a template tag in Forward. It is kept as text: "${escapeTemplate(opener)}".`,
      );
  };
}

/** Tinybird takes a directive that it does not know for one more line of the block before it, and says nothing. */
function findMisspellings(directives: readonly Directive[], kind: ResourceKind, { warn, report }: Notes): void {
  for (const { name, block = [] } of directives) {
    for (const line of block) {
      const word = /^[A-Z][A-Z\d_]{4,40}(?=[ \t])/.exec(line.text)?.[0];
      const meant = word === undefined ? undefined : closest(word, DIRECTIVES[kind]);
      // A connection's setting may hold a password, which must not pass for a description or a column.
      if (word && kind !== "pipe" && CONNECTION_PREFIX.test(word)) {
        report(line, `${word} is not a directive of a .${kind} file.${meant ? ` Did you mean ${meant}?` : ""}`);
      } else if (meant) warn(line, `This line is read as part of the ${name} block above it. Did you mean ${meant}?`);
    }
  }
}

export function readSourceFile(found: FoundFile, surroundings: Surroundings): SourceFile {
  const { kind, path } = found;
  const notes = new Notes(labelOf(found));
  const start = { file: shownPath(path, surroundings.cwd), line: 1 };
  const text = readText(path, surroundings, notes) ?? "";
  const extra = CLASSIC_DIRECTIVES[kind];
  const isDirective = (name: string): boolean => DIRECTIVES[kind].has(name) || extra.has(name);
  const { lines, hasIncludes } = expandIncludes({ path, text }, surroundings, notes, (read) =>
    withPlainTypography(read, isDirective, notes.convert),
  );
  const lexed = lex(lines, kind, { report: notes.report, extra, onStrayTag: strayTagHandler(notes) });
  findMisspellings(lexed.directives, kind, notes);
  return { ...found, ...lexed, start, text, hasIncludes, notes };
}
