import { closest } from "../../schema/closest";
import type { ResourceKind } from "../../schema/model";
import { ALIASES, DIRECTIVES } from "./directive-names";
import { type Masked, readFileTemplate } from "./file-template";
import { readKept } from "./kept-directives";
import { type Directive, isBlank, isComment, type Report, type SourceLine } from "./source";
import { splitWords } from "./words";

export interface LexOptions {
  readonly report: Report;
  /** Directives to accept beside Forward's own. */
  readonly extra?: ReadonlySet<string>;
  /** Called with the start of a tag that is not a secret, in a file that is a template. An error by default. */
  readonly onStrayTag?: Report;
}

export interface LexedFile {
  readonly directives: readonly Directive[];
  /** The lines that hold only a comment and are outside any block. */
  readonly comments: readonly SourceLine[];
}

/** A word is repeated only when it looks like a directive: a stray line may be part of a password. */
function unknownDirective(word: string, kind: ResourceKind): string {
  const name = word.toUpperCase();
  if (name === "SETTINGS") return "SETTINGS is not a directive. Write ENGINE_SETTINGS.";
  if (word.startsWith("\ufeff")) return "The file starts with a byte-order mark. Save it as UTF-8 without one.";
  const home = Object.entries(DIRECTIVES).find(([, known]) => known.has(name))?.[0];
  if (home) return `${name} belongs in a .${home} file, not in a .${kind} file.`;
  const meant = closest(name, DIRECTIVES[kind]);
  if (meant) return `${name} is not a directive. Did you mean ${meant}?`;
  const subject = /^[A-Z][A-Z_]{1,40}$/.test(word) ? `${word} is not` : "This line does not start with";
  return `${subject} a directive of a .${kind} file. A value of several lines starts with ">" and is indented.`;
}

function strayTag(tag: string): string {
  const opener = tag.slice(0, 2);
  return `"${opener}" opens a template tag, and only {{ tb_secret("NAME") }} may stand here. Write "${opener}!" for the text itself.`;
}

function templateOf(
  lines: readonly SourceLine[],
  kind: ResourceKind,
  options: LexOptions,
): Masked<readonly SourceLine[]> {
  if (kind === "pipe") return { masked: lines, unmask: (part) => part };
  return readFileTemplate(lines, options.onStrayTag ?? ((place, tag) => options.report(place, strayTag(tag))));
}

/**
 * Groups lines into directives by Tinybird's rule: a block runs until a line that starts, at column 0, with a directive
 * of this kind of file.
 */
export function lex(lines: readonly SourceLine[], kind: ResourceKind, options: LexOptions): LexedFile {
  const { masked, unmask } = templateOf(lines, kind, options);
  const directives: Directive[] = [];
  const comments: SourceLine[] = [];
  let block: SourceLine[] | undefined;

  const isDirective = (word: string): boolean => {
    const name = word.toUpperCase();
    if (DIRECTIVES[kind].has(name)) return true;
    // Forward would read on through "engine" or "settings" at the start of a line of prose or SQL.
    return (options.extra?.has(name) ?? false) && (!block || word === name || name.includes("_"));
  };

  for (const source of masked) {
    const { file, line } = source;
    const text = unmask(source.text);
    const whole = text === source.text ? source : { file, line, text };
    if (block && (/^[ \t]/.test(text) || isBlank(text))) block.push(whole);
    else if (isComment(text)) {
      const kept = readKept(text);
      if (kept) directives.push({ file, line, name: kept.name, words: [`"${kept.value}"`] });
      else comments.push(whole);
    } else if (!isBlank(text)) {
      const [word, ...words] = splitWords(source.text) ?? [];
      if (word !== undefined && isDirective(word)) {
        const name = ALIASES.get(word.toUpperCase()) ?? word.toUpperCase();
        block = words[0] === ">" ? [] : undefined;
        directives.push(
          block ? { file, line, name, words: [], block } : { file, line, name, words: words.map(unmask) },
        );
      } else if (block) block.push(whole);
      else {
        options.report(source, word === undefined ? "A quote is not closed." : unknownDirective(word, kind));
        // The lines of a misspelt block are not mistakes of their own.
        if (words[0] === ">") block = [];
      }
    }
  }
  return { directives, comments };
}
