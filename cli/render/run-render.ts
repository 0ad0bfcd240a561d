import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { entryAt, findFiles } from "../../sdk/datafile/load/find-files";
import { shownPath } from "../../sdk/datafile/load/read-text";
import type { ProjectModel } from "../../sdk/schema/model";
import { secretReferences } from "../../sdk/schema/secret";
import { formatProblem, UserError } from "../../sdk/schema/user-error";
import { validateProject } from "../../sdk/schema/validate";
import { readProject } from "../load-project";
import { note, print, warn } from "../output";
import { type OutputFile, projectFiles } from "./project-files";

export interface RenderOptions {
  readonly out?: string;
  readonly force?: boolean;
}

/** What definitions can say and datafiles cannot. */
function leftBehind({ datasources, pipes, tokens }: ProjectModel): string[] {
  const cached = pipes.filter(({ role }) => role.kind === "endpoint" && role.cacheSeconds !== undefined);
  return [
    ...tokens
      .filter(({ scopes }) => scopes?.length)
      .map(({ name }) => `token "${name}": a datafile cannot hold its scopes. Create it with tb.`),
    ...datasources
      .filter(({ hints }) => hints)
      .map(
        ({ name }) =>
          `datasource "${name}": a datafile cannot hold its evolution hints. Write a FORWARD_QUERY for a change that is not live yet.`,
      ),
    ...cached.map(({ name }) => `pipe "${name}": tb refuses CACHE, so its cache time is only a comment.`),
  ];
}

function refuseToReplaceSources(paths: readonly string[], sources: readonly string[]): void {
  const read = new Set(sources);
  const [first, ...more] = paths.filter((path) => read.has(path));
  if (first === undefined) return;
  const others = more.length > 0 ? ` and ${more.length} more` : "";
  throw new UserError(
    `This would write over ${shownPath(first, resolve())}${others}, which it reads. Choose another --out, or pass --force.`,
  );
}

/** Nothing is deleted: the folder may hold files of the user's own. */
function warnOfOtherFiles(out: string, written: readonly string[]): void {
  const ours = new Set(written);
  for (const { path } of findFiles([out], resolve()).files) {
    if (!ours.has(path)) warn(`${shownPath(path, resolve())} was not written by this run, and tb would deploy it too.`);
  }
}

function writeAll(files: readonly OutputFile[], out: string, sources: readonly string[]): void {
  if (entryAt(out) === "file") throw new UserError(`--out takes a folder, and ${out} is a file.`);
  const paths = files.map(({ path }) => resolve(out, path));
  refuseToReplaceSources(paths, sources);
  for (const folder of new Set([out, ...paths.map((path) => dirname(path))])) mkdirSync(folder, { recursive: true });
  for (const { path, text } of files) writeFileSync(resolve(out, path), text);
  warnOfOtherFiles(out, paths);
  print(`Wrote ${files.length} ${files.length === 1 ? "datafile" : "datafiles"} to ${out}`);
}

/** Writes nothing unless every resource can be rendered. */
export async function runRender(sources: readonly string[], { out, force }: RenderOptions): Promise<void> {
  const read = await readProject(sources);
  const problems = validateProject(read.defined, { partial: true });
  if (problems.length > 0) throw new UserError(problems);
  const files = projectFiles(read);

  for (const conversion of read.datafiles.conversions) note(`converted: ${formatProblem(conversion)}`);
  [...read.datafiles.warnings.map(formatProblem), ...leftBehind(read.defined)].forEach((text) => warn(text));
  if (out === undefined)
    print(
      files
        .map(({ path, text }) => `# ${path}\n${text}`)
        .join("\n")
        .trimEnd(),
    );
  else writeAll(files, out, force ? [] : read.files);

  const needed = files
    .flatMap(({ text }) => secretReferences(text))
    .filter((reference) => reference.default === undefined);
  const names = [...new Set(needed.map(({ name }) => name))].sort();
  if (names.length > 0) note(`The workspace needs these secrets (tb secret set NAME): ${names.join(", ")}`);
}
