/** Text that went through a word processor or a web page comes back with curly quotes and no-break spaces. */
import type { Report, SourceLine } from "../syntax/source";

const TYPOGRAPHY = /[‘’“”„\u00a0\u202f]/;
const NO_BREAK_SPACE = /[\u00a0\u202f]/g;
const LEFT_ALONE = /'(?:[^'\\]|\\[^])*'?|"(?:[^"\\]|\\[^])*"?|`[^`]*`?|(?:--|#|\/\/ )[^\n]*|\/\*[^]*?(?:\*\/|$)/;
const CURLY = /(?<!\w)(?:[‘’](?:[^‘’'\n]|(?<=\w)’(?=\w))*[‘’]|[“”„][^“”„"\n]*[“”])|[\u00a0\u202f]/;
const PIECE = new RegExp(`${LEFT_ALONE.source}|(${CURLY.source})`, "g");

/** Quotes and spaces inside a string or a comment are the user's text, and stay. */
function straighten(code: string): string {
  return code.replace(PIECE, (piece, curly?: string) => {
    if (curly === undefined) return piece;
    if (curly.length === 1) return " ";
    const inner = curly.slice(1, -1);
    return /^[‘’]/.test(curly) ? `'${inner}'` : `"${straighten(inner)}"`;
  });
}

function straightenDirective(lines: readonly SourceLine[]): string[] {
  const texts = lines.map(({ text }) => text);
  if (!/^description\b/i.test(texts[0] ?? "")) return straighten(texts.join("\n")).split("\n");
  const layout = (index: number): RegExp => (index === 0 ? /^\w+\s+/ : /^\s+/);
  return texts.map((text, index) => text.replace(layout(index), (start) => start.replace(NO_BREAK_SPACE, " ")));
}

/** The lines with plain quotes and spaces wherever they are syntax. */
export function withPlainTypography(
  lines: readonly SourceLine[],
  isDirective: (name: string) => boolean,
  convert: Report,
): readonly SourceLine[] {
  if (!lines.some(({ text }) => TYPOGRAPHY.test(text))) return lines;
  const groups: SourceLine[][] = [[]];
  for (const line of lines) {
    if (isDirective(/^\w*/.exec(line.text)?.[0].toUpperCase() ?? "")) groups.push([]);
    groups.at(-1)?.push(line);
  }
  const texts = groups.flatMap((group) => (group.length === 0 ? [] : straightenDirective(group)));
  const changed = lines.find(({ text }, index) => text !== texts[index]);
  if (changed) convert(changed, "Curly quotes and no-break spaces that stand for plain ones were made plain.");
  return lines.map((line, index) => ({ ...line, text: texts[index] ?? line.text }));
}
