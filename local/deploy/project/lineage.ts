import { nodeMeaning } from "../../../provider/plan/diff/meaning";
import { remembered } from "../../../provider/plan/remembered";
import type { NodeModel, PipeModel, ProjectModel } from "../../../sdk/schema/model";
import { outputNodeOf } from "../../../sdk/schema/project-model";
import {
  fullName,
  leftmostTable,
  nodeNamed,
  nodeReferences,
  pipeDependencies,
} from "../../../sdk/schema/sql/table-references";

/** A materialized pipe, and where it stands among the datasources. */
export interface View {
  readonly pipe: PipeModel;
  readonly target: string;
  /** The name whose inserts run the view. Absent when the query starts from no table. */
  readonly source: string | undefined;
  /** Everything that is not a pipe and that the query reads, joined tables included. */
  readonly reads: readonly string[];
  readonly altersInPlace: boolean;
}

/** What reads what in a project. Safe on one with unknown names or cycles. */
export class Lineage {
  private readonly pipes: ReadonlyMap<string, PipeModel>;
  private readonly datasources: ReadonlySet<string>;
  private readonly direct = new Map<PipeModel, readonly string[]>();
  readonly views: readonly View[];

  constructor(readonly project: ProjectModel) {
    this.pipes = new Map(project.pipes.map((pipe) => [pipe.name, pipe]));
    this.datasources = new Set(project.datasources.map(({ name }) => name));
    this.views = project.pipes.flatMap((pipe) => this.viewOf(pipe) ?? []);
  }

  has(name: string): boolean {
    return this.pipes.has(name) || this.datasources.has(name);
  }

  /** The names that a pipe's own nodes read. */
  dependencies(pipe: PipeModel): readonly string[] {
    const names = this.direct.get(pipe) ?? pipeDependencies(pipe, (name) => this.has(name));
    this.direct.set(pipe, names);
    return names;
  }

  /** The names that a pipe reads, itself or through other pipes. */
  allDependencies(pipe: PipeModel): Set<string> {
    const names = new Set(this.dependencies(pipe));
    for (const name of names) {
      const other = this.pipes.get(name);
      if (other) this.dependencies(other).forEach((inner) => names.add(inner));
    }
    return names;
  }

  /** The nodes that make a pipe's result, the output first, each with the pipe that it is in. */
  nodesBehind(pipe: PipeModel): Map<NodeModel, PipeModel> {
    const found = new Map<NodeModel, PipeModel>();
    const add = (node: NodeModel | undefined, owner: PipeModel): unknown =>
      node && !found.has(node) && found.set(node, owner);
    add(outputNodeOf(pipe), pipe);
    for (const [node, owner] of found) {
      for (const name of nodeReferences(node).map(fullName)) {
        const sibling = nodeNamed(owner, node, name);
        const other = sibling ? owner : this.pipes.get(name);
        if (other) add(sibling ?? outputNodeOf(other), other);
      }
    }
    return found;
  }

  /** Text that changes when what a pipe computes may have, and not with its spelling, descriptions or unused nodes. */
  queryMeaning(pipe: PipeModel): string {
    return JSON.stringify([...this.nodesBehind(pipe).keys()].map(nodeMeaning));
  }

  /** The pipes whose own nodes read a name. */
  readersOf(name: string): PipeModel[] {
    return this.project.pipes.filter((pipe) => this.dependencies(pipe).includes(name));
  }

  viewsInto(datasource: string): View[] {
    return this.views.filter(({ target }) => target === datasource);
  }

  private viewOf(pipe: PipeModel): View | undefined {
    if (pipe.role.kind !== "materialized") return undefined;
    const names = [...this.nodesBehind(pipe)].flatMap(([node, owner]) =>
      nodeReferences(node)
        .map(fullName)
        .filter((name) => !nodeNamed(owner, node, name)),
    );
    return {
      pipe,
      target: pipe.role.datasource,
      source: leftmostTable(pipe, this.project.pipes),
      reads: [...new Set(names.filter((name) => !this.pipes.has(name)))],
      altersInPlace: pipe.role.deploymentMethod === "alter",
    };
  }
}

/** The lineage of a project, worked out once. */
export const lineageOf = remembered((project: ProjectModel) => new Lineage(project));
