import { splitSecrets, type SecretReference } from "../schema/secret";

/** TypeScript source text. Users' text becomes code only through the functions of this file. */
export type Code = string;

/** An object's properties, as a record or as pairs of key and value. One whose value is undefined is left out. */
export type Entries = Readonly<Record<string, Code | undefined>> | (readonly (Code | undefined)[])[];

/** Text up to this length, on one line, reads better in quotes than as a block. */
const MAX_INLINE_LENGTH = 90;
/** Control characters but tab and newline, the two separators that end a line in JavaScript, and half a surrogate pair. */
const INVISIBLE = /[^\P{Cc}\t\n]|[\p{Zl}\p{Zp}\p{Cs}]/gu;

const escapeInvisible = (text: string): string =>
  text.replace(INVISIBLE, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`);

const escapeTemplate = (text: string): string => escapeInvisible(text.replace(/[\\`]|\$(?=\{)/g, "\\$&"));

/** A string literal. */
export function quoted(text: string): Code {
  return escapeInvisible(JSON.stringify(text));
}

/** A JSON value as a literal; undefined stays undefined. */
export function literal(value: string | number | boolean | undefined): Code | undefined {
  return typeof value === "string" ? quoted(value) : value?.toString();
}

/** A template literal whose lines stand `depth` levels deep. The definitions take that indentation off again. */
export function block(text: string | undefined, depth: number): Code | undefined {
  if (text === undefined) return undefined;
  if (!text.includes("\n") && text.length <= MAX_INLINE_LENGTH) return quoted(text);
  const indent = "  ".repeat(depth);
  const lines = text.split("\n").map((line) => (line === "" ? "" : `${indent}  ${escapeTemplate(line)}`));
  return `\`\n${lines.join("\n")}\n${indent}\``;
}

export function call(callee: Code, ...args: (Code | undefined)[]): Code {
  return `${callee}(${args.filter((argument) => argument !== undefined).join(", ")})`;
}

/** An array literal, or undefined for no items. */
export function array(items: readonly Code[]): Code | undefined {
  return items.length === 0 ? undefined : `[${items.join(", ")}]`;
}

function property(key: string, value: Code): Code {
  // In any other form this key would set the object's prototype.
  if (key === "__proto__") return `[${quoted(key)}]: ${value}`;
  if (!/^[A-Za-z_$][\w$]*$/.test(key)) return `${quoted(key)}: ${value}`;
  return key === value ? key : `${key}: ${value}`;
}

function properties(entries: Entries): Code[] {
  const pairs = Array.isArray(entries) ? entries : Object.entries(entries);
  return pairs.flatMap(([key = "", value]) => (value === undefined ? [] : property(key, value)));
}

/** An object literal that stays on one line if it fits. */
export function inlineObject(entries: Entries): Code {
  return `{ ${properties(entries).join(", ")} }`;
}

/** An object literal with one property on each line, or undefined for none. */
export function object(entries: Entries): Code | undefined {
  const lines = properties(entries);
  return lines.length === 0 ? undefined : `{\n${lines.join(",\n")}\n}`;
}

/** Line comments. Text that a tool would take for an instruction keeps the `#` that it had in the datafile. */
export function comment(text: string): Code {
  const lines = text.split(/\r\n|[\r\n\u2028\u2029]/).map((line) => line.replace(INVISIBLE, " ").trimEnd());
  return lines.map((line) => `//${/^\s*(?:@|prettier-|eslint)/.test(line) ? " #" : ""} ${line}`.trimEnd()).join("\n");
}

/** A setting, with a `secret()` call for each reference in it. `secret` gives that function's name, and imports it. */
export function setting(text: string | undefined, secret: () => Code): Code | undefined {
  if (text === undefined) return undefined;
  const reference = (part: SecretReference): Code => call(secret(), quoted(part.name), literal(part.default));
  const parts = splitSecrets(text);
  const [first] = parts;
  if (parts.length === 1 && typeof first === "object") return reference(first);
  if (parts.every((part) => typeof part === "string") && !text.includes("\n")) return quoted(text);
  return `\`${parts.map((part) => (typeof part === "string" ? escapeTemplate(part) : `\${${reference(part)}}`)).join("")}\``;
}
