import type { Directive } from "./source";

const NEEDS_LEXER = /["'\\#]/;

/**
 * Splits a line as Tinybird does. A quote counts only at the start of a word and has no escapes; outside one, `#` ends
 * the line. Gives nothing when a quote is left open.
 */
export function splitWords(line: string): string[] | undefined {
  if (!NEEDS_LEXER.test(line)) return line.match(/[\S\ufeff]+/g) ?? [];
  const words: string[] = [];
  for (const [word] of line.matchAll(/"[^"]*"|'[^']*'|["'#]|[^ \t#]+/g)) {
    if (word === "#") break;
    if (word === '"' || word === "'") return undefined;
    words.push(word);
  }
  return words;
}

/** Whether Tinybird strips the first and last character. They need not be the same quote, nor a pair. */
export function isQuoted(text: string): boolean {
  return /^["']/.test(text) && /["']$/.test(text);
}

export function stripQuotes(text: string): string {
  return isQuoted(text) ? text.slice(1, -1) : text;
}

/** The value of a one-line directive. */
export function valueOf({ words }: Pick<Directive, "words">): string {
  return stripQuotes(words.join(" "));
}

/** The first of `quotes` around which Tinybird reads `value` back exactly. The empty string stands for none. */
export function quotesFor(value: string, quotes: readonly string[]): string | undefined {
  if (/[\r\n\0]/.test(value)) return undefined;
  return quotes.find((quote) => {
    const words = splitWords(quote + value + quote);
    return words !== undefined && words.length > 0 && words[0] !== ">" && valueOf({ words }) === value;
  });
}
