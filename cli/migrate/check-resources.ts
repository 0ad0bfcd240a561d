import { readFileSync } from "node:fs";
import { relative } from "node:path";
import type { LoadedResource } from "../../sdk/datafile";
import { didYouMean } from "../../sdk/schema/closest";
import type { ProjectModel, ResourceModel } from "../../sdk/schema/model";
import { keyOf, projectOf, resourcesOf } from "../../sdk/schema/project-model";
import type { Problem } from "../../sdk/schema/user-error";
import { describeResource, validateProject } from "../../sdk/schema/validate";
import { lintPipe } from "../../sdk/template";
import { linksNeeded, tablesNeeded } from "./needs";

export interface Checked {
  /** The resources that can be written as definitions. */
  readonly valid: readonly LoadedResource[];
  readonly errors: readonly Problem[];
  readonly warnings: readonly Problem[];
}

/** What is around the resources being migrated. */
export interface Around {
  /** Those resources, with all that they read as far as it was found. */
  readonly surroundings: ProjectModel;
  /** The keys of what this run or an earlier one defines. */
  readonly defined: ReadonlySet<string>;
  /** Datafiles that are not being migrated, by key. */
  readonly nearby: ReadonlyMap<string, string>;
  readonly isClassic: boolean;
}

/** The line of the directive that a message names, or else the first line that has the name it quotes. */
function lineOf(path: string, message: string): number | undefined {
  const word = /\(([A-Z][A-Z\d_]+)\)/.exec(message)?.[1] ?? /"([^"]+)"/.exec(message)?.[1];
  if (word === undefined) return undefined;
  const lines = readFileSync(path, "latin1").replaceAll("\0", "").toLowerCase().split("\n");
  const isWhole = (line: string): boolean =>
    (/^\w+$/.test(word) ? line.split(/\W+/) : line).includes(word.toLowerCase());
  return lines.findIndex((line) => !line.startsWith("#") && isWhole(line)) + 1 || undefined;
}

function located({ path, model }: LoadedResource, message: string): Problem {
  return { file: path, line: lineOf(path, message), resource: describeResource(model), message };
}

function templateProblems(resource: LoadedResource, project: ProjectModel): (Problem & { fatal: boolean })[] {
  if (resource.model.kind !== "pipe") return [];
  return lintPipe(project, resource.model).map(({ kind, message, node, sqlLine }) => {
    const start = resource.nodes.find(({ name }) => name === node);
    const place = { file: start?.file ?? resource.path, line: start && start.line + sqlLine - 1 };
    return { ...place, resource: describeResource(resource.model), message, fatal: kind === "syntax" };
  });
}

function missingLinks(model: ResourceModel, { defined, nearby }: Around): string[] {
  return linksNeeded(model).flatMap(({ name, keys: [key = ""] }) => {
    if (defined.has(key)) return [];
    const path = nearby.get(key);
    const fix = path
      ? `Migrate ${relative(".", path)} together with it.`
      : `Add ${key} to the files to migrate, unless the workspace has it already.`;
    return `it references the missing ${key.slice(name.length + 1)} "${name}". ${fix}`;
  });
}

function unknownTables(model: ResourceModel, known: ReadonlyMap<string, string>): string[] {
  return tablesNeeded(model)
    .filter(({ keys }) => !keys.some((key) => known.has(key)))
    .map(({ name }) => `it reads "${name}", which no file defines.${didYouMean(name, known.values())}`);
}

/** Validates resources and their references, and says where in which file each problem is. */
export function checkResources(resources: readonly LoadedResource[], around: Around): Checked {
  const invalid = validateProject(projectOf(resources.map(({ model }) => model)), { partial: true });
  const known = new Map(resourcesOf(around.surroundings).map((model) => [keyOf(model), model.name]));
  const checked = { valid: [] as LoadedResource[], errors: [] as Problem[], warnings: [] as Problem[] };
  for (const resource of resources) {
    const { model } = resource;
    const lint = templateProblems(resource, around.surroundings);
    const own = invalid.filter((problem) => problem.resource === describeResource(model));
    const faults = [...own.map(({ message }) => located(resource, message)), ...lint.filter(({ fatal }) => fatal)];
    if (faults.length === 0) checked.valid.push(resource);
    // A sink's connection, like any in Classic, is often made in Tinybird's UI and has no file. It is kept by name.
    const isUsual = model.kind === "pipe" ? model.role.kind === "sink" : around.isClassic;
    const links = missingLinks(model, around).map((message) => located(resource, message));
    checked.errors.push(...faults, ...(isUsual ? [] : links));
    checked.warnings.push(...(isUsual ? links : []), ...lint.filter(({ fatal }) => !fatal));
    checked.warnings.push(...unknownTables(model, known).map((message) => located(resource, message)));
  }
  return checked;
}
