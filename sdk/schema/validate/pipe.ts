import { didYouMean } from "../closest";
import type { PipeModel } from "../model";
import { secretReferences } from "../secret";
import { readType } from "./column-type";
import { nameProblems, repeated } from "./names";

const CRON_FIELDS = 5;

function* scheduleProblems(schedule: string): Iterable<string> {
  const fields = schedule.trim().split(/\s+/);
  if (secretReferences(schedule).length > 0) yield "a schedule cannot come from a secret.";
  else if (
    !/^@[\w-]+$/.test(schedule) &&
    (fields.length !== CRON_FIELDS || !fields.every((field) => /^[\w*,/?#-]+$/.test(field)))
  ) {
    yield `the schedule "${schedule}" must be "@on-demand" or a cron expression of five fields, such as "0 * * * *".`;
  }
}

/** What is wrong with a pipe, taken alone. Its SQL is for ClickHouse to judge. */
export function* pipeProblems(pipe: PipeModel): Iterable<string> {
  const nodes = pipe.nodes.map((node) => node.name);
  yield* nameProblems(pipe.name);
  for (const name of nodes) yield* nameProblems(name, `the name of node "${name}"`);
  for (const name of repeated(nodes)) yield `two nodes are named "${name}". Rename one.`;
  if (pipe.outputNode !== undefined && !nodes.includes(pipe.outputNode)) {
    yield `outputNode is "${pipe.outputNode}", which is not one of its nodes.${didYouMean(pipe.outputNode, nodes)}`;
  }
  if ("schedule" in pipe.role && pipe.role.schedule !== undefined) yield* scheduleProblems(pipe.role.schedule);
  // The output of a view or a copy is its target's schema, which is checked there.
  for (const { name, type } of "datasource" in pipe.role ? [] : (pipe.contract?.output ?? [])) {
    const read = type === undefined ? undefined : readType(type);
    if (typeof read === "string") yield `output column "${name}": ${read}`;
  }
}
