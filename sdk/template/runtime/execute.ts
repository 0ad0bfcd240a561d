import type { Block, Chunk, Section } from "../syntax/ast";
import { located, TemplateError } from "../template-error";
import { assign, evaluate, type Scope } from "./evaluate";
import { toSql } from "./format";
import type { Output } from "./output";
import { isTruthy, tagged, toItems } from "./value";

type Jump = "break" | "continue" | undefined;

/** Runs a template's chunks into `output`. */
export function execute(body: readonly Chunk[], scope: Scope, output: Output): Jump {
  for (const chunk of body) {
    scope.budget.charge(null);
    const jump = executeChunk(chunk, scope, output);
    if (jump) return jump;
  }
  return undefined;
}

function executeChunk(chunk: Chunk, scope: Scope, output: Output): Jump {
  if (chunk.kind === "text") output.addText(chunk.text);
  else if (chunk.kind === "block")
    return located({ line: chunk.sections[0].line }, () => executeBlock(chunk, scope, output));
  else if (chunk.kind === "output" || chunk.kind === "set") {
    located({ line: chunk.line }, () => {
      const value = evaluate(chunk.expression, scope);
      if (chunk.kind === "set") chunk.targets.forEach((target) => assign(target, value, scope));
      else if (tagged(value)?.kind === "comment") output.addText(toSql(value, chunk.source));
      else output.addValue(toSql(value, chunk.source), chunk.line);
    });
  } else return chunk.kind;
  return undefined;
}

function holds({ expression, line }: Section, scope: Scope): boolean {
  return !expression || located({ line }, () => isTruthy(evaluate(expression, scope)));
}

function executeBlock({ sections }: Block, scope: Scope, output: Output): Jump {
  const [first] = sections;
  const run = (section: Section | undefined): Jump => section && execute(section.body, scope, output);
  const named = (keyword: Section["keyword"]): Section | undefined =>
    sections.find((section) => section.keyword === keyword);
  if (first.keyword === "if") return run(sections.find((section) => holds(section, scope)));
  if (first.keyword === "try") {
    const recover = (): Jump => {
      scope.budget.recover();
      return run(named("except"));
    };
    const jump = attempt(
      () => run(first),
      named("except") && recover,
      () => run(named("else")),
    );
    return run(named("finally")) ?? jump;
  }
  for (const turns = turnsOf(first, scope); !turns.next().done;) {
    scope.budget.iterate();
    if (run(first) === "break") return undefined;
  }
  return run(named("else"));
}

function* turnsOf(section: Section, scope: Scope): Generator<void> {
  const { target, expression } = section;
  if (!target || !expression) while (holds(section, scope)) yield;
  else for (const item of toItems(evaluate(expression, scope))) yield assign(target, item, scope);
}

/** `try`, `except` and `else`. A template cannot catch its own limits. */
function attempt(body: () => Jump, recover: (() => Jump) | undefined, otherwise: () => Jump): Jump {
  try {
    const jump = body();
    if (jump) return jump;
  } catch (error) {
    if (recover && error instanceof TemplateError && error.failure.kind !== "limit") return recover();
    throw error;
  }
  return otherwise();
}
