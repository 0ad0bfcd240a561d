import type { DatasourceModel, PipeModel, ProjectModel } from "../schema/model";

const indexes = new WeakMap<ProjectModel, ReadonlyMap<string, DatasourceModel | PipeModel>>();

/** The datasource or pipe that a name means in SQL. */
export function resourceNamed(project: ProjectModel, name: string): DatasourceModel | PipeModel | undefined {
  const index =
    indexes.get(project) ??
    new Map([...project.pipes, ...project.datasources].map((resource) => [resource.name, resource]));
  indexes.set(project, index);
  return index.get(name);
}
