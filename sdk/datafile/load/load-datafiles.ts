import { resolve } from "node:path";
import type { ResourceModel } from "../../schema/model";
import { keyOf, projectOf } from "../../schema/project-model";
import { type ConvertedFile, convertFile } from "../classic/convert-file";
import { dialectByDirectives, dialectByUse, hasNoType, isClassicOnly } from "../classic/dialect";
import { mergeConnections } from "../classic/inline-connections";
import { Vault } from "../classic/vault";
import { resolveViewTargets } from "../classic/view-targets";
import { isKept } from "../syntax/kept-directives";
import { commentsOf } from "./file-comments";
import { findFiles } from "./find-files";
import type { LoadedDatafiles, LoadedResource, LoadOptions, VendoredResource } from "./load-types";
import { readSourceFile, type SourceFile } from "./source-file";

function reportDuplicates(files: readonly SourceFile[]): void {
  const first = new Map<string, SourceFile>();
  for (const file of files) {
    const key = `${file.workspace ?? ""}/${keyOf(file)}`;
    const earlier = first.get(key);
    if (earlier)
      file.notes.report(file.start, `${earlier.start.file} has the same name. Rename one, or leave one out.`);
    else first.set(key, file);
  }
}

/** What a Classic file leaves unsaid, and Forward would read differently. */
function withClassicDefaults(converted: ConvertedFile): ConvertedFile {
  const { file, model } = converted;
  if (model.kind === "datasource" && model.engine.type !== "Null" && !model.engine.sortingKey) {
    const message = "With no ENGINE_SORTING_KEY, Classic picks a key and Forward sorts by nothing. Write the key out.";
    file.notes.warn(file.start, message);
  }
  if (model.kind !== "pipe" || !hasNoType(file)) return converted;
  file.notes.convert(file.start, "TYPE endpoint was added: Classic publishes a pipe that has no TYPE.");
  return { ...converted, model: Object.freeze({ ...model, role: { kind: "endpoint" } as const }) };
}

function keptCount({ directives }: { readonly directives: readonly { readonly name: string }[] }): number {
  return directives.filter(({ name }) => isKept(name)).length;
}

function resourceOf({ file, model, nodes }: ConvertedFile, vault: Vault): LoadedResource {
  const comments = commentsOf(file, vault);
  const isAsWritten =
    file.notes.conversions.length === 0 && (model.kind === "connection" || keptCount(model) <= keptCount(file));
  return { path: file.start.file, model, ...(isAsWritten && { text: file.text }), comments, nodes };
}

/** The connections and datasources that have no file of their own in a Classic project. */
function impliedResources(converted: readonly ConvertedFile[], options: LoadOptions): LoadedResource[] {
  const models: ResourceModel[] = converted.map(({ model }) => model);
  const inline = converted.flatMap(({ connection }) => connection ?? []);
  const targets = converted.flatMap(({ viewTarget }) => viewTarget ?? []);
  const implied = [
    ...mergeConnections(inline, projectOf(models).connections),
    ...resolveViewTargets(targets, models, options.describe),
  ];
  return implied.map(({ file, model }) => ({ path: file.start.file, model, comments: [], nodes: [] }));
}

/**
 * Reads datafiles of either dialect, as people save them, and gives their Forward form with no credentials in it. A
 * file that cannot be read is listed in `problems`, and does not stop the others.
 *
 * @param patterns Files, folders and globs. One that starts with `!` leaves files out.
 */
export function loadDatafiles(patterns: readonly string[], options: LoadOptions = {}): LoadedDatafiles {
  const surroundings = { cwd: resolve(options.cwd ?? "."), env: options.env ?? process.env, read: new Set<string>() };
  const found = findFiles(patterns, surroundings.cwd);
  const files = found.files.map((file) => readSourceFile(file, surroundings));
  reportDuplicates(files);

  const isOwn = (file: SourceFile): boolean => file.workspace === undefined;
  const vault = new Vault(options.onCredential);
  const evident = options.dialect ?? dialectByDirectives(files.filter(isOwn));
  const environment = { env: surroundings.env, isForward: evident === "forward" };
  const converted = files.flatMap((file) => convertFile(file, vault, environment) ?? []);
  const asWritten = converted.filter(({ file }) => isOwn(file));
  const dialect = evident ?? dialectByUse(asWritten);
  const isClassic = (file: SourceFile): boolean => dialect === "classic" || (!options.dialect && isClassicOnly(file));
  const own = asWritten.map((entry) => (isClassic(entry.file) ? withClassicDefaults(entry) : entry));

  const implied = impliedResources(own, options);
  const sound = own.filter(({ file }) => file.notes.problems.length === 0);
  const resources = [...implied, ...sound.map((entry) => resourceOf(entry, vault))];
  const vendored = converted.flatMap((entry): VendoredResource[] => {
    const { model, file } = entry;
    if (file.workspace === undefined || model.kind !== "datasource") return [];
    return [{ ...resourceOf(entry, vault), model, workspace: file.workspace }];
  });
  return {
    resources,
    vendored,
    dialect,
    files: [...surroundings.read],
    conversions: files.flatMap(({ notes }) => notes.conversions),
    warnings: [...found.warnings, ...files.flatMap(({ notes }) => notes.warnings)],
    problems: [...found.problems, ...files.flatMap(({ notes }) => notes.problems)],
  };
}
