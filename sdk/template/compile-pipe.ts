import type { NodeModel, PipeModel, ProjectModel } from "../schema/model";
import { outputNodeOf } from "../schema/project-model";
import {
  fullName,
  nodeNamed,
  nodeReferences,
  tableReferences,
  type TableReference,
} from "../schema/sql/table-references";
import { significantTokens } from "../schema/sql/tokenize";
import { UserError } from "../schema/user-error";
import { TEMPLATE_LIMITS } from "./limits";
import { resourceNamed } from "./project-index";
import { renderWithin, type RenderOptions } from "./render-template";
import { replaceTables } from "./replace-tables";
import { Budget } from "./runtime/budget";
import { fail, located } from "./template-error";

export interface CompileOptions extends RenderOptions {
  /**
   * The SQL for a datasource, or for a table outside the project: a name, a table function or a query in brackets.
   * `FINAL` and `SAMPLE` are kept only after a name.
   */
  table(reference: TableReference): string;
  /** The node to compile, instead of the pipe's output. */
  readonly node?: string;
}

/** The databases that Tinybird itself provides. */
const SERVICE_DATABASES = new Set(["tinybird", "organization", "system"]);

function withoutTerminator(sql: string): string {
  if (!sql.includes(";")) return sql;
  const tokens = significantTokens(sql);
  const firstOfLast = tokens[tokens.findLastIndex(({ text }) => text !== ";") + 1];
  return firstOfLast ? sql.slice(0, firstOfLast.start) : sql;
}

/** Whether the name is a table. After `IN`, one that nothing in the project has is a column. */
export function isTableReference(project: ProjectModel, reference: TableReference): boolean {
  if (reference.position !== "in") return reference.position === "from";
  return resourceNamed(project, fullName(reference)) !== undefined || SERVICE_DATABASES.has(reference.database ?? "");
}

class Compiler {
  private readonly compiled = new Map<NodeModel, string>();
  private readonly path = new Map<NodeModel, string>();
  private readonly budget = new Budget();

  constructor(
    private readonly project: ProjectModel,
    private readonly options: CompileOptions,
  ) {}

  pipe(pipe: PipeModel, nodeName?: string): string {
    const node = nodeName === undefined ? outputNodeOf(pipe) : nodeNamed(pipe, undefined, nodeName);
    if (node) return this.node(pipe, node);
    const message = nodeName === undefined ? "it has no output node" : `it has no node "${nodeName}"`;
    throw new UserError([{ resource: `pipe "${pipe.name}"`, message }]);
  }

  private node(pipe: PipeModel, node: NodeModel): string {
    const sql = this.compiled.get(node) ?? located({ pipe: pipe.name, node: node.name }, () => this.inline(pipe, node));
    this.compiled.set(node, sql);
    return sql;
  }

  private inline(pipe: PipeModel, node: NodeModel): string {
    const step = `${pipe.name}.${node.name}`;
    if (this.path.has(node)) fail(`it reads itself: ${[...this.path.values(), step].join(" -> ")}`, "syntax");
    const limit = TEMPLATE_LIMITS.nodeNesting;
    if (this.path.set(node, step).size > limit) fail(`nodes read one another more than ${limit} deep`, "limit");
    const sql = withoutTerminator(node.template ? renderWithin(this.budget, node.sql, this.options) : node.sql);
    const references = node.template ? tableReferences(sql) : nodeReferences(node);
    const inlined = replaceTables(sql, references, (reference) => this.table(pipe, node, reference));
    this.path.delete(node);
    return inlined;
  }

  private table(pipe: PipeModel, reader: NodeModel, reference: TableReference): string | undefined {
    const name = fullName(reference);
    // The line breaks end a comment on the last line.
    const sibling = reference.position === "argument" ? undefined : nodeNamed(pipe, reader, name);
    if (sibling) return `(\n${this.node(pipe, sibling)}\n)`;
    if (!isTableReference(this.project, reference)) return undefined;
    const resource = resourceNamed(this.project, name);
    return resource?.kind === "pipe" ? `(\n${this.pipe(resource)}\n)` : this.options.table(reference);
  }
}

/**
 * A pipe as one SQL statement: templates rendered, and the nodes and pipes that it reads inlined as subqueries.
 * The statement may end in a comment, so put a line break before anything that follows it.
 */
export function compilePipe(project: ProjectModel, pipe: PipeModel, options: CompileOptions): string {
  return new Compiler(project, options).pipe(pipe, options.node);
}
