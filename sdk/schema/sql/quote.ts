const ESCAPES: Readonly<Record<string, string>> = { "\n": "\\n", "\r": "\\r", "\t": "\\t", "\0": "\\0" };
const UNESCAPES: Readonly<Record<string, string>> = { n: "\n", r: "\r", t: "\t", "0": "\0", b: "\b", f: "\f" };

function quote(text: string, mark: string): string {
  const escape = (char: string): string => ESCAPES[char] ?? (char === mark || char === "\\" ? `\\${char}` : char);
  return mark + text.replace(/[\\'`\n\r\t\0]/g, escape) + mark;
}

/** A ClickHouse string literal, on one line. */
export function quoteString(text: string): string {
  return quote(text, "'");
}

/** A ClickHouse identifier in backticks. */
export function quoteIdentifier(name: string): string {
  return quote(name, "`");
}

/** The text inside a quoted string or identifier. Anything unquoted comes back as it is. */
export function unquote(quoted: string): string {
  const mark = quoted[0];
  if (quoted.length < 2 || (mark !== "'" && mark !== "`" && mark !== '"') || !quoted.endsWith(mark)) return quoted;
  return quoted.slice(1, -1).replace(/((?:\\x[\da-f]{2})+)|\\([^])|(['`"])\3/gi, (all, hex?: string, char?: string) => {
    if (hex) return new TextDecoder().decode(Uint8Array.from(hex.split(/\\x/i).slice(1), (byte) => parseInt(byte, 16)));
    if (char) return UNESCAPES[char] ?? ("\\'`\"/=".includes(char) ? char : all);
    return all[0] === mark ? mark : all;
  });
}
