import type { NodeModel, PipeModel } from "../model";
import { outputNodeOf } from "../project-model";
import { TableScanner, type TableFunction, type TableReference } from "./table-scanner";
import { significantTokens } from "./tokenize";

export type { Span, TableFunction, TableReference } from "./table-scanner";

export interface ScanOptions {
  /** Whether the SQL is a template. All of its branches are read. */
  readonly template?: boolean;
}

/** The tables that a query reads, in order of appearance. Common table expressions are not among them. */
export function tableReferences(sql: string, options: ScanOptions = {}): TableReference[] {
  return new TableScanner(significantTokens(sql, options)).scan().references;
}

/** The table functions that a query reads from. */
export function tableFunctions(sql: string, options: ScanOptions = {}): TableFunction[] {
  return new TableScanner(significantTokens(sql, options)).scan().functions;
}

/** `events`, or `tinybird.pipe_stats_rt`. */
export function fullName({ name, database }: { readonly name: string; readonly database?: string }): string {
  return database === undefined ? name : `${database}.${name}`;
}

/** The node that a name means inside `reader`. A node's own name means the datasource or pipe of that name. */
export function nodeNamed(pipe: PipeModel, reader: NodeModel | undefined, name: string): NodeModel | undefined {
  return pipe.nodes.find((node) => node.name === name && node !== reader);
}

const referencesByNode = new WeakMap<NodeModel, readonly TableReference[]>();

/** The tables that a node reads, in any branch of its template. */
export function nodeReferences(node: NodeModel): readonly TableReference[] {
  const references = referencesByNode.get(node) ?? tableReferences(node.sql, { template: node.template });
  referencesByNode.set(node, references);
  return references;
}

/**
 * The full names outside the pipe that its nodes read, in any branch of their templates. `x IN name` may mean a column:
 * given `exists`, such a name counts only if it is known to be a table.
 */
export function pipeDependencies(pipe: PipeModel, exists?: (name: string) => boolean): string[] {
  const isTable = (reference: TableReference): boolean =>
    reference.position !== "in" || (exists?.(fullName(reference)) ?? !reference.ambiguous);
  const namesOf = (node: NodeModel): string[] =>
    nodeReferences(node)
      .filter(isTable)
      .map(fullName)
      .filter((name) => !nodeNamed(pipe, node, name));
  return [...new Set(pipe.nodes.flatMap(namesOf))];
}

/** The left-most table of a query's main FROM, looking through subqueries and common table expressions. */
export function leftmostReference(sql: string, options: ScanOptions = {}): TableReference | undefined {
  return new TableScanner(significantTokens(sql, options)).scan().leftmost;
}

/**
 * The full name of the table whose inserts trigger a materialized pipe: the left-most one, followed through the
 * pipe's nodes and through the other `pipes` that it reads.
 */
export function leftmostTable(pipe: PipeModel, pipes: readonly PipeModel[] = []): string | undefined {
  const seen = new Set<NodeModel>();
  for (let owner = pipe, node = outputNodeOf(pipe); node && !seen.has(node);) {
    seen.add(node);
    const reference = leftmostReference(node.sql, { template: node.template });
    if (!reference) return undefined;
    const name = fullName(reference);
    const sibling = nodeNamed(owner, node, name);
    const other = sibling ? owner : pipes.find((candidate) => candidate.name === name);
    if (!other) return name;
    [owner, node] = [other, sibling ?? outputNodeOf(other)];
  }
  return undefined;
}
