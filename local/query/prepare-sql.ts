import type { PipeModel } from "../../sdk/schema/model";
import { fullName, nodeNamed, tableReferences, type TableReference } from "../../sdk/schema/sql/table-references";
import { significantTokens } from "../../sdk/schema/sql/tokenize";
import { isTableReference, replaceTables } from "../../sdk/template";
import { readsEverything, requireRead, requireScope, type Auth } from "../auth";
import { HttpError } from "../http/http-error";
import { find, type Catalog } from "../workspace/catalog";
import type { Workspace } from "../workspace/workspace";
import { guardFragment, guardQuery } from "./guard";
import { preparePipe } from "./prepare-pipe";
import { sourceOf, tableOf } from "./resolve-table";

export interface SqlOptions {
  /** Whose rights apply. @default the workspace admin's */
  readonly auth?: Auth;
  /** For the pipes that the query reads. */
  readonly params?: ReadonlyMap<string, unknown>;
  /** The pipe that `_` means. A token that reads everything can name its nodes too. */
  readonly pipe?: PipeModel;
}

/** The parameters with which a token runs a pipe. Throws a 403 if it may not. */
export function paramsFor(
  auth: Auth | undefined,
  pipe: PipeModel,
  given: ReadonlyMap<string, unknown>,
): ReadonlyMap<string, unknown> {
  const fixed = auth && requireRead(auth, pipe).fixedParams;
  return fixed?.size ? new Map([...given, ...fixed]) : given;
}

/** Finds what each name in one query stands for, as far as its token may read it. */
class Resolver {
  constructor(
    private readonly workspace: Workspace,
    private readonly catalog: Catalog,
    private readonly options: SqlOptions,
  ) {}

  /** Undefined for a name that is no table. */
  async resolve(reference: TableReference, modifiers: string): Promise<string | undefined> {
    const { auth, pipe } = this.options;
    const name = fullName(reference);
    if (reference.position === "argument") return undefined;
    if (pipe && name === "_") return this.pipe(pipe);
    if (pipe && (!auth || readsEverything(auth)) && nodeNamed(pipe, undefined, name)) return this.pipe(pipe, name);
    if (!isTableReference(this.catalog.project, reference)) return undefined;
    const named = find(this.catalog.pipes, name);
    return named ? this.pipe(named.model) : this.table(reference, modifiers);
  }

  private async pipe(pipe: PipeModel, node?: string): Promise<string> {
    const params = paramsFor(this.options.auth, pipe, this.options.params ?? new Map());
    return this.subquery(await preparePipe(this.workspace, this.catalog, pipe, params, { node }));
  }

  private async table(reference: TableReference, modifiers: string): Promise<string> {
    const { auth } = this.options;
    const source = sourceOf(this.workspace, this.catalog, reference);
    if (auth && source.kind === "service") requireScope(auth, "WORKSPACE:READ_ALL", "ORG_DATASOURCES:READ");
    const filter =
      auth && "datasource" in source
        ? requireRead(auth, { kind: "datasource", name: source.datasource }).filter
        : undefined;
    const table = await tableOf(source);
    if (filter === undefined) return table;
    guardFragment(filter);
    const filtered = `SELECT * FROM ${table} ${modifiers}\nWHERE (${filter})`;
    await guardQuery(this.workspace.engine, filtered, { tables: [table] });
    return this.subquery(filtered);
  }

  /**
   * A plain subquery sees the names of the query around it, so `WITH (a, b) -> 1 AS equals` would turn its filters off.
   * `view()` sees none of them.
   */
  private subquery(sql: string): string {
    const { auth } = this.options;
    return `${auth && !readsEverything(auth) ? "view" : ""}(\n${sql}\n)`;
  }
}

/** Whether the SQL has curly quotes, a heredoc or the like, where ClickHouse may see a string and we a table. */
function hasRareSpelling(sql: string): boolean {
  return significantTokens(sql).some(({ text }) => !/^['"`]/.test(text) && /[^ -~]|\$/.test(text));
}

/** Settings reach into subqueries, and could change what their filters mean. */
function refuseSettings({ scopes }: Auth, canonical: string): void {
  const isConfined = scopes.some(({ filter, fixedParams }) => filter || fixedParams?.size);
  if (isConfined && significantTokens(canonical).some(({ text }) => text === "SETTINGS")) {
    throw new HttpError(403, "A token with a filter or with fixed_params cannot use SETTINGS.");
  }
}

/** A user's SELECT as guarded SQL over real tables. It may end in a comment. */
export async function prepareSql(
  workspace: Workspace,
  catalog: Catalog,
  written: string,
  options: SqlOptions = {},
): Promise<string> {
  // The user's own text is guarded before any real table is put in, so it can name none.
  const canonical = await guardQuery(workspace.engine, written);
  if (options.auth) refuseSettings(options.auth, canonical);
  const sql = options.auth && hasRareSpelling(written) ? canonical : written;
  const resolver = new Resolver(workspace, catalog, options);
  const references = tableReferences(sql);
  const resolved = new Map<TableReference, string | undefined>();
  for (const reference of references) {
    const { modifiers } = reference;
    resolved.set(
      reference,
      await resolver.resolve(reference, modifiers ? sql.slice(modifiers.start, modifiers.end) : ""),
    );
  }
  return replaceTables(sql, references, (reference) => resolved.get(reference));
}
