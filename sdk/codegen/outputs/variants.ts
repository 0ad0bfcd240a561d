import type { NodeModel, PipeModel, ProjectModel } from "../../schema/model";
import { pipeDependencies } from "../../schema/sql/table-references";
import { pipeParams, resourceNamed, type DescribeOptions } from "../../template";
import { sampleValue } from "../../template/analysis/infer-params";

const CONDITION = /\{%\s*(?:el)?if\b([^]*?)%\}/g;
const LITERAL = /'([^'\\]*)'|"([^"\\]*)"|\b(\d+)\b/g;

/** The nodes of a pipe, and of every pipe that it reads. */
export function reachedNodes(project: ProjectModel, pipe: PipeModel): NodeModel[] {
  const pipes = new Set([pipe]);
  for (const reader of pipes) {
    for (const source of pipeDependencies(reader).map((name) => resourceNamed(project, name))) {
      if (source?.kind === "pipe") pipes.add(source);
    }
  }
  return [...pipes].flatMap(({ nodes }) => nodes);
}

/**
 * Sets of parameters that take a pipe's templates down their branches: none, all, then each parameter with each value
 * that a condition compares it with, alone and among all the others.
 */
export function variantsOf(project: ProjectModel, pipe: PipeModel): DescribeOptions[] {
  const templates = reachedNodes(project, pipe).filter((node) => node.template);
  const conditions = templates.flatMap(({ sql }) =>
    Array.from(sql.matchAll(CONDITION), ([, condition = ""]) => condition),
  );
  const choices = pipeParams(project, pipe).flatMap((param) => {
    const tests = conditions.filter((condition) => condition.split(/\W+/).includes(param.name));
    const compared = tests.flatMap((test) => Array.from(test.matchAll(LITERAL), ([, a, b, c]) => a ?? b ?? c ?? ""));
    const values = tests.length === 0 ? [] : [sampleValue(param), ...compared];
    return [...new Set(values)].map((value) => new Map([[param.name, value]]));
  });
  return [
    {},
    { allParams: true },
    ...choices.map((params) => ({ params })),
    ...choices.map((params) => ({ params, allParams: true })),
  ];
}
