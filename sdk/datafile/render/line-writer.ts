import type { RawDirective, ResourceKind, TokenGrant } from "../../schema/model";
import { secretReferences } from "../../schema/secret";
import { splitList } from "../parse/common-directives";
import { BLOCKS, DIRECTIVES } from "../syntax/directive-names";
import { hasSecret, replaceSecrets } from "../syntax/file-template";
import { isKept, writeKept } from "../syntax/kept-directives";
import type { Refuse } from "../syntax/source";
import { writeSql } from "../syntax/sql-block";
import { isQuoted, quotesFor } from "../syntax/words";
import type { Lines } from "./sections";

const BARE_FIRST = ["", '"', "'"];
const QUOTED_FIRST = ['"', "'", ""];
const SINGLE_FIRST = ["'", '"', ""];
/** Stands for a secret's value, which is not known here. */
const ANY_SECRET = "secret";

/** Writes directives in a form that Tinybird reads back exactly, and refuses values that have none. */
export class LineWriter {
  constructor(
    private readonly kind: ResourceKind,
    readonly refuse: Refuse,
  ) {}

  /** `NAME value`, in quotes only where it needs them. Nothing for an absent value. */
  value(name: string, value: string | number | undefined, preferred = BARE_FIRST): string | undefined {
    if (value === undefined) return undefined;
    const written = this.spell(name, String(value), preferred);
    if (written === undefined) this.refuseValue(name, String(value));
    return `${name} ${written}`;
  }

  /** Like `value`, for a directive that Tinybird needs. */
  required(name: string, value: string): string | undefined {
    if (value.trim() === "") this.refuse(`${name} needs a value.`);
    return this.value(name, value);
  }

  /** `NAME "sql"`, or a block when one line cannot hold it. */
  expression(name: string, sql: string | undefined): string | undefined {
    const text = sql?.trim();
    if (!text) return undefined;
    const written = this.spell(name, text, QUOTED_FIRST);
    if (written !== undefined) return `${name} ${written}`;
    if (text.includes("$$")) this.refuseValue(name, text);
    const block = { sql: isQuoted(text) ? `"${text}"` : text, template: false };
    return writeSql(name, block, (reason) => this.refuse(`${name}: ${reason}`));
  }

  /** A name that is one word to Tinybird, whatever it holds. */
  word(what: string, text: string, quotes: readonly string[]): string {
    const shape = this.kind === "pipe" ? text : replaceSecrets(text, () => ANY_SECRET);
    const quote = quotes.find((mark) => (mark === "" ? /^[\w.-]+$/.test(shape) : !shape.includes(mark)));
    if (quote === undefined || text === "" || /[\r\n]/.test(text)) {
      this.refuse(`${what} ${JSON.stringify(text)} is empty, or has a line break or both kinds of quote. Rename it.`);
    }
    return `${quote}${text}${quote}`;
  }

  tokens(tokens: readonly TokenGrant[]): Lines {
    return tokens.map(({ token, scope }) => `TOKEN ${this.word("The token name", token, QUOTED_FIRST)} ${scope}`);
  }

  tags(tags: readonly string[]): string | undefined {
    const unfit = tags.filter((tag) => splitList(tag)[0] !== tag || /[=\r\n]/.test(tag));
    for (const tag of unfit) {
      const rule = 'have no ",", "=" or line break, and neither a space nor a quote at either end';
      this.refuse(`The tag ${JSON.stringify(tag)} would not reach Tinybird as it is. A tag must ${rule}.`);
    }
    return tags.length === 0 || unfit.length > 0 ? undefined : this.value("TAGS", tags.join(", "), QUOTED_FIRST);
  }

  raw(directives: readonly RawDirective[]): Lines {
    return directives.map(({ name, value }) => {
      if (!/^[A-Za-z]\w*$/.test(name)) this.refuse(`${JSON.stringify(name)} is not the name of a directive.`);
      if (isKept(name)) return writeKept(name, value);
      const isBlock = BLOCKS.has(name.toUpperCase()) || !DIRECTIVES[this.kind].has(name.toUpperCase());
      return value.includes("\n") && isBlock ? this.expression(name, value) : this.value(name, value);
    });
  }

  private spell(name: string, value: string, preferred: readonly string[]): string | undefined {
    // tb reads "$$" as "$", and whether the server does is not known.
    if (value.includes("$$")) return undefined;
    const pasted = this.kind !== "pipe" && hasSecret(value);
    const quote = pasted ? quotesAroundSecrets(name, value) : quotesFor(value, preferred);
    return quote === undefined ? undefined : quote + value + quote;
  }

  /** The value is never shown: it may be a credential. */
  private refuseValue(name: string, value: string): void {
    if (/[\r\n]/.test(value)) this.refuse(`${name} has a line break, and a datafile holds it on one line.`);
    else if (value.includes("$$")) this.refuse(`${name} has "$$", which Tinybird's parser may read as "$".`);
    else
      this.refuse(`${name} mixes quotes with spaces or "#" in a way that no datafile can hold. Use one kind of quote.`);
  }
}

/**
 * A secret's value is pasted in before the line is split, so without quotes a `#` would cut it short and spaces would
 * collapse. JSON is full of double quotes and gets single ones. An empty default is pasted as `""`, and needs none.
 */
function quotesAroundSecrets(name: string, value: string): string | undefined {
  const defaults = secretReferences(value).map((reference) => reference.default);
  const preferred = defaults.includes("") ? BARE_FIRST : name.endsWith("_JSON") ? SINGLE_FIRST : QUOTED_FIRST;
  const withDefaults = replaceSecrets(value, (reference) => secretReferences(reference)[0]?.default || ANY_SECRET);
  return quotesFor(withDefaults, preferred);
}
