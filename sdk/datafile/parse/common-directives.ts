import type { TokenGrant } from "../../schema/model";
import { maskSecrets } from "../syntax/file-template";
import { type Directive, isRead, type Report } from "../syntax/source";
import { stripQuotes } from "../syntax/words";

/** The lines of a block that Tinybird reads, or the words of a one-line directive. */
export function partsOf({ block, words }: Directive): readonly string[] {
  return block ? block.filter(isRead).map(({ text }) => text.trim()) : words;
}

/** Tinybird splits a list at every comma, inside quotes too. The quotes are not meant as part of an item. */
export function splitList(text: string): string[] {
  const { masked, unmask } = maskSecrets(text);
  return masked
    .split(",")
    .map((item) => item.trim().replace(/^["']|["']$/g, ""))
    .map((item) => unmask(item.trim()))
    .filter(Boolean);
}

/** The tags of a `TAGS` directive. Entries of the form `key=value` are options for Tinybird, not tags. */
export function readTags(directive: Directive): { tags: string[]; options?: Directive } {
  const entries = splitList(partsOf(directive).join(" "));
  const options = entries.filter((entry) => entry.includes("="));
  const { file, line, name } = directive;
  return {
    tags: entries.filter((entry) => !entry.includes("=")),
    ...(options.length > 0 && { options: { file, line, name, words: [`"${options.join("&")}"`] } }),
  };
}

export function readToken(directive: Directive, scopes: readonly TokenGrant["scope"][], report: Report): TokenGrant[] {
  const [name = "", permission = "", ...more] = directive.words;
  const scope = scopes.find((allowed) => allowed === permission.toUpperCase());
  if (scope && more.length === 0) return [{ token: stripQuotes(name), scope }];
  report(directive, `TOKEN takes a name, in quotes if it has spaces, and then ${scopes.join(" or ")}.`);
  return [];
}
