import type { DatasourceModel, PipeModel, ProjectModel } from "../schema/model";
import { tableColumns } from "../schema/kafka-columns";
import { quoteIdentifier, quoteString } from "../schema/sql/quote";
import { fullName, type TableReference } from "../schema/sql/table-references";
import { tokenize } from "../schema/sql/tokenize";
import { compilePipe } from "./compile-pipe";
import { resourceNamed } from "./project-index";
import type { Named } from "./render-template";

export interface DescribeOptions {
  /** Take every parameter as defined, rather than none. */
  readonly allParams?: boolean;
  readonly params?: Named<unknown>;
}

function emptyTable(datasource: DatasourceModel): string {
  const structure = tableColumns(datasource).map(({ name, type }) => `${quoteIdentifier(name)} ${type}`);
  return `null(${quoteString(structure.join(", "))})`;
}

/** `null()` takes no PREWHERE. As a filter it changes no column, so it can join the WHERE. */
function withoutPrewhere(sql: string): string {
  if (!/prewhere/i.test(sql)) return sql;
  const pending = [false];
  const rewrite = (word: string): string | undefined => {
    if (word === "(") pending.push(false);
    else if (word === ")") pending.pop();
    else if (word === "PREWHERE" || word === "WHERE" || word === "SELECT") {
      const wasPending = pending.splice(-1, 1, word === "PREWHERE")[0];
      return word === "PREWHERE" ? "WHERE" : word === "WHERE" && wasPending ? "AND" : undefined;
    }
    return undefined;
  };
  return tokenize(sql)
    .map(({ text }) => rewrite(text.toUpperCase()) ?? text)
    .join("");
}

/**
 * A `DESCRIBE` of the pipe's output that needs none of the project's tables, for chDB or for `/v0/sql`. A table outside
 * the project keeps its name.
 */
export function describeSql(project: ProjectModel, pipe: PipeModel, options: DescribeOptions = {}): string {
  const table = (reference: TableReference): string => {
    const resource = resourceNamed(project, fullName(reference));
    if (resource?.kind === "datasource") return emptyTable(resource);
    return [reference.database, reference.name]
      .flatMap((part) => (part === undefined ? [] : quoteIdentifier(part)))
      .join(".");
  };
  const sql = compilePipe(project, pipe, { params: options.params, standIns: options.allParams ? "all" : true, table });
  return `DESCRIBE (\n${withoutPrewhere(sql)}\n)`;
}
