import { kafkaMetaColumns, tableColumns } from "../../sdk/schema/kafka-columns";
import type { ColumnModel, DatasourceModel, ResourceModel } from "../../sdk/schema/model";

const ON_DEMAND = "@on-demand";

function emptyValue({ type }: ColumnModel): string {
  return type.startsWith("Map") ? "map()" : type.includes("String") ? "''" : "0";
}

/** Pipes may read Kafka's meta columns, so they stay, as plain columns that test events need not fill. */
function withoutSource(datasource: DatasourceModel): DatasourceModel {
  const { source, ...rest } = datasource;
  const meta = new Set(kafkaMetaColumns(source).map(({ name }) => name));
  const hasPaths = datasource.columns.some(({ jsonPath }) => jsonPath !== undefined);
  const columns = tableColumns(datasource).map((column) =>
    meta.has(column.name)
      ? { ...column, ...(hasPaths && { jsonPath: `$.${column.name}` }), default: emptyValue(column) }
      : column,
  );
  return { ...rest, columns };
}

function disconnected(resource: ResourceModel): ResourceModel {
  if (resource.kind === "pipe" && resource.role.kind === "sink") {
    return { ...resource, role: { ...resource.role, schedule: ON_DEMAND } };
  }
  if (resource.kind !== "datasource" || !resource.source) return resource;
  if (resource.source.kind !== "bucket") return withoutSource(resource);
  return { ...resource, source: { ...resource.source, schedule: ON_DEMAND } };
}

/**
 * A resource as a branch gets it. Unless the branch is connected, nothing reads from or writes to the outside by
 * itself. If it is, its consumer groups are its own, so that it can never take production's offsets.
 */
export function forBranch(resource: ResourceModel, branch: string, connect: boolean): ResourceModel {
  if (!connect) return disconnected(resource);
  if (resource.kind !== "datasource" || resource.source?.kind !== "kafka") return resource;
  return { ...resource, source: { ...resource.source, groupId: `${resource.source.groupId}_${branch}` } };
}
