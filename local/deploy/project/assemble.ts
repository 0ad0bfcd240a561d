import { randomUUID } from "node:crypto";
import { tableColumns } from "../../../sdk/schema/kafka-columns";
import { catalogOf, type Catalog, type DeployedResource } from "../../workspace/catalog";
import { newResourceId, timestamp } from "../../workspace/stamps";
import type { Tables } from "../../workspace/tables";
import type { Fills } from "../migrate/decide";
import type { Candidate } from "./read-project";

/** The catalog that a project would have. A datasource in `fills` gets the name of a table that is yet to be made. */
export function assemble(candidates: readonly Candidate[], fills: Fills, tables: Tables, connected: boolean): Catalog {
  const now = timestamp();
  const resourceOf = ({ name, path, text, model, secrets, live, state }: Candidate): DeployedResource => {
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
        return { ...common, kind: model.kind, model, table, columns: tableColumns(model) };
      }
    }
  };
  return catalogOf(candidates.map(resourceOf), connected);
}
