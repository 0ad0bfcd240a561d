/** Tinybird drops a line that starts with `#`, so such a line is written with Markdown's escape, `\#`. */
import { commonMargin, dedentBlock, withoutMargin, writeBlock } from "./indentation";
import { type Directive, isBlank, isComment } from "./source";

export function readDescription({ block, words }: Directive): string | undefined {
  const text = block ? dedentBlock(block.map((line) => line.text).filter((line) => !isComment(line))) : words.join(" ");
  return text.replace(/(^|\n)([ \t]*)\\(\\*#)/g, "$1$2$3") || undefined;
}

/** The `DESCRIPTION` block, or nothing for a description without text. */
export function writeDescription(description: string | undefined): string | undefined {
  if (description === undefined || isBlank(description)) return undefined;
  const lines = description.split(/\r\n?|\n/).map((line) => line.trimEnd());
  const margin = commonMargin(lines.filter(Boolean));
  const text = lines.map((line) => withoutMargin(line, margin)).join("\n");
  const escaped = text.trim().replace(/(^|\n)([ \t]*)(\\*#)/g, "$1$2\\$3");
  return writeBlock("DESCRIPTION", escaped.split("\n"));
}
