import type { ProjectModel, ResourceModel, TokenModel } from "../model";
import { projectOf, resourcesOf } from "../project-model";
import type { Problem } from "../user-error";
import { connectionProblems } from "./connection";
import { cycleProblems } from "./cycles";
import { datasourceProblems } from "./datasource";
import { repeated } from "./names";
import { pipeProblems } from "./pipe";
import { describeResource, referenceProblems } from "./references";
import { shapeIssues } from "./shape";
import { shapeMessage } from "./shape-message";

export { describeResource };

export interface ValidateOptions {
  /** The model is a part of a workspace, so a reference to something outside it is fine. */
  readonly partial?: boolean;
}

function meaningProblems(resource: ResourceModel | TokenModel): Iterable<string> {
  if (resource.kind === "datasource") return datasourceProblems(resource);
  if (resource.kind === "pipe") return pipeProblems(resource);
  return resource.kind === "connection" ? connectionProblems(resource) : [];
}

function* duplicateNames(project: ProjectModel): Iterable<Problem> {
  const { datasources, pipes, connections, tokens } = project;
  for (const group of [datasources, pipes, connections, tokens]) {
    for (const name of repeated(group.map((resource) => resource.name))) {
      yield { resource: `${group[0]?.kind} "${name}"`, message: "the name is used twice. Rename one, or remove one." };
    }
  }
  const tables = new Set(datasources.map(({ name }) => name));
  for (const pipe of pipes.filter(({ name }) => tables.has(name))) {
    yield { resource: describeResource(pipe), message: "the name is used twice: a datasource has it too. Rename one." };
  }
}

/** Every problem of a project that can be seen without ClickHouse: first in shape, then in meaning. */
export function validateProject(project: ProjectModel, options: ValidateOptions = {}): Problem[] {
  const problems: Problem[] = [];
  const malformed = new Set<unknown>();
  for (const resource of [...resourcesOf(project), ...project.tokens]) {
    const issues = shapeIssues(resource);
    // The checks of meaning rely on each value having its type.
    if (issues.some(({ code }) => code === "invalid_type" || code === "invalid_union")) malformed.add(resource);
    const messages = issues.map((issue) => shapeMessage(resource, issue));
    if (!malformed.has(resource)) messages.push(...meaningProblems(resource));
    problems.push(...messages.map((message) => ({ resource: describeResource(resource), message })));
  }
  const sound = projectOf(
    resourcesOf(project).filter((resource) => !malformed.has(resource)),
    project.tokens,
  );
  const partial = (options.partial ?? false) || malformed.size > 0;
  return [...problems, ...duplicateNames(project), ...referenceProblems(sound, partial), ...cycleProblems(sound)];
}
