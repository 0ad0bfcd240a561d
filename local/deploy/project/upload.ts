import type { Datafile, ResourceKind } from "../../../sdk/schema/model";
import { HttpError } from "../../http/http-error";

export interface UploadedFile extends Datafile {
  readonly path: string;
}

/** The whole project, as a client sent it. */
export interface Upload {
  readonly files: readonly UploadedFile[];
  /** `workspace.datasource`, for each file of a datasource that is shared in. */
  readonly vendored: readonly string[];
}

const PROJECT_FIELD = "data_project://";
const VENDORED_FIELD = "data_project_vendored://";
const CONTEXT_FIELD = "context://";
const DATAFILE = /(?<name>[^/\\]+)\.(?<kind>datasource|pipe|connection)$/;
const VENDORED = /(?:^|[/\\])vendor[/\\](?<workspace>[^/\\]+)[/\\](?:.*[/\\])?(?<name>[^/\\]+)\.datasource$/;

/** Reads the body of a deploy or a build. A part that was skipped would be a resource deleted, so none is. */
export async function readUpload(form: FormData): Promise<Upload> {
  const files: UploadedFile[] = [];
  const vendored: string[] = [];
  for (const [field, part] of form) {
    if (field === CONTEXT_FIELD) continue;
    if (field !== PROJECT_FIELD && field !== VENDORED_FIELD) {
      throw new HttpError(400, `Unknown form field '${field}'. Send each datafile as '${PROJECT_FIELD}'.`);
    }
    if (typeof part === "string") throw new HttpError(400, `Each '${field}' part needs a file name.`);
    if (field === VENDORED_FIELD) vendored.push(vendoredName(part.name));
    else files.push({ ...identify(part.name), path: part.name, text: await textOf(part) });
  }
  return { files, vendored };
}

function identify(path: string): Pick<Datafile, "kind" | "name"> {
  const { name, kind } = DATAFILE.exec(path)?.groups ?? {};
  if (name === undefined) throw new HttpError(400, `${path} is not a .datasource, .pipe or .connection file.`);
  return { name, kind: kind as ResourceKind };
}

function vendoredName(path: string): string {
  const { workspace, name } = VENDORED.exec(path)?.groups ?? {};
  if (name !== undefined) return `${workspace}.${name}`;
  throw new HttpError(400, `${path} must be named vendor/<workspace>/datasources/<name>.datasource.`);
}

async function textOf(file: File): Promise<string> {
  const bytes = await file.arrayBuffer();
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    throw new HttpError(400, `${file.name} is not UTF-8 text.`);
  }
}
