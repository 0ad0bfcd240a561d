import { isConnectionName } from "../../schema/connection-settings";
import type { Notes } from "../load/notes";
import { partsOf } from "../parse/common-directives";
import { textOf } from "../parse/settings";
import { IGNORED } from "../syntax/directive-names";
import type { Directive } from "../syntax/source";
import { directiveAt, keepAndFlag } from "./classic-directives";

function whyIgnored({ name }: Directive): string {
  if (name === "VERSION") return "Forward has one live version of each resource, under its plain name";
  return name.endsWith("_SERVICE") ? "Forward takes the service from the connection" : "Forward ignores it";
}

function hasCommaInQuotes(directive: Directive): boolean {
  const quoted =
    partsOf(directive)
      .join(" ")
      .match(/"[^"]*"|'[^']*'/g) ?? [];
  return quoted.length > 1 && quoted.some((tag) => tag.includes(","));
}

/** Classic takes any name for a connection, and suggests the broker's address. In Forward it is a file's name. */
export function convertConnectionName(directive: Directive, { convert }: Notes): Directive {
  const name = directive.name.endsWith("_CONNECTION_NAME") ? textOf(directive) : "";
  if (name === "" || name.includes("{{") || isConnectionName(name)) return directive;
  const usable = name.replace(/^\W|[^\w.-]+/g, "_");
  convert(directive, `The connection "${name}" became "${usable}", which can be the name of a file.`);
  return directiveAt(directive, directive.name, usable);
}

/** The Forward form of a directive that any kind of file may have. */
export function convertShared(directive: Directive, { convert, warn }: Notes): Directive[] {
  const { name, words } = directive;
  if (IGNORED.has(name)) {
    convert(directive, `${name} was removed: ${whyIgnored(directive)}.`);
    return [];
  }
  if (name === "MAINTAINER" || name === "SOURCE") return [keepAndFlag(directive, `Forward has no ${name}.`, warn)];
  if (name === "TOKEN" && words.length === 2 && /^(?:CREATE|DROP)$/i.test(words[1] ?? "")) {
    const advice = "A datafile grants only READ and APPEND in Forward; give other scopes with defineToken().";
    return [keepAndFlag(directive, `TOKEN ${words.join(" ")}: ${advice}`, warn)];
  }
  if (name === "TAGS" && hasCommaInQuotes(directive)) {
    convert(directive, "A quoted tag with a comma became two tags: Tinybird splits at every comma.");
  }
  return [directive];
}
