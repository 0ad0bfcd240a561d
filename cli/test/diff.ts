import { style } from "../output";

const MAX_LINES = 40;
/** How far ahead the two sides are searched for a row that brings them back in step. */
const LOOKAHEAD = 50;
const FIELD = /"((?:[^"\\]|\\.)*)":("(?:[^"\\]|\\.)*"|[^,"[\]{}]+)/g;

/** The plain fields that two rows both have, with other values. */
function changedFields(expected: string, actual: string): string[] {
  const got = [...actual.matchAll(FIELD)];
  return [...expected.matchAll(FIELD)].flatMap(([, name, value], at) => {
    const [, otherName, other] = got[at] ?? [];
    return name === otherName && value !== other ? [`${name}: expected ${value}, got ${other}`] : [];
  });
}

/** The fewest rows to skip on each side for the next two to be equal. */
function nextMatch(expected: readonly string[], actual: readonly string[], from: number, to: number): [number, number] {
  for (let distance = 1; distance <= LOOKAHEAD; distance++) {
    for (let skipped = 0; skipped <= distance; skipped++) {
      const [left, right] = [from + skipped, to + distance - skipped];
      if (left <= expected.length && right <= actual.length && expected[left] === actual[right]) return [left, right];
    }
  }
  return [Math.min(from + 1, expected.length), Math.min(to + 1, actual.length)];
}

/** The rows that differ: `-` expected, `+` got. Runs of equal rows are counted rather than shown. */
export function formatDiff(expected: readonly string[], actual: readonly string[]): string[] {
  const lines: string[] = [];
  for (let from = 0, to = 0; from < expected.length || to < actual.length;) {
    const start = from;
    while (from < expected.length && expected[from] === actual[to]) [from, to] = [from + 1, to + 1];
    if (from > start) lines.push(style.dim(`  ${from - start} equal ${from - start === 1 ? "row" : "rows"}`));
    const [left, right] = nextMatch(expected, actual, from, to);
    const [missing, extra] = [expected.slice(from, left), actual.slice(to, right)];
    for (let at = 0; at < Math.max(missing.length, extra.length); at++) {
      const [wanted, got] = [missing[at], extra[at]];
      if (wanted !== undefined) lines.push(style.red(`- ${wanted}`));
      if (got !== undefined) lines.push(style.green(`+ ${got}`));
      const changes = wanted && got ? changedFields(wanted, got) : [];
      if (changes.length > 0) lines.push(`  ${changes.join("; ")}`);
    }
    [from, to] = [left, right];
  }
  const rest = lines.length - MAX_LINES;
  return [
    style.dim("- expected, + got"),
    ...lines.slice(0, MAX_LINES),
    ...(rest > 0 ? [style.dim(`  ${rest} more lines`)] : []),
  ];
}
