import type {
  ColumnModel,
  ConnectionModel,
  DatasourceModel,
  NodeModel,
  PipeModel,
  ProjectModel,
  ResourceModel,
} from "../../sdk/schema/model";
import { projectOf } from "../../sdk/schema/project-model";

interface DeployedFile<Model extends ResourceModel> {
  readonly kind: Model["kind"];
  /** The same from one deployment to the next. */
  readonly id: string;
  readonly name: string;
  /** As uploaded. */
  readonly path: string;
  readonly text: string;
  /** With the values of `secrets` in place of the references. A pipe's SQL keeps its `tb_secret` calls. */
  readonly model: Model;
  /** The values that the file's secrets had when it was deployed. */
  readonly secrets: Readonly<Record<string, string>>;
  readonly createdAt: string;
  readonly updatedAt: string;
}

export interface DeployedDatasource extends DeployedFile<DatasourceModel> {
  /** `database.table`, ready for SQL. A deployment that changes the datasource gives it another one. */
  readonly table: string;
  /** The table's columns: those declared, then Kafka's. */
  readonly columns: readonly ColumnModel[];
}

/** The ClickHouse materialized view behind a materialized pipe. */
export interface DeployedView {
  /** `database.view` */
  readonly table: string;
  /** The datasource whose inserts run the view. */
  readonly source: string;
  readonly target: string;
}

export interface DeployedPipe extends DeployedFile<PipeModel> {
  readonly view?: DeployedView;
}

export type DeployedConnection = DeployedFile<ConnectionModel>;
export type DeployedResource = DeployedDatasource | DeployedPipe | DeployedConnection;

/** The resources of one deployment, by name. It never changes, so it can key a `WeakMap` cache. */
export interface Catalog {
  readonly project: ProjectModel;
  readonly datasources: ReadonlyMap<string, DeployedDatasource>;
  readonly pipes: ReadonlyMap<string, DeployedPipe>;
  readonly connections: ReadonlyMap<string, DeployedConnection>;
  readonly resources: readonly DeployedResource[];
  /** Whether datasources read from their connections: not after a build without `with_connections`, nor in a new branch. */
  readonly connected: boolean;
}

/** Indexes resources by kind and name. */
export function catalogOf(resources: readonly DeployedResource[], connected: boolean): Catalog {
  const byName = <Resource extends DeployedResource>(list: Resource[]): Map<string, Resource> =>
    new Map(list.map((resource) => [resource.name, resource]));
  return Object.freeze({
    project: projectOf(resources.map((resource) => resource.model)),
    datasources: byName(resources.filter((resource) => resource.kind === "datasource")),
    pipes: byName(resources.filter((resource) => resource.kind === "pipe")),
    connections: byName(resources.filter((resource) => resource.kind === "connection")),
    resources,
    connected,
  });
}

/** `find(catalog.pipes, nameOrId)` */
export function find<Resource extends { readonly id: string }>(
  resources: ReadonlyMap<string, Resource>,
  nameOrId: string,
): Resource | undefined {
  return resources.get(nameOrId) ?? [...resources.values()].find((resource) => resource.id === nameOrId);
}

/** A node's id, which follows from its pipe's and its place. */
export function nodeId(pipe: DeployedPipe, node: NodeModel): string {
  const place = pipe.model.nodes.indexOf(node).toString(16).padStart(4, "0");
  return pipe.id.slice(0, -place.length) + place;
}
