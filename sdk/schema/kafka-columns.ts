import type { ColumnModel, DatasourceModel, SourceModel } from "./model";

const META_COLUMNS: readonly ColumnModel[] = [
  { name: "__value", type: "String" },
  { name: "__topic", type: "LowCardinality(String)" },
  { name: "__partition", type: "Int16" },
  { name: "__offset", type: "Int64" },
  { name: "__timestamp", type: "DateTime" },
  { name: "__key", type: "String" },
];
const HEADERS_COLUMN: ColumnModel = { name: "__headers", type: "Map(String, String)" };

/** The columns that Tinybird adds to a datasource fed by Kafka, in order. None for any other source. */
export function kafkaMetaColumns(source: SourceModel | undefined): ColumnModel[] {
  if (source?.kind !== "kafka") return [];
  return source.storeHeaders ? [...META_COLUMNS, HEADERS_COLUMN] : [...META_COLUMNS];
}

/** The columns as the table has them. A declared meta column moves to its fixed place and takes its fixed type. */
export function tableColumns(datasource: Pick<DatasourceModel, "columns" | "source">): ColumnModel[] {
  const meta = kafkaMetaColumns(datasource.source);
  return [...datasource.columns.filter((column) => !meta.some(({ name }) => name === column.name)), ...meta];
}
