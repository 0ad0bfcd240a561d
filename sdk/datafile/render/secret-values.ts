import type { Datafile } from "../../schema/model";
import { secretReferences } from "../../schema/secret";
import type { Problem } from "../../schema/user-error";
import { labelOf } from "../parse/problem-list";
import { hasSecret, replaceSecrets } from "../syntax/file-template";
import { lex } from "../syntax/lexer";
import { type Directive, linesOf } from "../syntax/source";
import { splitWords, valueOf } from "../syntax/words";

type ValueOf = (secretName: string) => string | undefined;

function sameJson(first: string, second: string): boolean {
  try {
    return JSON.stringify(JSON.parse(first)) === JSON.stringify(JSON.parse(second));
  } catch {
    return false;
  }
}

function survives(directive: Directive, secretValue: ValueOf): boolean {
  const paste = (text: string): string =>
    replaceSecrets(text, (tag) => secretValue(secretReferences(tag)[0]?.name ?? "") || "unknown");
  const [line, meant] = [paste(directive.words.join(" ")), paste(valueOf(directive))];
  const words = /[\r\n]/.test(line) ? undefined : splitWords(line);
  const read = words && valueOf({ words });
  return read === meant || (read !== undefined && directive.name.endsWith("_JSON") && sameJson(read, meant));
}

/**
 * Tinybird pastes a secret into a datasource or connection file unescaped, and then parses the line. Lists the
 * settings that would come out changed with these values. No message holds a value.
 */
export function secretValueProblems(datafile: Datafile, secretValue: ValueOf): Problem[] {
  if (datafile.kind === "pipe" || !hasSecret(datafile.text)) return [];
  const { directives } = lex(linesOf(datafile.text, datafile.name), datafile.kind, { report: () => undefined });
  return directives
    .filter((directive) => directive.words.some(hasSecret) && directive.name !== "DESCRIPTION")
    .filter((directive) => !survives(directive, secretValue))
    .map(({ name, words }) => {
      const secrets = secretReferences(words.join(" ")).map((reference) => reference.name);
      const quote = /^["']/.exec(words[0] ?? "")?.[0];
      const unfit = quote
        ? `a line break or the character ${quote}`
        : 'a line break, a quote, a "#" or a run of spaces';
      const fix = `Use a value without, or write the reference in ${quote ? "the other kind of " : ""}quotes in a datafile.`;
      const message = `Tinybird would misread ${name}: the secret ${secrets.join(" or ")} has ${unfit}. ${fix}`;
      return { resource: labelOf(datafile), message };
    });
}
