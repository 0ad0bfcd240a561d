/** A line of a file, counted from 1. */
export interface Place {
  readonly file: string;
  readonly line: number;
}

export interface SourceLine extends Place {
  readonly text: string;
}

/** `NAME words`, or `NAME >` and its block. */
export interface Directive extends Place {
  /** In upper case. */
  readonly name: string;
  /** The words after the name, quotes included. */
  readonly words: readonly string[];
  readonly block?: readonly SourceLine[];
}

/** Records something to tell the user about a line. */
export type Report = (place: Place, message: string) => void;

/** Records something that a datafile cannot hold. */
export type Refuse = (message: string) => void;

/** Splits text at LF, CRLF or CR, as Tinybird does. */
export function linesOf(text: string, file: string): SourceLine[] {
  return text.split(/\r\n?|\n/).map((line, index) => ({ file, line: index + 1, text: line }));
}

export function isBlank(text: string): boolean {
  return !/\S/.test(text);
}

export function isComment(text: string): boolean {
  return /^[ \t]*#/.test(text);
}

/** Whether Tinybird reads a line. It drops the others wherever they stand, even inside a SQL string. */
export function isRead({ text }: { readonly text: string }): boolean {
  return !isBlank(text) && !isComment(text);
}
