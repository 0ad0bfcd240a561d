import type { PipeModel, ProjectModel } from "../model";
import { leftmostTable, pipeDependencies } from "../sql/table-references";
import type { Problem } from "../user-error";

type Graph = ReadonlyMap<string, readonly string[]>;

/** One path round each loop, such as `a, b, a`. It keeps its own stack, because a chain of pipes may be very long. */
function loopsOf(graph: Graph): string[][] {
  const loops: string[][] = [];
  const state = new Map<string, "open" | "done">();
  const path: { name: string; next: string[] }[] = [];
  const enter = (name: string): void => {
    if (state.get(name) === "open") {
      const names = path.map((step) => step.name);
      loops.push([...names.slice(names.indexOf(name)), name]);
    } else if (!state.has(name)) {
      state.set(name, "open");
      path.push({ name, next: [...(graph.get(name) ?? [])] });
    }
  };
  for (const start of graph.keys()) {
    enter(start);
    for (let step = path.at(-1); step; step = path.at(-1)) {
      const next = step.next.shift();
      if (next !== undefined) enter(next);
      else state.set(path.pop()?.name ?? "", "done");
    }
  }
  return loops;
}

function readingLoops(pipes: readonly PipeModel[], datasources: ReadonlySet<string>): Problem[] {
  const graph = new Map(
    pipes.map((pipe) => [pipe.name, pipeDependencies(pipe).filter((name) => !datasources.has(name))] as const),
  );
  return loopsOf(graph).map((loop) => ({
    resource: `pipe "${loop[0]}"`,
    message: `it reads itself, in the cycle ${loop.join(" -> ")}.`,
  }));
}

/** Only a view's leftmost table sets it off, so a view may join its own target. */
function feedingLoops(pipes: readonly PipeModel[]): Problem[] {
  const graph = new Map<string, string[]>();
  const views = new Set<string>();
  for (const pipe of pipes) {
    const source = pipe.role.kind === "materialized" ? leftmostTable(pipe, pipes) : undefined;
    if (source === undefined || pipe.role.kind !== "materialized") continue;
    views.add(pipe.name);
    graph.set(pipe.name, [pipe.role.datasource]);
    graph.set(source, [...(graph.get(source) ?? []), pipe.name]);
  }
  return loopsOf(graph).map((loop) => ({
    resource: `pipe "${loop.find((name) => views.has(name))}"`,
    message: `this materialized view feeds itself, in the cycle ${loop.join(" -> ")}.`,
  }));
}

/** Pipes that read each other, and materialized views that feed each other. */
export function cycleProblems({ pipes, datasources }: ProjectModel): Problem[] {
  const tables = new Set(datasources.map(({ name }) => name));
  // A pipe that has a datasource's name is reported for that.
  const named = pipes.filter(({ name }) => !tables.has(name));
  return [...readingLoops(named, tables), ...feedingLoops(named)];
}
