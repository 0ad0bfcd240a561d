import type { RawDirective } from "../../schema/model";
import { isKept } from "../syntax/kept-directives";
import type { Directive, Place, Report } from "../syntax/source";
import { readSql } from "../syntax/sql-block";
import { stripQuotes, valueOf } from "../syntax/words";

const TRUE = /^(?:y|yes|t|true|on|1)$/i;
const FALSE = /^(?:n|no|f|false|off|0)$/i;

export function booleanOf(value: string): boolean | undefined {
  return TRUE.test(value) || (FALSE.test(value) ? false : undefined);
}

/** The value of a directive, on one line or in a block. */
export function textOf(directive: Directive): string {
  return directive.block ? stripQuotes(readSql(directive.block, { mayBeTemplate: false }).sql) : valueOf(directive);
}

/** The directives that hold one value each. The model takes those it has an option for; the rest stay raw. */
export class Settings {
  private readonly byName = new Map<string, Directive>();

  constructor(private readonly report: Report) {}

  /** A later directive replaces an earlier one of the same name. */
  add(directive: Directive): void {
    this.byName.set(isKept(directive.name) ? `${directive.name} ${textOf(directive)}` : directive.name, directive);
  }

  find(...names: readonly string[]): Directive | undefined {
    return names.map((name) => this.byName.get(name)).find(Boolean);
  }

  /** An empty value counts as none. */
  take(name: string): string | undefined {
    return this.takeIf(name, (value) => value) || undefined;
  }

  /** Takes a value that `read` understands, and leaves any other. */
  takeIf<Value>(name: string, read: (value: string) => Value | undefined): Value | undefined {
    const directive = this.byName.get(name);
    const value = directive && read(textOf(directive));
    if (value !== undefined) this.byName.delete(name);
    return value;
  }

  /** Takes a value, and reports one that `read` does not understand. */
  takeValid<Value>(name: string, expected: string, read: (value: string) => Value | undefined): Value | undefined {
    const value = this.takeIf(name, read);
    const left = this.byName.get(name);
    if (left && this.take(name) !== undefined) this.report(left, `${name} must be ${expected}.`);
    return value;
  }

  /** Reports each of `names` that is missing or empty. */
  require(names: readonly string[], place: Place, subject: string): void {
    const missing = names.filter((name) => {
      const directive = this.byName.get(name);
      return directive === undefined || textOf(directive).trim() === "";
    });
    if (missing.length > 0) this.report(place, `${subject} needs ${missing.join(" and ")}.`);
  }

  remaining(): Directive[] {
    return [...this.byName.values()];
  }

  raw(): RawDirective[] {
    return this.remaining().map((directive) => ({ name: directive.name, value: textOf(directive) }));
  }
}

/** A reader for `takeIf` that accepts the given words, in any case. */
export function oneOf<const Word extends string>(...words: readonly Word[]): (value: string) => Word | undefined {
  return (value) => words.find((word) => word.toLowerCase() === value.toLowerCase());
}
