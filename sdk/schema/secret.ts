import { UserError } from "./user-error";

/** What `secret()` returns. */
export type SecretText = `{{ tb_secret(${string}) }}`;

/** One `tb_secret(...)` call. */
export interface SecretReference {
  readonly name: string;
  readonly default?: string;
}

const STRING = String.raw`"(?:[^"\\]|\\[^])*"|'(?:[^'\\]|\\[^])*'`;
const ARGUMENTS = String.raw`\(\s*(${STRING})\s*(?:,\s*(?:default\s*=\s*)?(${STRING}|[\w.+-]+)\s*)?(?:,\s*)?\)`;
const CALL = String.raw`\btb_(?:secret|var)\s*${ARGUMENTS}`;
const ESCAPED: Readonly<Record<string, string>> = { n: "\n", r: "\r", t: "\t", b: "\b", f: "\f" };

/** A template string literal. The template language ends a tag at the first `}}`, even inside quotes. */
function literal(text: string): string {
  return JSON.stringify(text).replace(/(?<=[}%])\}|(?<=\{)[{%]/g, (char) => `\\x${char.charCodeAt(0).toString(16)}`);
}

function valueOf(written: string): string {
  if (!/^["']/.test(written)) return written;
  return written.slice(1, -1).replace(/\\(?:x([\da-f]{2})|u([\da-f]{4})|([^]))/gi, (all, byte, unit, char = "") => {
    if (byte ?? unit) return String.fromCharCode(parseInt(byte ?? unit, 16));
    return ESCAPED[char] ?? (`"'\\`.includes(char) ? char : all);
  });
}

/**
 * Refers to a secret of the workspace. Tinybird puts its value in when it deploys or runs the file.
 *
 * @param defaultValue Used while the workspace has no such secret. It is written to the datafile in plain text.
 * @example secret("KAFKA_PASSWORD")
 */
export function secret(name: string, defaultValue?: string): SecretText {
  if (typeof name !== "string" || name.trim() === "") {
    throw new UserError('secret() needs the name of a secret, such as secret("KAFKA_PASSWORD").');
  }
  return `{{ tb_secret(${literal(name)}${defaultValue === undefined ? "" : `, ${literal(defaultValue)}`}) }}`;
}

function referenceOf([, name = "", fallback]: readonly (string | undefined)[]): SecretReference {
  return {
    name: valueOf(name),
    ...(fallback === undefined || fallback === "None" ? {} : { default: valueOf(fallback) }),
  };
}

/** Every secret that a datafile, a value or a SQL template refers to, in order. */
export function secretReferences(text: string): SecretReference[] {
  if (!text.includes("tb_")) return [];
  const tags = text.match(/\{\{(?!!)[^]*?(?:\}\}|$)|\{%(?!!)[^]*?(?:%\}|$)/g) ?? [];
  return tags.flatMap((tag) => [...tag.matchAll(new RegExp(CALL, "g"))].map(referenceOf));
}

/** Cuts a value into its literal text and the `{{ tb_secret(...) }}` tags between. Empty text is left out. */
export function splitSecrets(text: string): (string | SecretReference)[] {
  const parts: (string | SecretReference)[] = [];
  let from = 0;
  for (const match of text.matchAll(new RegExp(String.raw`\{\{\s*${CALL}\s*\}\}`, "g"))) {
    parts.push(text.slice(from, match.index), referenceOf(match));
    from = match.index + match[0].length;
  }
  return [...parts, text.slice(from)].filter((part) => part !== "");
}

/** Whether the whole of a value is one secret reference. */
export function isSecretReference(text: string): boolean {
  const parts = splitSecrets(text.trim());
  return parts.length === 1 && typeof parts[0] !== "string";
}
