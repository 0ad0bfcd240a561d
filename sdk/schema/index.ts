// What users write. Nothing here may import zod or the model's conversion: applications bundle it for the browser.
export { column, getColumnJsonPath, getColumnNames, getColumnType } from "./definitions/column";
export type { ColumnDefinition, SchemaDefinition } from "./definitions/column";
export type * from "./definitions/column-builders";
export { t, type ColumnTypes } from "./definitions/column-types";
export type * from "./definitions/common-options";
export type * from "./definitions/connection-options";
export * from "./definitions/connections";
export * from "./definitions/datasource";
export { getEngineClause, getPrimaryKey, getSortingKey } from "./definitions/engine-helpers";
export * from "./definitions/engines";
export * from "./definitions/node";
export * from "./definitions/params";
export * from "./definitions/pipe";
export {
  getCopyConfig,
  getEndpointConfig,
  getMaterializedConfig,
  getNode,
  getNodeNames,
  getSinkConfig,
  isCopyPipe,
  isMaterializedView,
  isSinkPipe,
} from "./definitions/pipe-helpers";
export type * from "./definitions/pipe-options";
export type * from "./definitions/project-config";
export type * from "./definitions/sources";
export * from "./definitions/token";
export { getModifiers, getTinybirdType, isTypeValidator } from "./definitions/type-validator";
export type {
  AnyTypeValidator,
  Bigint,
  ColumnLike,
  Defaulted,
  InferType,
  Optional,
  TinybirdType,
  TypeModifiers,
  TypeValidator,
} from "./definitions/type-validator";
export type * from "./infer/event";
export type * from "./infer/pipes";
export type * from "./infer/rows";
export { secret, type SecretText } from "./secret";
