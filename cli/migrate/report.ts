import type { ProjectModel } from "../../sdk/schema/model";
import { formatProblem, type Problem } from "../../sdk/schema/user-error";
import { warn } from "../output";

/** `1 pipe`, `2 pipes` */
export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** `5 resources (3 datasources, 2 pipes)` */
export function summaryOf({ datasources, pipes, connections }: ProjectModel): string {
  const counts = Object.entries({ datasource: datasources.length, pipe: pipes.length, connection: connections.length });
  const parts = counts.filter(([, count]) => count > 0).map(([noun, count]) => counted(count, noun));
  const total = counted(datasources.length + pipes.length + connections.length, "resource");
  return parts.length === 0 ? total : `${total} (${parts.join(", ")})`;
}

export function warnAll(problems: readonly Problem[]): void {
  for (const problem of problems) warn(formatProblem(problem));
}
