import type { PipeModel, ProjectModel, ResourceModel, TokenModel } from "../schema/model";
import { pipeDependencies } from "../schema/sql/table-references";

/** Anything that gets a constant of its own. */
export type Definition = ResourceModel | TokenModel;

const byName = <T extends { readonly name: string }>(items: readonly T[]): T[] =>
  items.toSorted((a, b) => Number(a.name > b.name) - Number(a.name < b.name));

/** By name, but each after the pipes that it reads. */
function orderPipes(pipes: readonly PipeModel[]): PipeModel[] {
  const named = new Map(pipes.map((pipe) => [pipe.name, pipe]));
  const [opened, ordered] = [new Set<PipeModel>(), new Set<PipeModel>()];
  const stack = byName(pipes).reverse();
  for (let pipe = stack.pop(); pipe; pipe = stack.pop()) {
    if (opened.has(pipe)) ordered.add(pipe);
    else {
      opened.add(pipe);
      const sources = pipeDependencies(pipe).flatMap((name) => named.get(name) ?? []);
      stack.push(pipe, ...sources.filter((source) => !opened.has(source)).reverse());
    }
  }
  return [...ordered];
}

/** The tokens that a project lists, and those that only its grants name. */
function tokensOf({ datasources, pipes, tokens }: ProjectModel): TokenModel[] {
  const granted = [...datasources, ...pipes].flatMap((resource) => resource.tokens.map(({ token }) => token));
  const all = [...granted.map((name): TokenModel => ({ kind: "token", name })), ...tokens];
  return [...new Map(all.map((token) => [token.name, token])).values()];
}

/** Everything that a project defines, each after what it refers to. */
export function definitionsInOrder(project: ProjectModel): Definition[] {
  const { connections, datasources, pipes } = project;
  return [...byName(connections), ...byName(tokensOf(project)), ...byName(datasources), ...orderPipes(pipes)];
}
