export const INDENT = "    ";

export function indentationOf(line: string): string {
  return /^[ \t]*/.exec(line)?.[0] ?? "";
}

/** The indentation that all of the lines start with. */
export function commonMargin(lines: readonly string[]): string {
  let margin = indentationOf(lines[0] ?? "");
  for (const line of lines) {
    if (line.startsWith(margin)) continue;
    let shared = 0;
    while (line[shared] === margin[shared]) shared++;
    margin = margin.slice(0, shared);
  }
  return margin;
}

/** A block's margin. A stray line at column 0 still belongs to the block, and does not spoil the rest. */
export function blockMargin(lines: readonly string[]): string {
  return commonMargin(lines.filter((line) => /^[ \t]/.test(line) && /\S/.test(line)));
}

export function withoutMargin(line: string, margin: string): string {
  return line.startsWith(margin) ? line.slice(margin.length) : line;
}

/** A block's lines as text, without their margin and without spaces at either end. */
export function dedentBlock(lines: readonly string[]): string {
  const margin = blockMargin(lines);
  return lines
    .map((line) => withoutMargin(line, margin).trimEnd())
    .join("\n")
    .trim();
}

/** `NAME >` and its lines, indented so that none can be taken for a directive. */
export function writeBlock(name: string, lines: readonly string[]): string {
  return [`${name} >`, ...lines.map((line) => (line === "" ? "" : INDENT + line))].join("\n");
}
