import { loadDatafiles, type LoadOptions } from "../../sdk/datafile";
import { projectOf } from "../../sdk/schema/project-model";
import { formatProblem } from "../../sdk/schema/user-error";
import { type Files, scratchFolder } from "../support/scratch";
import { lines } from "./models";

export const TABLE = lines("SCHEMA >", "    `id` String", 'ENGINE_SORTING_KEY "id"');
export const QUERY = lines("NODE n", "SQL >", "    SELECT id FROM events");

/** Writes the files and loads them, with an empty environment unless one is given. */
export function load(files: Files, options: LoadOptions & { patterns?: string[] } = {}) {
  const result = loadDatafiles(options.patterns ?? ["."], { cwd: scratchFolder(files), env: {}, ...options });
  return {
    ...projectOf(result.resources.map(({ model }) => model)),
    result,
    conversions: result.conversions.map(formatProblem),
    warnings: result.warnings.map(formatProblem),
    problems: result.problems.map(formatProblem),
  };
}

export const having = (text: string) => expect.stringContaining(text);
