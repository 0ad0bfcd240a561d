import { fullName, type TableReference } from "../../sdk/schema/sql/table-references";
import { find, type Catalog } from "../workspace/catalog";
import type { Workspace } from "../workspace/workspace";
import { ExternalSourceError, unknownTable } from "./guard";
import { SYSTEM_TABLES } from "./guard/allowed";

/** What a name in SQL stands for. */
export type Source =
  /** `datasource` is the name by which a token is granted the table. */
  | { readonly kind: "datasource"; readonly datasource: string; readonly table: string }
  | { readonly kind: "shared" | "quarantine"; readonly datasource: string; open(): Promise<string> }
  | { readonly kind: "service"; open(): Promise<string> }
  | { readonly kind: "system"; readonly table: string };

const QUARANTINE_SUFFIX = "_quarantine";

async function serviceTable(workspace: Workspace, reference: TableReference): Promise<string> {
  const table = reference.database === "tinybird" ? await workspace.service.table(reference.name) : undefined;
  if (table === undefined) throw new ExternalSourceError(fullName(reference));
  return table;
}

/** Finds the table behind a name, or throws a 403. */
export function sourceOf(workspace: Workspace, catalog: Catalog, reference: TableReference): Source {
  const name = fullName(reference);
  const { database } = reference;
  const own = find(catalog.datasources, database === workspace.name ? reference.name : name);
  if (own) return { kind: "datasource", datasource: own.name, table: own.table };
  if (SYSTEM_TABLES.has(name)) return { kind: "system", table: name };
  if (database === "tinybird" || database === "organization")
    return { kind: "service", open: () => serviceTable(workspace, reference) };
  const quarantined =
    name.endsWith(QUARANTINE_SUFFIX) && catalog.datasources.get(name.slice(0, -QUARANTINE_SUFFIX.length));
  if (quarantined)
    return { kind: "quarantine", datasource: quarantined.name, open: () => workspace.quarantine.table(quarantined) };
  const shared = workspace.shared().get(name);
  if (shared) return { kind: "shared", datasource: name, open: () => Promise.resolve(shared.datasource.table) };
  throw unknownTable(name);
}

/** The `database.table` of a source, ready to be read. */
export function tableOf(source: Source): string | Promise<string> {
  return "table" in source ? source.table : source.open();
}
