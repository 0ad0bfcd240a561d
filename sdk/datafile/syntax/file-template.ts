/** Tinybird renders a datasource or connection file as a template, whole, before it reads any directive. */
import { isSecretReference } from "../../schema/secret";
import type { Report, SourceLine } from "./source";

/** In a run of braces the last two open the tag. */
const OPENER = /\{\{+|\{[%#]/g;
const SECRET_TAG = /\{\{\s*tb_(?:secret|var)\b(?:(?!\{\{|\}\})[^]){0,16384}\}\}/g;
const STRAY_EXCERPT = 16;
const MASK = /\0(\d+)\0/g;

/** Text whose secret references are hidden, so that their quotes, spaces and commas do not split it. */
export interface Masked<Content> {
  readonly masked: Content;
  /** Puts the references back into any part of the text. */
  unmask(part: string): string;
}

/** A call may span lines, but its strings may not. */
function isReference(tag: string): boolean {
  const outsideStrings = tag.replace(/"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'/g, "");
  return !/["'\ufeff]/.test(outsideStrings) && isSecretReference(tag);
}

function unmasker(references: readonly string[]): (part: string) => string {
  return (part) => (references.length === 0 ? part : part.replace(MASK, (_, index) => references[index] ?? ""));
}

export function maskSecrets(text: string): Masked<string> {
  const references: string[] = [];
  const hide = (tag: string): string => (isReference(tag) ? `\0${references.push(tag) - 1}\0` : tag);
  return { masked: text.includes("tb_") ? text.replace(SECRET_TAG, hide) : text, unmask: unmasker(references) };
}

/** The text with each secret reference replaced. */
export function replaceSecrets(text: string, replacement: (reference: string) => string): string {
  const { masked, unmask } = maskSecrets(text);
  return masked === text ? text : masked.replace(MASK, (mask) => replacement(unmask(mask)));
}

export function hasSecret(text: string): boolean {
  return maskSecrets(text).masked !== text;
}

/** Makes all of the text literal. */
export function escapeTemplate(text: string): string {
  return text.replace(OPENER, "$&!");
}

/** Makes the text literal, but for its secret references. */
export function escapeAroundSecrets(text: string): string {
  const { masked, unmask } = maskSecrets(text);
  return unmask(escapeTemplate(masked));
}

function countLines(text: string): number {
  return text.split("\n").length - 1;
}

/**
 * Undoes escapes, removes `{# #}` comments and hides secret references. Any other tag stays as text, and its start
 * goes to `onStray`. Every line keeps its place.
 */
export function readFileTemplate(lines: readonly SourceLine[], onStray: Report): Masked<readonly SourceLine[]> {
  if (!lines.some(({ text }) => /\{[{%#]/.test(text))) return { masked: lines, unmask: (part) => part };
  const source = lines.map(({ text }) => text).join("\n");
  const lastCommentEnd = source.lastIndexOf("#}");
  const secretTag = new RegExp(SECRET_TAG.source, "y");
  const marks = new RegExp(`${OPENER.source}|\\n`, "g");
  const references: string[] = [];
  const result: SourceLine[] = [];
  let [text, from, firstLine, line] = ["", 0, 0, 0];

  const endLine = (): void => {
    const place = lines[firstLine];
    if (place) result.push({ ...place, text });
    [text, firstLine] = ["", ++line];
  };
  const replaceTag = (start: number, end: number, replacement: string): void => {
    text += source.slice(from, start) + replacement;
    line += countLines(source.slice(start, end));
    from = marks.lastIndex = end;
  };

  for (let mark = marks.exec(source); mark; mark = marks.exec(source)) {
    const end = marks.lastIndex;
    if (mark[0] === "\n") {
      text += source.slice(from, mark.index);
      from = end;
      endLine();
    } else if (source[end] === "!") replaceTag(end, end + 1, "");
    else if (mark[0] === "{#" && lastCommentEnd >= end) replaceTag(mark.index, source.indexOf("#}", end) + 2, "");
    else {
      secretTag.lastIndex = end - 2;
      const tag = secretTag.exec(source)?.[0];
      const place = lines[line];
      if (tag !== undefined && isReference(tag)) {
        const oneLine = tag.split("\n").map((part) => part.trim());
        replaceTag(end - 2, end - 2 + tag.length, `\0${references.push(oneLine.join(" ")) - 1}\0`);
      } else if (place) onStray(place, source.slice(end - 2, end + STRAY_EXCERPT));
    }
  }
  text += source.slice(from);
  endLine();
  return { masked: result, unmask: unmasker(references) };
}
