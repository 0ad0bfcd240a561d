import type { OutputColumnModel, PipeModel, ProjectModel } from "../../schema/model";
import { outputNodeOf } from "../../schema/project-model";
import { tableFunctions } from "../../schema/sql/table-references";
import { UserError, type Problem } from "../../schema/user-error";
import { describeSql, renderTemplate, type DescribeOptions } from "../../template";
import { mergeColumns, type DescribedColumn } from "./merge-columns";
import { chosenNames, selectedNames } from "./select-list";
import { reachedNodes, variantsOf } from "./variants";

export type { DescribedColumn };

/** Runs a `DESCRIBE`. It resolves to the reason when ClickHouse refuses the statement. */
export type Describe = (sql: string) => Promise<readonly DescribedColumn[] | string>;

export interface Outputs {
  /** The project, with an output in the contract of each endpoint whose columns could be found. */
  readonly project: ProjectModel;
  /** The endpoints that ClickHouse could not describe, and why. */
  readonly warnings: readonly Problem[];
}

/** Each different statement costs a request. */
const MAX_STATEMENTS = 24;
/** Few enough that no statement waits out its time limit behind the others. */
const PIPES_AT_ONCE = 4;
/** Table functions that reach nothing outside ClickHouse. Describing any other would connect to its server. */
const SELF_CONTAINED = /^(?:numbers(?:_mt)?|zeros(?:_mt)?|generate_?series|generateRandom|values|null|view|format)$/i;
/** What the template engine writes for a parameter that has no value. */
const STAND_IN = /__no_value__|\bplaceholder\b/;

/** The result of rendering, or why a template refuses these parameters. */
function attempt(render: () => string): string | UserError {
  try {
    return render();
  } catch (error) {
    if (error instanceof UserError) return error;
    throw error;
  }
}

async function describeVariants(
  project: ProjectModel,
  pipe: PipeModel,
  variants: readonly DescribeOptions[],
  describe: Describe,
): Promise<OutputColumnModel[] | string> {
  const nodes = reachedNodes(project, pipe);
  const outside = nodes
    .flatMap((node) => tableFunctions(node.sql, node))
    .find(({ name }) => !SELF_CONTAINED.test(name));
  if (outside) return `it reads ${outside.name}(), which is outside the project.`;
  const rendered = variants.map((variant) => attempt(() => describeSql(project, pipe, variant)));
  const statements = [...new Set(rendered.filter((sql) => typeof sql === "string"))].slice(0, MAX_STATEMENTS);
  const answers = await Promise.all(statements.map(describe));
  const results = answers.filter((answer) => typeof answer !== "string");
  if (results.length === 0) return String(answers[0] ?? (rendered[0] as UserError).message);
  // A column that a parameter names has no name that a type could promise.
  const isFixed = ({ name }: OutputColumnModel): boolean =>
    !STAND_IN.test(name) || nodes.some(({ sql }) => sql.includes(name));
  const chosen = chosenNames(outputNodeOf(pipe)?.sql ?? "");
  return mergeColumns(results)
    .filter(isFixed)
    .map((column) => (chosen.has(column.name) ? { ...column, optional: true } : column));
}

/** The columns that the SQL's text names, with no types. */
function namedColumns(pipe: PipeModel, variants: readonly DescribeOptions[]): OutputColumnModel[] {
  const node = outputNodeOf(pipe);
  if (!node) return [];
  const texts = variants.map(({ params, allParams }) =>
    node.template
      ? attempt(() => renderTemplate(node.sql, { params: params ?? {}, standIns: allParams ? "all" : true }))
      : node.sql,
  );
  const lists = texts.filter((sql) => typeof sql === "string").map(selectedNames);
  if (!lists.every((names) => names !== undefined) || lists.flat().some((name) => STAND_IN.test(name))) return [];
  return mergeColumns(lists.map((names) => names.map((name) => ({ name, type: "Nothing" }))));
}

/**
 * Asks ClickHouse what each endpoint of `project` returns, under each set of parameters that changes its SQL.
 * `surroundings` is the project with whatever else its pipes read.
 */
export async function withOutputs(
  project: ProjectModel,
  surroundings: ProjectModel,
  describe: Describe,
): Promise<Outputs> {
  const typed = async (pipe: PipeModel): Promise<{ pipe: PipeModel; warning?: Problem }> => {
    if (pipe.role.kind !== "endpoint") return { pipe };
    const variants = variantsOf(surroundings, pipe);
    const found = await describeVariants(surroundings, pipe, variants, describe);
    if (typeof found !== "string") return { pipe: { ...pipe, contract: { output: found } } };
    return {
      pipe: { ...pipe, contract: { output: namedColumns(pipe, variants) } },
      warning: { resource: `pipe "${pipe.name}"`, message: `its output types are unknown: ${found}` },
    };
  };
  const results = [];
  for (let at = 0; at < project.pipes.length; at += PIPES_AT_ONCE) {
    results.push(...(await Promise.all(project.pipes.slice(at, at + PIPES_AT_ONCE).map(typed))));
  }
  return {
    project: { ...project, pipes: results.map(({ pipe }) => pipe) },
    warnings: results.flatMap(({ warning }) => warning ?? []),
  };
}
