import { didYouMean } from "../../../sdk/schema/closest";
import type { PipeModel } from "../../../sdk/schema/model";
import { secretReferences } from "../../../sdk/schema/secret";
import { quoteString } from "../../../sdk/schema/sql/quote";
import { fullName, type TableReference } from "../../../sdk/schema/sql/table-references";
import { UserError } from "../../../sdk/schema/user-error";
import { compilePipe, lintPipe } from "../../../sdk/template";
import { EngineError } from "../../engine/engine-error";
import { withoutTableNames } from "../../engine/table-names";
import { HttpError } from "../../http/http-error";
import { ExternalSourceError } from "../../query/guard";
import { sourceOf, tableOf, type Source } from "../../query/resolve-table";
import type { Catalog, DeployedPipe } from "../../workspace/catalog";
import { quarantineColumns } from "../../workspace/quarantine";
import type { Workspace } from "../../workspace/workspace";
import type { Feedback } from "../feedback";
import type { Lineage } from "../project/lineage";
import { describe, emptyTable, type Column } from "./columns";

export interface CheckContext {
  readonly workspace: Workspace;
  /** The project being checked. All its tables exist. */
  readonly catalog: Catalog;
  readonly lineage: Lineage;
  readonly feedback: Feedback;
}

/** What a template gives for a parameter that has no default. */
const STAND_IN = "__no_value__";
/** How ClickHouse refuses a constant. */
const BAD_VALUE = /^(CANNOT_PARSE_|CANNOT_CONVERT_TYPE|TYPE_MISMATCH|BAD_ARGUMENTS|UNKNOWN_ELEMENT_OF_ENUM)/;

/** ClickHouse can say neither yes nor no to the query. */
class NotCheckable extends Error {}

/** Asks ClickHouse whether a pipe's SQL is sound. */
export class PipeChecker {
  constructor(private readonly context: CheckContext) {}

  /** The columns of the pipe's result; undefined, with a warning, when they cannot be known here. */
  async check(pipe: DeployedPipe): Promise<Column[] | undefined> {
    const { catalog, lineage, feedback } = this.context;
    const { model } = pipe;
    const mistakes = lintPipe(catalog.project, model).filter(
      ({ kind }) => kind === "syntax" || kind === "selected-secret",
    );
    if (mistakes.length > 0) throw new UserError(mistakes);
    try {
      const columns = await this.describe(model);
      const used = lineage.queryOf(model).nodes;
      for (const node of model.nodes.filter((each) => !used.includes(each))) await this.describe(model, node.name);
      return columns;
    } catch (error) {
      if (!(error instanceof NotCheckable)) throw error;
      feedback.warn(pipe, `Its SQL is not checkable locally: ${error.message}`);
      return undefined;
    }
  }

  /** A pipe as one statement, with stand-ins for its parameters. */
  compile(pipe: PipeModel, table: (reference: TableReference) => string, node?: string): string {
    const { catalog, workspace } = this.context;
    return compilePipe(catalog.project, pipe, { standIns: true, secrets: workspace.secrets.values(), table, node });
  }

  private async describe(pipe: PipeModel, node?: string): Promise<Column[]> {
    const references = new Map<string, TableReference>();
    const named = this.compile(pipe, (reference) => (references.set(fullName(reference), reference), "t"), node);
    try {
      const tables = new Map<string, string>();
      for (const [name, reference] of references) tables.set(name, await this.tableOf(reference));
      const sql = this.compile(pipe, (reference) => tables.get(fullName(reference)) ?? "", node);
      return await describe(this.context.workspace.engine, sql, tables.values());
    } catch (error) {
      if (error instanceof ExternalSourceError) throw new NotCheckable(`it reads ${error.source}.`);
      if (error instanceof EngineError && named.includes(STAND_IN) && refusesStandIn(error)) {
        throw new NotCheckable("a parameter has no default, and ClickHouse needs its value.");
      }
      if (!(error instanceof EngineError || error instanceof HttpError)) throw error;
      const message = this.withoutSecrets(withoutTableNames(error.message), pipe);
      throw new UserError(node === undefined ? message : `Node ${node}: ${message}`);
    }
  }

  private tableOf(reference: TableReference): string | Promise<string> {
    const source = this.sourceOf(reference);
    const quarantined =
      source.kind === "quarantine" ? this.context.catalog.datasources.get(source.datasource) : undefined;
    if (!quarantined) return tableOf(source);
    // An empty stand-in, since a check must leave no table behind.
    return emptyTable(quarantineColumns(quarantined));
  }

  private sourceOf(reference: TableReference): Source {
    const { workspace, catalog } = this.context;
    try {
      return sourceOf(workspace, catalog, reference);
    } catch (error) {
      if (!(error instanceof HttpError)) throw error;
      const hint = didYouMean(fullName(reference), [...catalog.datasources.keys(), ...catalog.pipes.keys()]);
      throw new UserError(`${error.message}.${hint}`);
    }
  }

  /** ClickHouse quotes the query in its messages. */
  private withoutSecrets(message: string, pipe: PipeModel): string {
    const values = this.context.workspace.secrets.values();
    const nodes = [...pipe.nodes, ...this.context.lineage.queryOf(pipe).nodes];
    return nodes
      .flatMap((node) => secretReferences(node.sql))
      .flatMap(({ name }) => values[name] || [])
      .flatMap((value) => [quoteString(value).slice(1, -1), value])
      .reduce((text, value) => text.replaceAll(value, "[secret]"), message);
  }
}

/** The stand-in may be taken for a value of another type, or by `column()` for a name. */
function refusesStandIn({ code = "", message }: EngineError): boolean {
  return (
    BAD_VALUE.test(code) ||
    (code === "UNKNOWN_IDENTIFIER" && message.split(/ in scope /i)[0]?.includes(STAND_IN) === true)
  );
}
