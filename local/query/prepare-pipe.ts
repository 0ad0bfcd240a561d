import type { PipeModel } from "../../sdk/schema/model";
import { fullName, type TableReference } from "../../sdk/schema/sql/table-references";
import { compilePipe, type Named } from "../../sdk/template";
import type { Catalog } from "../workspace/catalog";
import type { Workspace } from "../workspace/workspace";
import { guardPipe } from "./guard";
import { sourceOf, tableOf, type Source } from "./resolve-table";
import { TextCache } from "./text-cache";

export interface PipeOptions {
  /** The node to run, instead of the output. */
  readonly node?: string;
  /** Check the pipe rather than run it: see `RenderOptions`. */
  readonly standIns?: boolean;
}

const caches = new WeakMap<Catalog, { readonly secrets: object; readonly queries: TextCache<string> }>();

function cacheOf(catalog: Catalog, secrets: object): TextCache<string> {
  const known = caches.get(catalog);
  const cache = known?.secrets === secrets ? known : { secrets, queries: new TextCache<string>() };
  caches.set(catalog, cache);
  return cache.queries;
}

/** Undefined for values that are not all text, which only a JSON body or a JWT can give. */
function keyOf(pipe: PipeModel, params: Named<unknown>, { node, standIns }: PipeOptions): string | undefined {
  const entries: [string, unknown][] = params instanceof Map ? [...params] : Object.entries(params);
  return entries.every(([, value]) => typeof value === "string")
    ? JSON.stringify([pipe.name, node, standIns, entries])
    : undefined;
}

/**
 * A deployed pipe as one guarded SELECT over real tables. Whoever may run a pipe reads all that the pipe reads.
 * The SQL may end in a comment.
 */
export async function preparePipe(
  workspace: Workspace,
  catalog: Catalog,
  pipe: PipeModel | { readonly model: PipeModel },
  params: Named<unknown>,
  options: PipeOptions = {},
): Promise<string> {
  const model = "model" in pipe ? pipe.model : pipe;
  const secrets = workspace.secrets.values();
  const cache = cacheOf(catalog, secrets);
  const key = keyOf(model, params, options);
  const known = key && cache.get(key);
  if (known) return known;

  const tables = new Map<string, string>();
  const changing = new Map<string, Source>();
  const table = (reference: TableReference): string => {
    const name = fullName(reference);
    const source = tables.has(name) ? undefined : sourceOf(workspace, catalog, reference);
    if (source && "table" in source) tables.set(name, source.table);
    else if (source) changing.set(name, source);
    return tables.get(name) ?? name;
  };
  // A pipe that reads the clock gives other SQL a second later.
  const now = new Date();
  let readsClock = false;
  const clock = (): Date => ((readsClock = true), now);
  const compile = (): string => compilePipe(catalog.project, model, { ...options, params, secrets, table, clock });
  let sql = compile();
  // Some tables are made or flushed on demand, and only rendering tells which of them are read.
  for (const [name, source] of changing) tables.set(name, await tableOf(source));
  if (changing.size > 0) sql = compile();
  await guardPipe(workspace.engine, sql, new Set(tables.values()));
  if (key && changing.size === 0 && !readsClock) cache.set(key, sql);
  return sql;
}
