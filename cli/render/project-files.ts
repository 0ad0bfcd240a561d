import { type LoadedResource, renderDatafile } from "../../sdk/datafile";
import { escapeTemplate } from "../../sdk/datafile/syntax/file-template";
import type { PipeRole, ResourceModel } from "../../sdk/schema/model";
import { keyOf, resourcesOf } from "../../sdk/schema/project-model";
import { type Problem, UserError } from "../../sdk/schema/user-error";
import type { ProjectSources } from "../load-project";

/** The folders that `tb` uses. */
const PIPE_FOLDERS: Readonly<Record<PipeRole["kind"], string>> = {
  plain: "pipes",
  endpoint: "endpoints",
  materialized: "materializations",
  copy: "copies",
  sink: "sinks",
};

export interface OutputFile {
  /** Relative to the output folder. */
  readonly path: string;
  readonly text: string;
}

function fileOf({ model, comments }: Pick<LoadedResource, "model" | "comments">, root: string): OutputFile {
  if (/[/\\]/.test(model.name)) throw new UserError(`The ${model.kind} "${model.name}" cannot be a file's name.`);
  const heading = comments.map((comment) => `${`# ${comment}`.trimEnd()}\n`).join("");
  const start = heading && `${model.kind === "pipe" ? heading : escapeTemplate(heading)}\n`;
  return { path: `${root}${folderOf(model)}/${keyOf(model)}`, text: start + renderDatafile(model).text };
}

function folderOf(model: ResourceModel): string {
  return model.kind === "pipe" ? PIPE_FOLDERS[model.role.kind] : `${model.kind}s`;
}

/** Every datafile of a project, sorted by path. Throws the problems of all of them at once. */
export function projectFiles({ defined, datafiles }: ProjectSources): OutputFile[] {
  const entries = [
    ...resourcesOf(defined).map((model) => ({ model, comments: [], root: "" })),
    ...datafiles.resources.map((resource) => ({ ...resource, root: "" })),
    ...datafiles.vendored.map((resource) => ({ ...resource, root: `vendor/${resource.workspace}/` })),
  ];
  const problems: Problem[] = [];
  const files = entries.flatMap((entry) => {
    try {
      return [fileOf(entry, entry.root)];
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      problems.push(
        ...error.problems.map((problem) => ({ file: "path" in entry ? entry.path : undefined, ...problem })),
      );
      return [];
    }
  });
  if (problems.length > 0) throw new UserError(problems);
  return files.sort((a, b) => (a.path < b.path ? -1 : 1));
}
