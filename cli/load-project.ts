import { dirname, resolve } from "node:path";
import { type LoadedDatafiles, loadDatafiles, type LoadOptions } from "../sdk/datafile";
import { entryAt, expandPattern } from "../sdk/datafile/load/find-files";
import { shownPath } from "../sdk/datafile/load/read-text";
import { hasBrand } from "../sdk/schema/definitions/brand";
import type { ProjectModel } from "../sdk/schema/model";
import { keyOf, projectOf, resourcesOf } from "../sdk/schema/project-model";
import { formatProblem, type Problem, UserError } from "../sdk/schema/user-error";
import type * as Describer from "./load/describe-pipe";
import { definitionsIn, projectConfigOf } from "./load/exported-definitions";
import { warn } from "./output";

const MODULE = /\.[cm]?[jt]sx?$/;
const NOT_DEFINITIONS = /\.(?:d|test|spec)\.[cm]?[jt]sx?$/;

/** A project, and what there is to know about where it came from. */
export interface ProjectSources {
  readonly project: ProjectModel;
  /** The absolute path of every file that was read. */
  readonly files: readonly string[];
  /** The part of the project that came from modules. */
  readonly defined: ProjectModel;
  /** The part that came from datafiles, with its conversions and warnings. */
  readonly datafiles: LoadedDatafiles;
}

/** `loadDatafiles`, with ClickHouse at hand for the datasources that a Classic project leaves to its views. */
export function loadDatafileSources(patterns: readonly string[], options: LoadOptions = {}): LoadedDatafiles {
  const describe: LoadOptions["describe"] = (project, pipe) =>
    (require("./load/describe-pipe") as typeof Describer).describePipe(project, pipe);
  return loadDatafiles(patterns, { describe, ...options });
}

function isModule(source: string, cwd: string): boolean {
  return MODULE.test(source) && entryAt(resolve(cwd, source)) !== "folder";
}

function findModules(patterns: readonly string[], cwd: string): string[] {
  const found = patterns.map((pattern) => {
    const { paths } = expandPattern(pattern, cwd);
    return { pattern, paths: paths.length > 1 ? paths.filter((path) => !NOT_DEFINITIONS.test(path)) : paths };
  });
  const missing = found.filter(({ paths }) => paths.length === 0);
  if (missing.length > 0)
    throw new UserError(missing.map(({ pattern }) => ({ message: `There is no file ${pattern}` })));
  return [...new Set(found.flatMap(({ paths }) => paths))];
}

async function readModules(
  paths: readonly string[],
  cwd: string,
): Promise<{ defined: ProjectModel; files: readonly string[] }> {
  if (paths.length === 0) return { defined: projectOf([]), files: [] };
  const { runModules } = await import("./load/run-modules.js");
  const { pulumiProjectName } = await import("./load/pulumi-project-name.js");
  const { defaultGroupId, toModel } = await import("../sdk/schema/to-model.js");
  const { exports, files } = await runModules(paths, cwd);
  const definitions = exports.flatMap(definitionsIn);
  if (definitions.length === 0 && !exports.some((module) => hasBrand(module.default, "project"))) {
    const names = paths.map((path) => shownPath(path, cwd)).join(", ");
    throw new UserError(
      `${names} exports no definitions. Export them by name, or "export default defineProject(...)".`,
    );
  }
  // The default Kafka group is the prod stack's. The working folder comes first, so that both sides of a plan agree.
  const project = pulumiProjectName([cwd, ...paths.map((path) => dirname(path))]);
  const groupId = (datasource: string): string => defaultGroupId(datasource, project && `${project}_prod`);
  return { defined: toModel(projectConfigOf(definitions), { groupId }), files };
}

function definedTwice(defined: ProjectModel, { resources }: LoadedDatafiles): Problem[] {
  const keys = new Set(resourcesOf(defined).map(keyOf));
  return resources
    .filter(({ model }) => keys.has(keyOf(model)))
    .map(({ path, model }) => ({
      file: path,
      message: `A module defines the ${model.kind} "${model.name}" too. Keep one of the two.`,
    }));
}

/**
 * Reads a project from TypeScript or JavaScript modules, datafiles, folders of datafiles, and globs of either. Modules
 * are run again on every call. The project is not validated.
 */
export async function readProject(sources: readonly string[], options: LoadOptions = {}): Promise<ProjectSources> {
  const cwd = resolve(options.cwd ?? ".");
  const datafiles = loadDatafileSources(
    sources.filter((source) => !isModule(source, cwd)),
    options,
  );
  const modules = findModules(
    sources.filter((source) => isModule(source, cwd)),
    cwd,
  );
  const { defined, files } = await readModules(modules, cwd).catch((error: unknown) => {
    throw error instanceof UserError ? new UserError([...datafiles.problems, ...error.problems]) : error;
  });
  const problems = [...datafiles.problems, ...definedTwice(defined, datafiles)];
  if (problems.length > 0) throw new UserError(problems);
  const project = projectOf(
    [...resourcesOf(defined), ...datafiles.resources.map(({ model }) => model)],
    defined.tokens,
  );
  return { project, files: [...files, ...datafiles.files], defined, datafiles };
}

/** The project that `readProject` reads. Its warnings go to standard error. */
export async function loadProject(sources: readonly string[], options: LoadOptions = {}): Promise<ProjectModel> {
  const { project, datafiles } = await readProject(sources, options);
  for (const warning of datafiles.warnings) warn(formatProblem(warning));
  return project;
}
