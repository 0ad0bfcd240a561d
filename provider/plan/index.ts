export { diffDatasource, type DatasourceDiff, type KeptColumn } from "./diff/diff-datasource";
export { isUpToDate, meaningOf, nodeMeaning } from "./diff/meaning";
export * from "./plan-types";
