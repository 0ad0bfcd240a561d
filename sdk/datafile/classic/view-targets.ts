import { basename } from "node:path";
import type {
  ColumnModel,
  DatasourceModel,
  EngineModel,
  PipeModel,
  ProjectModel,
  ResourceModel,
} from "../../schema/model";
import { projectOf } from "../../schema/project-model";
import { UserError } from "../../schema/user-error";
import type { SourceFile } from "../load/source-file";
import { parseEngine } from "../parse/parse-datasource";
import { Settings } from "../parse/settings";
import type { Directive, Place } from "../syntax/source";
import { convertJoinEngine } from "./convert-datasource";
import { neighboursOf } from "./dialect";

/** The columns that a pipe returns. Throws a `UserError` when they cannot be known. */
export type DescribePipe = (project: ProjectModel, pipe: PipeModel) => readonly ColumnModel[];

/** The engine that a Classic materialized pipe declares for its datasource. */
export interface ViewTarget {
  readonly pipe: PipeModel;
  readonly place: Place;
  readonly file: SourceFile;
  /** Without columns. */
  readonly datasource: DatasourceModel;
}

export function viewTargetOf(pipe: PipeModel, engine: readonly Directive[], file: SourceFile): ViewTarget | undefined {
  const [place] = engine;
  if (!place) return undefined;
  if (pipe.role.kind !== "materialized") {
    file.notes.report(place, `${place.name} describes a materialized pipe's datasource, and this pipe has none.`);
    return undefined;
  }
  const settings = new Settings(file.notes.report);
  for (const directive of convertJoinEngine(engine, file.notes)) settings.add(directive);
  const table = { name: pipe.role.datasource, columns: [], engine: parseEngine(settings), directives: settings.raw() };
  return {
    pipe,
    place,
    file,
    datasource: { kind: "datasource", ...table, tags: [], indexes: [], tokens: [], sharedWith: [] },
  };
}

function disagrees(declared: EngineModel, actual: EngineModel): boolean {
  const spelling = (value: unknown): string => String(value).replace(/\s/g, "");
  return Object.entries(declared).some(
    ([option, value]) => spelling(value) !== spelling(actual[option as keyof EngineModel]),
  );
}

/** Classic reads a pipe's engine only when it has to create the datasource. */
function dropEngine({ datasource, file, place }: ViewTarget, existing: DatasourceModel | undefined): void {
  const owner = `the datasource "${datasource.name}"`;
  file.notes.convert(place, `The ENGINE lines were removed: ${owner} has its own.`);
  if (existing && disagrees(datasource.engine, existing.engine)) {
    file.notes.warn(place, `The ENGINE lines differ from those of ${owner}, which are the ones in use.`);
  }
}

function cannotDerive({ datasource }: ViewTarget, reason: string): string {
  const fix = `Write ${datasource.name}.datasource with its SCHEMA, and move the ENGINE lines there.`;
  return `Forward needs a file for the datasource "${datasource.name}". ${fix} ${reason}`;
}

function derive(
  target: ViewTarget,
  known: readonly ResourceModel[],
  describe?: DescribePipe,
): DatasourceModel | string {
  if (!describe) return "`pulumi-tinybird migrate` and `pulumi-tinybird render` can write it for you.";
  try {
    return Object.freeze({ ...target.datasource, columns: describe(projectOf(known), target.pipe) });
  } catch (error) {
    if (error instanceof UserError) return `Its columns could not be worked out: ${error.message}`;
    throw error;
  }
}

/** The datasources that exist only as the `ENGINE` lines of a pipe, with the columns that the pipe returns. */
export function resolveViewTargets(
  targets: readonly ViewTarget[],
  resources: readonly ResourceModel[],
  describe: DescribePipe | undefined,
): { model: DatasourceModel; file: SourceFile }[] {
  if (targets.length === 0) return [];
  const known = [...resources];
  const datasources = new Map(projectOf(known).datasources.map((datasource) => [datasource.name, datasource]));
  const nearby = new Set(neighboursOf(targets.map(({ file }) => file)).map((path) => basename(path)));
  const derived: { model: DatasourceModel; file: SourceFile }[] = [];

  const settle = (target: ViewTarget): string | undefined => {
    const { name } = target.datasource;
    if (datasources.has(name) || nearby.has(`${name}.datasource`))
      return void dropEngine(target, datasources.get(name));
    const model = derive(target, known, describe);
    if (typeof model === "string") return model;
    target.file.notes.convert(
      target.place,
      `The ENGINE lines became the datasource "${name}", with the query's columns.`,
    );
    datasources.set(name, model);
    known.push(model);
    return void derived.push({ model, file: target.file });
  };

  // One view may read another's datasource, so those that fail are tried again while any succeeds.
  for (let pending = targets; pending.length > 0;) {
    const failed = pending.map((target) => ({ target, reason: settle(target) })).filter(({ reason }) => reason);
    if (failed.length === pending.length) {
      for (const { target, reason = "" } of failed)
        target.file.notes.report(target.place, cannotDerive(target, reason));
      break;
    }
    pending = failed.map(({ target }) => target);
  }
  return derived;
}
