import { randomUUID } from "node:crypto";
import { tableColumns } from "../../../sdk/schema/kafka-columns";
import type { ColumnModel, DatasourceModel } from "../../../sdk/schema/model";
import { quoteString } from "../../../sdk/schema/sql/quote";
import type { Engine } from "../../engine/engine";
import { catalogOf, type Catalog, type DeployedResource } from "../../workspace/catalog";
import { newResourceId, timestamp } from "../../workspace/stamps";
import type { Tables } from "../../workspace/tables";
import { columnSql } from "../migrate/ddl";
import type { Fills } from "../migrate/decide";
import type { Candidate } from "./read-project";

/** The catalog that a project would have. A datasource in `fills` gets the name of a table that is yet to be made. */
export async function assemble(
  candidates: readonly Candidate[],
  fills: Fills,
  tables: Tables,
  connected: boolean,
): Promise<Catalog> {
  const now = timestamp();
  const resourceOf = async ({
    name,
    path,
    text,
    model,
    secrets,
    live,
    state,
  }: Candidate): Promise<DeployedResource> => {
    const renewed = model.kind === "datasource" && fills.has(name);
    if (live?.model === model && live.path === path && !renewed) return live;
    const id = live?.id ?? (model.kind === "connection" ? randomUUID() : newResourceId());
    const updatedAt = live && state === "unchanged" ? live.updatedAt : now;
    const common = { id, name, path, text, secrets, createdAt: live?.createdAt ?? now, updatedAt };
    switch (model.kind) {
      case "connection":
        return { ...common, kind: model.kind, model };
      case "pipe":
        return { ...common, kind: model.kind, model, view: live?.kind === "pipe" ? live.view : undefined };
      case "datasource": {
        const table = live?.kind === "datasource" && !renewed ? live.table : tables.newName(name);
        return { ...common, kind: model.kind, model, table, columns: await typedColumns(tables.engine, model) };
      }
    }
  };
  return catalogOf(await Promise.all(candidates.map(resourceOf)), connected);
}

/** A column with a default may leave its type for ClickHouse to work out. */
async function typedColumns(engine: Engine, model: DatasourceModel): Promise<ColumnModel[]> {
  const columns = tableColumns(model);
  if (columns.every(({ type }) => type !== "")) return columns;
  try {
    const described = await engine.rows<ColumnModel>(
      `DESCRIBE null(${quoteString(columns.map(columnSql).join(", "))})`,
    );
    return columns.map((column, index) => ({ ...column, type: column.type || (described[index]?.type ?? "") }));
  } catch {
    // Creating the table fails in the same way, and that is reported with its file.
    return columns;
  }
}
