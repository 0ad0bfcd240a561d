/** Tinybird's SQL template language: a parser, an interpreter, and what can be read from a template without running it. */
export { compilePipe, isTableReference, type CompileOptions } from "./compile-pipe";
export { describeSql, type DescribeOptions } from "./describe-sql";
export { TEMPLATE_LIMITS } from "./limits";
export { lintPipe, type LintKind, type LintProblem } from "./lint-pipe";
export { pipeParams, templateParams } from "./pipe-params";
export { resourceNamed } from "./project-index";
export { renderTemplate, type Named, type RenderOptions } from "./render-template";
export { replaceTables } from "./replace-tables";
export { parseJson } from "./runtime/json";
export { TemplateError, type TemplateFailure } from "./template-error";
