import { dirname, resolve } from "node:path";
import { MAX_FILE_BYTES, MAX_INCLUDE_DEPTH, MAX_INCLUDES, TOO_LARGE } from "../limits";
import { entryAt } from "../load/find-files";
import type { Notes } from "../load/notes";
import { readText, shownPath, type Surroundings } from "../load/read-text";
import { linesOf, type SourceLine } from "../syntax/source";
import { splitWords, stripQuotes } from "../syntax/words";
import { lookUp, substitute } from "./variables";

const INCLUDE = /^include(?:\s|$)/i;
const USAGE = 'Write INCLUDE "path.incl", and then any variables as "NAME=value".';

type Prepare = (lines: readonly SourceLine[]) => readonly SourceLine[];

/** Stops the expansion of one datafile. */
class IncludeError extends Error {}

class Expansion {
  readonly lines: SourceLine[] = [];
  count = 0;
  private size = 0;

  constructor(
    private readonly surroundings: Surroundings,
    private readonly notes: Notes,
    private readonly prepare: Prepare,
  ) {}

  /** `chain` runs from the datafile to the file that `lines` are from. */
  add(lines: readonly SourceLine[], chain: readonly string[]): void {
    for (const line of this.prepare(lines)) {
      if (!INCLUDE.test(line.text)) this.lines.push(line);
      else if (this.notes.problems.length === 0) this.tryInclude(line, chain);
    }
  }

  private tryInclude(line: SourceLine, chain: readonly string[]): void {
    try {
      this.include(line, chain);
    } catch (error) {
      if (!(error instanceof IncludeError)) throw error;
      this.notes.report(line, error.message);
    }
  }

  private include(line: SourceLine, chain: readonly string[]): void {
    const [, target, ...settings] = (splitWords(line.text) ?? []).map(stripQuotes);
    if (!target || settings.some((setting) => !setting.includes("="))) throw new IncludeError(USAGE);
    const path = this.locate(target, chain);
    const shown = (file: string): string => shownPath(file, this.surroundings.cwd);
    if (chain.includes(path))
      throw new IncludeError(`INCLUDE goes in a cycle: ${[...chain, path].map(shown).join(" -> ")}.`);
    if (chain.length > MAX_INCLUDE_DEPTH)
      throw new IncludeError(`INCLUDE nests past the limit of ${MAX_INCLUDE_DEPTH}.`);
    if (++this.count > MAX_INCLUDES)
      throw new IncludeError(`The file has more INCLUDEs than the limit of ${MAX_INCLUDES}.`);

    const variables = new Map(settings.map((setting) => [setting.split("=", 1)[0], setting.replace(/^[^=]*=/, "")]));
    const text = this.grow(readText(path, this.surroundings, this.notes) ?? "");
    const filled = substitute(text, ({ name }) => this.grow(variables.get(name)), { doubleDollar: true });
    this.notes.convert(line, `INCLUDE was replaced by the lines of ${shown(path)}.`);
    this.add(linesOf(filled, shown(path)), [...chain, path]);
  }

  private grow<Text extends string | undefined>(text: Text): Text {
    this.size += text?.length ?? 0;
    if (this.size > MAX_FILE_BYTES) throw new IncludeError(`With what it includes: ${TOO_LARGE}`);
    return text;
  }

  /** `tb` looks beside the datafile, even for an INCLUDE in another include. People also expect it beside that one. */
  private locate(target: string, chain: readonly string[]): string {
    const { env, cwd } = this.surroundings;
    const unset: string[] = [];
    const valueOf = ({ name }: { name: string }): string | undefined => lookUp(env, name) ?? void unset.push(name);
    const written = substitute(target, valueOf, { doubleDollar: true }).replaceAll("\\", "/");
    const candidates = [chain[0], chain.at(-1)].map((file = cwd) => resolve(dirname(file), written));
    const path = candidates.find((candidate) => entryAt(candidate) === "file");
    if (path !== undefined) return path;
    if (unset.length > 0)
      throw new IncludeError(`INCLUDE "${target}" needs the environment variable ${unset.join(" and ")}. Set it.`);
    throw new IncludeError(`INCLUDE "${target}": there is no file ${shownPath(candidates[0] ?? written, cwd)}.`);
  }
}

/** A datafile's lines, with each `INCLUDE` replaced by the lines of its file. `prepare` sees each file's lines first. */
export function expandIncludes(
  { path, text }: { readonly path: string; readonly text: string },
  surroundings: Surroundings,
  notes: Notes,
  prepare: Prepare,
): { lines: readonly SourceLine[]; hasIncludes: boolean } {
  const expansion = new Expansion(surroundings, notes, prepare);
  expansion.add(linesOf(text, shownPath(path, surroundings.cwd)), [path]);
  return { lines: expansion.lines, hasIncludes: expansion.count > 0 };
}
