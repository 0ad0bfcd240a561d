import type { Chunk, Expression } from "./ast";

/** An expression's direct parts, in the order they are written. */
export function partsOf(expression: Expression): readonly Expression[] {
  switch (expression.kind) {
    case "literal":
    case "name":
      return [];
    case "dict":
      return expression.entries.flat();
    case "unary":
      return [expression.operand];
    case "binary":
      return [expression.left, expression.right];
    case "compare":
      return [expression.first, ...expression.rest.map(([, operand]) => operand)];
    case "conditional":
      return [expression.yes, expression.test, expression.no];
    case "attribute":
      return [expression.target];
    case "index":
      return [expression.target, expression.index];
    case "slice":
      return [expression.target, ...expression.bounds];
    case "method":
      return [expression.target, ...expression.args, ...expression.keywords.values()];
    case "call":
      return [...expression.args, ...expression.keywords.values()];
    case "comprehension":
      return [expression.element, expression.source, ...(expression.condition ? [expression.condition] : [])];
    default:
      return expression.items;
  }
}

/** An expression and everything inside it. */
export function descendantsOf(expression: Expression): Expression[] {
  return [expression, ...partsOf(expression).flatMap(descendantsOf)];
}

/** The names that assigning to `target` binds. */
export function boundNames(target: Expression): string[] {
  if (target.kind === "name") return [target.name];
  return target.kind === "tuple" || target.kind === "list" ? target.items.flatMap(boundNames) : [];
}

export interface Tag {
  readonly expression: Expression;
  readonly line: number;
  /** Whether it is a `{{ }}`. */
  readonly output: boolean;
}

/** Every tag that holds an expression, in the order written. */
export function tagsOf(body: readonly Chunk[]): Tag[] {
  return body.flatMap((chunk): Tag[] => {
    if (chunk.kind === "output" || chunk.kind === "set") {
      return [{ expression: chunk.expression, line: chunk.line, output: chunk.kind === "output" }];
    }
    if (chunk.kind !== "block") return [];
    return chunk.sections.flatMap(({ expression, line, body: inner }) => [
      ...(expression ? [{ expression, line, output: false }] : []),
      ...tagsOf(inner),
    ]);
  });
}
