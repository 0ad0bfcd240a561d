import type { PipeModel } from "../../sdk/schema/model";
import { connectionOf, keyOf, splitKey } from "../../sdk/schema/project-model";
import type { Context } from "./context";
import { targetOf, type Lineage } from "./lineage";
import type { LineageEdge } from "./plan-types";

function keyIn(lineage: Lineage, name: string): string {
  return `${name}.${lineage.pipes.has(name) ? "pipe" : "datasource"}`;
}

function outputsOf(pipe: PipeModel): string[] {
  const [target, connection] = [targetOf(pipe), connectionOf(pipe)];
  return [target && `${target}.datasource`, connection && `${connection}.connection`].filter(
    (key) => key !== undefined,
  );
}

/** The edges into each changed resource, and every edge downstream of one. A removed resource shows its live ones. */
export function affectedLineage({ before, after, actions }: Context): LineageEdge[] {
  const edges = new Map<string, LineageEdge>();
  const link = (from: string, to: string): void => void edges.set(`${from} ${to}`, { from, to });
  const reached = new Set(actions.keys());
  for (const key of reached) {
    const [name] = splitKey(key);
    const lineage = actions.get(key) === "delete" ? before : after;
    if (key.endsWith(".connection")) {
      const fed = lineage.project.datasources.filter((model) => connectionOf(model) === name);
      fed.forEach((model) => link(key, keyOf(model)));
      continue;
    }
    const pipe = key.endsWith(".pipe") ? lineage.pipes.get(name) : undefined;
    if (actions.has(key)) {
      const writers = [...lineage.writersOf(name, "materialized"), ...lineage.writersOf(name, "copy")].map(keyOf);
      (pipe ? lineage.dependencies(pipe).map((input) => keyIn(lineage, input)) : writers).forEach((from) =>
        link(from, key),
      );
    }
    for (const next of [...lineage.readersOf(name).map(keyOf), ...(pipe ? outputsOf(pipe) : [])]) {
      link(key, next);
      if (!next.endsWith(".connection")) reached.add(next);
    }
  }
  return [...edges.values()];
}
