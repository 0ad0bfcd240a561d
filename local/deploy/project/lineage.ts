import { Lineage as Graph } from "../../../provider/plan/lineage";
import { remembered } from "../../../provider/plan/remembered";
import type { PipeModel, ProjectModel } from "../../../sdk/schema/model";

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

/** What reads what in a project, with its materialized views at hand. */
export class Lineage extends Graph {
  private found: readonly View[] | undefined;

  get views(): readonly View[] {
    this.found ??= this.project.pipes.flatMap((pipe) => this.viewOf(pipe) ?? []);
    return this.found;
  }

  viewOf(pipe: PipeModel): View | undefined {
    if (pipe.role.kind !== "materialized") return undefined;
    const { source, tables } = this.queryOf(pipe);
    const altersInPlace = pipe.role.deploymentMethod === "alter";
    return { pipe, target: pipe.role.datasource, source, reads: tables, altersInPlace };
  }

  /** Also for `workspace.datasource`, which the graph's index of single words does not have. */
  override readersOf(name: string): PipeModel[] {
    if (!name.includes(".")) return super.readersOf(name);
    return this.project.pipes.filter((pipe) => this.dependencies(pipe).includes(name));
  }

  viewsInto(datasource: string): View[] {
    return this.writersOf(datasource, "materialized").flatMap((pipe) => this.viewOf(pipe) ?? []);
  }
}

/** The lineage of a project, worked out once. */
export const lineageOf = remembered((project: ProjectModel) => new Lineage(project));
