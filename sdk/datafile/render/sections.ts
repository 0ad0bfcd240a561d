import { escapeAroundSecrets, escapeTemplate } from "../syntax/file-template";

/** Directives, each one line or a block. Those that are undefined are left out. */
export type Lines = readonly (string | undefined)[];

/** Joins sections with a blank line between them. */
export function joinSections(sections: readonly Lines[]): string {
  const texts = sections.map((lines) => lines.filter((line) => line !== undefined).join("\n"));
  return `${texts.filter(Boolean).join("\n\n")}\n`;
}

/** Tinybird takes a directive it does not know for more of the block before it, so none may follow one. */
export function blocksLast(lines: Lines): Lines {
  const isBlock = (line: string | undefined): boolean => line?.includes("\n") ?? false;
  return [...lines.filter((line) => !isBlock(line)), ...lines.filter(isBlock)];
}

/** For a file that is a template: lines in which even a secret reference is only text. */
export function literal(lines: Lines): Lines {
  return lines.map((line) => line && escapeTemplate(line));
}

/** For a file that is a template: lines that are text, but for their secret references. */
export function withSecrets(lines: Lines): Lines {
  return lines.map((line) => line && escapeAroundSecrets(line));
}
