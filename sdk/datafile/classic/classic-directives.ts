import type { ResourceKind } from "../../schema/model";
import { textOf } from "../parse/settings";
import { CONNECTION_SETTINGS, ENGINE_OPTIONS } from "../syntax/directive-names";
import { CLASSIC_PREFIX } from "../syntax/kept-directives";
import type { Directive, Place, Report } from "../syntax/source";

/** A Classic datasource holds its connection's settings itself. */
export const INLINE_KAFKA: readonly string[] = CONNECTION_SETTINGS.filter((name) => name.startsWith("KAFKA_"));
export const JOIN_OPTIONS: readonly string[] = ["ENGINE_JOIN_STRICTNESS", "ENGINE_JOIN_TYPE", "ENGINE_KEY_COLUMNS"];
const ENGINE_FAMILY = ["ENGINE", ...ENGINE_OPTIONS.map(([, name]) => name), ...JOIN_OPTIONS];

/** What Classic files may hold beside Forward's directives. */
export const CLASSIC_DIRECTIVES: Readonly<Record<ResourceKind, ReadonlySet<string>>> = {
  datasource: new Set([
    ...INLINE_KAFKA,
    ...JOIN_OPTIONS,
    ...["KAFKA_KEY_AVRO_DESERIALIZATION", "IMPORT_CONNECTOR", "SETTINGS", "MAINTAINER"],
  ]),
  pipe: new Set([...ENGINE_FAMILY, "KAFKA_CONNECTION_NAME", "KAFKA_TOPIC", "MAINTAINER", "POPULATE"]),
  connection: new Set(),
};

export function isEngineDirective({ name }: Directive): boolean {
  return name === "ENGINE" || name.startsWith("ENGINE_");
}

/** A one-line directive whose value is exactly `value`. */
export function directiveAt({ file, line }: Place, name: string, value: string): Directive {
  return { file, line, name, words: [`"${value}"`] };
}

/** The value of the last directive of that name. */
export function valueIn(directives: readonly Directive[], name: string): string | undefined {
  const directive = directives.findLast((candidate) => candidate.name === name);
  return directive && textOf(directive);
}

/** `tb pull` writes an option that is not set as `''`, or as Python's `None`. */
export function isUnset(directive: Directive): boolean {
  return ["", "None"].includes(textOf(directive));
}

/** The form in which a directive that Forward lacks is kept. */
export function kept(directive: Directive): Directive {
  const value = directive.name === "TOKEN" ? directive.words.join(" ") : textOf(directive);
  return directiveAt(directive, CLASSIC_PREFIX + directive.name, value);
}

/** Keeps a directive, and says that it has no effect. */
export function keepAndFlag(directive: Directive, consequence: string, warn: Report): Directive {
  warn(directive, `${consequence} The line is kept as ${CLASSIC_PREFIX}${directive.name}, which has no effect.`);
  return kept(directive);
}
