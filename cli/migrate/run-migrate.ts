import { statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { projectToModules, projectToTypeScript, type GenerateOptions } from "../../sdk/codegen";
import type { ProjectModel } from "../../sdk/schema/model";
import { keyOf, projectOf } from "../../sdk/schema/project-model";
import { formatProblem, UserError, type Problem } from "../../sdk/schema/user-error";
import { surroundingsOf } from "../init/surroundings";
import { loadDatafileSources } from "../load-project";
import { note, print, style } from "../output";
import { checkResources, type Checked } from "./check-resources";
import { withEmbeddedOutputs } from "./describe";
import { findEarlierStages } from "./earlier-stages";
import { findNearby } from "./nearby";
import { counted, summaryOf, warnAll } from "./report";
import { exists, refuseExisting, writeFiles } from "./write-files";

export interface MigrateOptions {
  readonly out: string;
  readonly dryRun?: boolean;
  readonly force?: boolean;
  readonly strict: boolean;
  readonly dialect?: "classic" | "forward";
}

interface Target {
  readonly out: string;
  readonly isFolder: boolean;
  /** The folder that the generated code's imports start from. */
  readonly base: string;
}

interface Migration extends Checked {
  readonly conversions: readonly Problem[];
  readonly options: GenerateOptions & { readonly surroundings: ProjectModel };
}

const NOT_OURS = "another workspace shares this datasource, so it gets no definition. Pipes still read it by name.";

function targetOf(out: string): Target {
  const isFile = /\.[cm]?tsx?$/.test(out);
  const isFolder = exists(out) ? statSync(out, { throwIfNoEntry: false })?.isDirectory() === true : !isFile;
  if (!isFile && (!isFolder || (!exists(out) && /\.(?:[cm]?js|json|datasource|pipe|connection)$/.test(out)))) {
    throw new UserError(`--out must be a .ts file or a folder, and ${out} is neither.`);
  }
  return { out, isFolder, base: resolve(isFolder ? out : dirname(out)) };
}

async function readMigration(
  patterns: string[],
  { out, base }: Target,
  dialect: MigrateOptions["dialect"],
): Promise<Migration> {
  const loaded = loadDatafileSources(patterns, { dialect });
  const models = loaded.resources.map(({ model }) => model);
  const earlier = await findEarlierStages(models, out, base);
  const nearby = findNearby(
    [...models, ...earlier.resources],
    loaded.resources.map(({ path }) => path),
  );
  const shared = loaded.vendored.map(({ workspace, model }) => ({ ...model, name: `${workspace}.${model.name}` }));
  const surroundings = projectOf([...models, ...earlier.resources, ...nearby.resources, ...shared]);
  const defined = new Set([...models.map(keyOf), ...earlier.bindings.keys()]);
  const { valid, errors, warnings } = checkResources(loaded.resources, {
    surroundings,
    defined,
    nearby: nearby.paths,
    isClassic: loaded.dialect === "classic",
  });
  return {
    valid,
    errors: [...loaded.problems, ...errors],
    warnings: [
      ...loaded.warnings,
      ...loaded.vendored.map(({ path }) => ({ file: path, message: NOT_OURS })),
      ...warnings,
    ],
    conversions: loaded.conversions,
    options: {
      surroundings,
      existing: earlier.bindings,
      comments: new Map(valid.map(({ model, comments }) => [keyOf(model), comments])),
      extension: out.endsWith(".mts") || surroundingsOf(base).isModule ? ".js" : "",
    },
  };
}

async function generate(project: ProjectModel, target: Target, options: GenerateOptions): Promise<Map<string, string>> {
  if (!target.isFolder) return new Map([[target.out, await projectToTypeScript(project, options)]]);
  const modules = await projectToModules(project, options);
  return new Map([...modules].map(([path, text]) => [join(target.out, path), text]));
}

/** Writes the TypeScript definitions of some datafiles. */
export async function runMigrate(
  patterns: string[],
  { out, dryRun, force, strict, dialect }: MigrateOptions,
): Promise<void> {
  const target = targetOf(out);
  const main = target.isFolder ? join(out, "index.ts") : out;
  if (!force && !dryRun) refuseExisting([main]);

  const { valid, errors, warnings, conversions, options } = await readMigration(patterns, target, dialect);
  if (valid.length === 0)
    throw new UserError(errors.length > 0 ? errors : `No datafiles found in: ${patterns.join(", ")}`);
  if (strict && errors.length > 0) {
    note("Nothing was written. Mend what follows, or migrate the rest with --no-strict.");
    throw new UserError(errors);
  }

  const typed = await withEmbeddedOutputs(projectOf(valid.map(({ model }) => model)), options.surroundings);
  const files = await generate(typed.project, target, options);
  if (!force && !dryRun) refuseExisting(files.keys());
  if (!dryRun) writeFiles(files);

  for (const conversion of conversions) print(`${style.cyan("converted:")} ${formatProblem(conversion)}`);
  warnAll([...warnings, ...typed.warnings]);
  for (const error of errors) note(`${style.red("error:")} ${formatProblem(error)}`);
  const despite = errors.length > 0 ? `, despite ${counted(errors.length, "error")}` : "";
  const summary = `${summaryOf(typed.project)} to ${main}${despite}.`;
  print(dryRun ? `Would migrate ${summary}\nNo files written (dry run).` : `Migrated ${summary}`);
}
