import { commentHoldsCredential } from "../classic/sql-credentials";
import type { Vault } from "../classic/vault";
import { NOT_AN_ENDPOINT } from "../syntax/kept-directives";
import { type Directive, isComment, type SourceLine } from "../syntax/source";
import { staysInSql } from "../syntax/sql-block";
import type { SourceFile } from "./source-file";

function commentsIn({ name, block = [] }: Directive): SourceLine[] {
  const isSql = name === "SQL" || name === "FORWARD_QUERY";
  return block.flatMap((line) => {
    if (isComment(line.text)) return isSql && staysInSql(line.text) ? [] : [line];
    const comment = name === "SCHEMA" ? /(?:^|\s)--(.*)/.exec(line.text) : null;
    if (!comment) return [];
    const column = /^\s*`?([^\s`]+)/.exec(line.text.slice(0, comment.index))?.[1];
    return [{ ...line, text: `# ${column === undefined ? "" : `${column}: `}${comment[1]?.trim()}` }];
  });
}

/** The comments that a model has no place for. One that may hold a credential is left out. */
export function commentsOf(file: SourceFile, vault: Vault): string[] {
  const lines = [...file.comments, ...file.directives.flatMap(commentsIn)];
  return lines
    .sort((a, b) => (a.file === b.file ? a.line - b.line : a.file < b.file ? -1 : 1))
    .flatMap((line) => {
      if (!vault.mayBeIn(line.text) && !commentHoldsCredential(line.text))
        return line.text.trim() === NOT_AN_ENDPOINT ? [] : [line.text.trim().replace(/^# ?/, "")];
      file.notes.convert(line, "A comment that may hold a credential was left out.");
      return [];
    });
}
