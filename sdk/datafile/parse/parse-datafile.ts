import type { Datafile, ResourceKind, ResourceModel } from "../../schema/model";
import { keyOf } from "../../schema/project-model";
import { type Problem, UserError } from "../../schema/user-error";
import { MAX_FILE_BYTES, TOO_LARGE } from "../limits";
import { BLOCKS, IGNORED, RETIRED } from "../syntax/directive-names";
import { lex } from "../syntax/lexer";
import { type Directive, linesOf, type Report } from "../syntax/source";
import { parseConnection } from "./parse-connection";
import type { ParseContext } from "./parse-context";
import { parseDatasource } from "./parse-datasource";
import { parsePipe } from "./parse-pipe";
import { labelOf, reportTo } from "./problem-list";

const PARSERS = { datasource: parseDatasource, pipe: parsePipe, connection: parseConnection };
const MAY_BE_EMPTY = new Set(["DESCRIPTION", "KAFKA_SSL_CA_PEM"]);

export const NOT_TEXT = "The file has a NUL character, so it is not text. Save it as UTF-8.";

function formProblem({ name, words, block }: Directive): string | undefined {
  const fix = RETIRED.get(name);
  if (fix) return `Tinybird Forward does not accept ${name}. ${fix}`;
  if (block) return BLOCKS.has(name) ? undefined : `${name} takes its value on the same line, not in a block.`;
  return words.length > 0 || MAY_BE_EMPTY.has(name) ? undefined : `${name} needs a value.`;
}

function isUsable(directive: Directive, report: Report): boolean {
  if (IGNORED.has(directive.name)) return false;
  const problem = formProblem(directive);
  if (problem) report(directive, problem);
  return problem === undefined;
}

/** The resource that a file's Forward directives describe. It is of no use once anything has been reported. */
export function parseDirectives(
  kind: ResourceKind,
  directives: readonly Directive[],
  context: ParseContext,
): ResourceModel {
  const usable = directives.filter((directive) => isUsable(directive, context.report));
  return PARSERS[kind](usable, context);
}

/**
 * Reads a Tinybird Forward datafile as Tinybird does. SQL and templates are left as text.
 *
 * @param options.path The file's name in messages.
 * @throws A `UserError` with the file and line of each problem.
 */
export function parseDatafile(datafile: Datafile, options: { readonly path?: string } = {}): ResourceModel {
  const { kind, name, text } = datafile;
  const start = { file: options.path ?? keyOf(datafile), line: 1 };
  const problems: Problem[] = [];
  const report = reportTo(problems, labelOf(datafile));
  if (text.length > MAX_FILE_BYTES) report(start, TOO_LARGE);
  else if (text.includes("\0")) report(start, NOT_TEXT);
  else {
    const { directives } = lex(linesOf(text, start.file), kind, { report });
    // What follows from a line that could not be read would only hide the cause.
    const model = problems.length === 0 ? parseDirectives(kind, directives, { name, start, report }) : undefined;
    if (model && problems.length === 0) return model;
  }
  throw new UserError(problems);
}
