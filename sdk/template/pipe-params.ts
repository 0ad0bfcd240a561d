import type { NodeModel, ParamModel, PipeModel, ProjectModel } from "../schema/model";
import { outputNodeOf } from "../schema/project-model";
import { fullName, nodeNamed, nodeReferences } from "../schema/sql/table-references";
import { inferParams } from "./analysis/infer-params";
import { paramUses, type ParamUse } from "./analysis/param-uses";
import { resourceNamed } from "./project-index";
import type { Template } from "./syntax/ast";
import { parseTemplate } from "./syntax/parse-template";
import { TemplateError } from "./template-error";

/** A parameter's use, with the node that it stands in. */
export interface PipeParamUse extends ParamUse {
  readonly pipe: PipeModel;
  readonly node: NodeModel;
}

/** The parameters of one template. Throws a `TemplateError` if it cannot be parsed. */
export function templateParams(source: string): ParamModel[] {
  return inferParams(paramUses(parseTemplate(source)));
}

/** A node's template, if it has one that parses. `lintPipe` reports those that do not. */
function templateOf(node: NodeModel): Template | undefined {
  try {
    return node.template ? parseTemplate(node.sql) : undefined;
  } catch (error) {
    if (error instanceof TemplateError) return undefined;
    throw error;
  }
}

/** Every use of a parameter in the pipe's nodes and in the pipes that it reads, the pipe's own first. */
export function pipeParamUses(project: ProjectModel, pipe: PipeModel): PipeParamUse[] {
  const output = outputNodeOf(pipe);
  const reached = new Map(pipe.nodes.map((node) => [node, { pipe, always: node === output }]));
  const queue = [...reached];
  for (const [node, { pipe: owner, always }] of queue) {
    const blocks = templateOf(node)?.body.filter((chunk) => chunk.kind === "block") ?? [];
    for (const reference of nodeReferences(node)) {
      const sibling = nodeNamed(owner, node, fullName(reference));
      const source = sibling ? owner : resourceNamed(project, fullName(reference));
      const next = sibling ?? (source?.kind === "pipe" ? outputNodeOf(source) : undefined);
      const isAlways = always && !blocks.some(({ start, end }) => start < reference.start && reference.start < end);
      const before = next && reached.get(next);
      if (!next || source?.kind !== "pipe" || (before && (before.always || !isAlways))) continue;
      reached.set(next, { pipe: source, always: isAlways });
      queue.push([next, { pipe: source, always: isAlways }]);
    }
  }
  return [...reached].flatMap(([node, { pipe: owner, always }]) => {
    const template = templateOf(node);
    return (template ? paramUses(template) : []).map((use) => ({
      ...use,
      always: always && use.always,
      pipe: owner,
      node,
    }));
  });
}

/** The parameters that a caller of the pipe can pass, including those that cascade to the pipes it reads. */
export function pipeParams(project: ProjectModel, pipe: PipeModel): ParamModel[] {
  return inferParams(pipeParamUses(project, pipe));
}
