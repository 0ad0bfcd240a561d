import "./require-pulumi";

export type { ChangeArgs, ChildOptions, ProjectArgs, TargetArgs } from "./args";
export { Branch } from "./branch";
export { Deployment } from "./deployment";
export {
  Connection,
  type ConnectionArgs,
  Datasource,
  type DatasourceArgs,
  Pipe,
  type PipeArgs,
} from "./file-resources";
export { type ClientEnvironment, Project } from "./project";
export { Secret, type SecretArgs } from "./secret";
export { Token, type TokenArgs } from "./token";
export type { ProbeOptions } from "./wire";
