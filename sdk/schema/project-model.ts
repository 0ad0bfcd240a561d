import type { NodeModel, PipeModel, ProjectModel, ResourceModel, TokenModel } from "./model";

/** `events.datasource`: a resource's file name, and its key wherever kinds are mixed. */
export function keyOf(resource: { readonly kind: string; readonly name: string }): string {
  return `${resource.name}.${resource.kind}`;
}

/** `events.datasource` as `["events", "datasource"]`. A token's name may hold dots. */
export function splitKey(key: string): [name: string, kind: string] {
  const dot = key.lastIndexOf(".");
  return [key.slice(0, dot), key.slice(dot + 1)];
}

/** Groups resources into a project. */
export function projectOf(resources: readonly ResourceModel[], tokens: readonly TokenModel[] = []): ProjectModel {
  return {
    datasources: resources.filter((resource) => resource.kind === "datasource"),
    pipes: resources.filter((resource) => resource.kind === "pipe"),
    connections: resources.filter((resource) => resource.kind === "connection"),
    tokens,
  };
}

/** Every resource that has a datafile: connections, then datasources, then pipes. */
export function resourcesOf(project: ProjectModel): ResourceModel[] {
  return [...project.connections, ...project.datasources, ...project.pipes];
}

/** The node whose result is the pipe's result. */
export function outputNodeOf(pipe: PipeModel): NodeModel | undefined {
  return pipe.outputNode === undefined ? pipe.nodes.at(-1) : pipe.nodes.find((node) => node.name === pipe.outputNode);
}

/** The connection that a datasource reads from or a sink writes to. */
export function connectionOf(resource: ResourceModel): string | undefined {
  if (resource.kind === "datasource") return resource.source?.connection;
  return resource.kind === "pipe" && resource.role.kind === "sink" ? resource.role.connection : undefined;
}

/** The names of the tokens that a resource's `TOKEN` lines grant. */
export function grantedTokens(resource: ResourceModel): string[] {
  return resource.kind === "connection" ? [] : resource.tokens.map(({ token }) => token);
}
