import type { ConnectionModel, DatasourceModel, NodeModel, PipeModel, ProjectModel } from "../../sdk/schema/model";
import { outputNodeOf } from "../../sdk/schema/project-model";
import {
  fullName,
  leftmostTable,
  nodeNamed,
  nodeReferences,
  pipeDependencies,
} from "../../sdk/schema/sql/table-references";
import { nodeMeaning } from "./diff/meaning";
import { remembered } from "./remembered";

/** What a pipe's result is made from, followed through its nodes and through other pipes. */
export interface Query {
  /** The output node first. */
  readonly nodes: readonly NodeModel[];
  /** The left-most table: for a materialized view, the one whose inserts run it. */
  readonly source: string | undefined;
  /** Everything it reads that is not a pipe, joined tables included. */
  readonly tables: readonly string[];
}

function byName<Model extends { readonly name: string }>(models: readonly Model[]): ReadonlyMap<string, Model> {
  return new Map(models.map((model) => [model.name, model]));
}

/** Adds to the list under a key. */
export function append<Item>(lists: Map<string, Item[]>, key: string, item: Item): void {
  const list = lists.get(key);
  if (list) list.push(item);
  else lists.set(key, [item]);
}

/** The datasource that a materialized or copy pipe writes to. */
export function targetOf({ role }: PipeModel): string | undefined {
  return "datasource" in role ? role.datasource : undefined;
}

/** What reads and writes what in a project. SQL is parsed only when asked about, so a small change stays cheap. */
export class Lineage {
  readonly datasources: ReadonlyMap<string, DatasourceModel>;
  readonly pipes: ReadonlyMap<string, PipeModel>;
  readonly connections: ReadonlyMap<string, ConnectionModel>;
  private readonly writers = new Map<string, PipeModel[]>();
  private mentions: Map<string, PipeModel[]> | undefined;

  constructor(readonly project: ProjectModel) {
    this.datasources = byName(project.datasources);
    this.pipes = byName(project.pipes);
    this.connections = byName(project.connections);
    for (const pipe of project.pipes) append(this.writers, targetOf(pipe) ?? "", pipe);
  }

  has(name: string): boolean {
    return this.datasources.has(name) || this.pipes.has(name);
  }

  /** The materialized or the copy pipes that write to a datasource. */
  writersOf(datasource: string, kind: "materialized" | "copy"): PipeModel[] {
    return (this.writers.get(datasource) ?? []).filter(({ role }) => role.kind === kind);
  }

  /** The names that a pipe's own nodes read. */
  readonly dependencies = remembered((pipe: PipeModel) => pipeDependencies(pipe, (name) => this.has(name)));

  /** The pipes whose own nodes read a name, whether or not the project has it. */
  readersOf(name: string): PipeModel[] {
    this.mentions ??= this.findMentions();
    return (this.mentions.get(name) ?? []).filter((pipe) => this.dependencies(pipe).includes(name));
  }

  /** The pipes that read any of the names, themselves or through other pipes. */
  allReadersOf(names: Iterable<string>, seen = new Set<PipeModel>()): PipeModel[] {
    const found: PipeModel[] = [];
    const waiting = [...names];
    for (const name of waiting) {
      const readers = this.readersOf(name).filter((pipe) => !seen.has(pipe));
      for (const pipe of readers) {
        seen.add(pipe);
        found.push(pipe);
        waiting.push(pipe.name);
      }
    }
    return found;
  }

  readonly queryOf = remembered((pipe: PipeModel): Query => {
    const output = outputNodeOf(pipe);
    const owners = new Map(output ? [[output, pipe]] : []);
    const tables = new Set<string>();
    for (const [node, owner] of owners) {
      for (const name of nodeReferences(node).map(fullName)) {
        const sibling = nodeNamed(owner, node, name);
        const other = sibling ? owner : this.pipes.get(name);
        const next = sibling ?? (other && outputNodeOf(other));
        if (other && next) owners.set(next, other);
        else tables.add(name);
      }
    }
    return { nodes: [...owners.keys()], source: leftmostTable(pipe, [...owners.values()]), tables: [...tables] };
  });

  /** Text that changes with what a pipe computes, and not with its spelling, descriptions or unused nodes. */
  queryMeaning(pipe: PipeModel): string {
    return JSON.stringify(this.queryOf(pipe).nodes.map(nodeMeaning));
  }

  private findMentions(): Map<string, PipeModel[]> {
    const mentions = new Map<string, PipeModel[]>();
    for (const pipe of this.project.pipes) {
      const words = pipe.nodes.flatMap(({ sql }) => sql.match(/\w+/g) ?? []);
      for (const word of new Set(words)) append(mentions, word, pipe);
    }
    return mentions;
  }
}
